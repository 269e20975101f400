import { randomBytes, randomUUID } from 'node:crypto';
import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { type SentType, SessionwardError } from '../../../domain/kernel/index.js';
import { WebhookChanged } from '../../../domain/webhooks/events.js';
import type { Webhook } from '../../../domain/webhooks/webhook.js';
import { Clock, type Origin, UnitOfWork, Vault } from '../../kernel/index.js';
import { namesForbiddenAddress } from '../outbound-guard.js';
import { WebhooksSettings } from '../webhooks.settings.js';

export interface CreatedWebhook {
  webhook: Webhook;
  secret: string;
}

export class CreateWebhook extends Command<CreatedWebhook> {
  constructor(
    readonly origin: Origin,
    readonly url: string,
    readonly events: SentType[] | null,
  ) {
    super();
  }
}

@CommandHandler(CreateWebhook)
export class CreateWebhookHandler implements ICommandHandler<CreateWebhook> {
  constructor(
    private readonly settings: WebhooksSettings,
    private readonly unitOfWork: UnitOfWork,
    private readonly vault: Vault,
    private readonly clock: Clock,
  ) {}

  async execute({ origin, url, events }: CreateWebhook): Promise<CreatedWebhook> {
    if (namesForbiddenAddress(url, this.settings.webhookAllowedNetworks)) {
      throw SessionwardError.invalid('url', 'must name a public address, or one in WEBHOOK_ALLOWED_NETWORKS');
    }
    const secret = `whsec_${randomBytes(32).toString('base64')}`;
    const webhook: Webhook = {
      id: randomUUID(),
      url,
      events: events && [...new Set(events)],
      sealedSecret: this.vault.seal('webhook-secret', secret),
      createdAt: this.clock.now(),
      disabledAt: null,
    };
    await this.unitOfWork.run(origin, async (tx) => {
      await tx.webhooks.add(webhook);
      tx.record(new WebhookChanged('webhook.created', webhook));
    });
    return { webhook, secret };
  }
}
