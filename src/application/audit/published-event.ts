import type { Actor, AuditEvent, EventType, SentType } from '../../domain/kernel/index.js';

/** An event as the API and webhooks publish it. */
export interface PublishedEvent {
  id: string;
  type: EventType;
  occurred_at: Date;
  user_id: string | null;
  session_id: string | null;
  actor: Pick<Actor, 'type' | 'id'>;
  ip_address: string | null;
  data: AuditEvent['data'];
}

export function publish(event: AuditEvent): PublishedEvent {
  return {
    id: event.id,
    type: event.type,
    occurred_at: event.occurredAt,
    user_id: event.userId,
    session_id: event.sessionId,
    actor: { type: event.actorType, id: event.actorId },
    ip_address: event.ipAddress,
    data: event.data,
  };
}

/** A user may know that staff acted on their account, but not who, from where or on what device. */
export function withoutStaffDetails(event: AuditEvent): AuditEvent {
  if (event.actorType !== 'admin') return event;
  const { actor_device, actor_session_id, ...data } = event.data;
  return { ...event, actorId: null, ipAddress: null, data };
}

export interface WebhookPayload extends Omit<PublishedEvent, 'type'> {
  type: SentType;
  /** `occurred_at`, under the name that Standard Webhooks gives it. */
  timestamp: Date;
}

export function payloadOf(event: AuditEvent): WebhookPayload {
  const { reason } = event.data;
  const isTimeout = event.type === 'session.revoked' && (reason === 'expired' || reason === 'idle_timeout');
  const type = isTimeout ? 'session.expired' : event.type;
  return { ...publish(withoutStaffDetails(event)), type, timestamp: event.occurredAt };
}
