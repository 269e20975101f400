import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { AuditQueries } from '../../audit/ports/audit-queries.js';
import { payloadOf } from '../../audit/published-event.js';
import type { Job } from '../../kernel/index.js';
import { AccessTokens } from '../../keys/ports/access-tokens.js';
import { Broker } from '../ports/broker.js';

interface Payload {
  sequence: number;
  /** The trail no longer knows whom a `user.deleted` is about, and the host needs to. */
  deletedId: string | null;
}

/** Sends an event to the broker as a CloudEvent. It is read from the trail only now, so an erasure has scrubbed it. */
export class PublishEvent extends Command<void> {
  constructor(readonly job: Job) {
    super();
  }
}

@CommandHandler(PublishEvent)
export class PublishEventHandler implements ICommandHandler<PublishEvent> {
  constructor(
    private readonly audit: AuditQueries,
    private readonly broker: Broker,
    private readonly tokens: AccessTokens,
  ) {}

  async execute({ job }: PublishEvent): Promise<void> {
    const { sequence, deletedId } = job.payload as Payload;
    const event = await this.audit.find(sequence);
    // Retention has deleted it.
    if (!event) return;
    const data = payloadOf({ ...event, userId: deletedId ?? event.userId });
    const cloudEvent = {
      specversion: '1.0',
      id: event.id,
      source: cloudEventSource(this.tokens.issuer),
      type: data.type,
      time: event.occurredAt,
      subject: data.user_id ?? undefined,
      datacontenttype: 'application/json',
      data,
    };
    await this.broker.publish(data.type, event.id, JSON.stringify(cloudEvent));
  }
}

/** The same on every instance, and unlike anything that a host would send. */
export function cloudEventSource(issuer: string): string {
  return `urn:sessionward:${encodeURIComponent(issuer)}`;
}
