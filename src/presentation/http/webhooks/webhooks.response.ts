import type { SentType } from '../../../domain/kernel/index.js';
import type { Delivery, DeliveryStatus, Webhook } from '../../../domain/webhooks/webhook.js';

export class WebhookResponse {
  id!: string;
  /** Support sees only its scheme, host and port. */
  url!: string;
  /** Null stands for every type but those for auditors. */
  events!: string[] | null;
  created_at!: Date;
  /** When its receiver answered 410. Until it is enabled again, its deliveries wait. */
  disabled_at!: Date | null;
}

export class CreatedWebhookResponse extends WebhookResponse {
  /** Shown only this once. */
  secret!: string;
}

export class WebhookListResponse {
  webhooks!: WebhookResponse[];
}

export class DeliveryResponse {
  id!: string;
  /** Sent as `webhook-id` on every try. */
  event_id!: string;
  event_type!: SentType;
  status!: DeliveryStatus;
  attempts!: number;
  last_status_code!: number | null;
  /** Why the last try got no answer. */
  last_error!: string | null;
  last_attempt_at!: Date | null;
  created_at!: Date;
}

export class DeliveryListResponse {
  deliveries!: DeliveryResponse[];
  next_cursor!: string | null;
}

export function presentWebhook({ id, url, events, createdAt, disabledAt }: Webhook): WebhookResponse {
  return { id, url, events, created_at: createdAt, disabled_at: disabledAt };
}

export function presentDelivery(delivery: Delivery): DeliveryResponse {
  return {
    id: delivery.id,
    event_id: delivery.eventId,
    event_type: delivery.eventType,
    status: delivery.status,
    attempts: delivery.attempts,
    last_status_code: delivery.lastStatusCode,
    last_error: delivery.lastError,
    last_attempt_at: delivery.lastAttemptAt,
    created_at: delivery.createdAt,
  };
}
