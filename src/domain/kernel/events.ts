/**
 * For auditors. They stay out of a user's history, which they would crowd, and reach only a webhook that names them:
 * a receiver that answers every event with a call to the API would otherwise feed itself for ever.
 */
export const OVERSIGHT_TYPES = [
  'user.viewed',
  'factors.viewed',
  'users.searched',
  'audit.viewed',
  'audit.exported',
  'staff.requested',
  'webhook.redelivered',
  'retention.started',
] as const;

export const EVENT_TYPES = [
  'session.created',
  'session.bound',
  'session.renamed',
  'session.claims_changed',
  'session.revoked',
  'session.anomaly_detected',
  'session.risk_acknowledged',
  'session.disowned',
  'device.trusted',
  'device.distrusted',
  'session.access_denied',
  'session.proof_refused',
  'sessions.forgotten',
  'refresh_token.reused',
  'sign_in.failed',
  'sign_in.challenged',
  'password.changed',
  'password.reset_required',
  'password.removed',
  'email.verified',
  'email.change_requested',
  'email.changed',
  'factor.added',
  'factor.removed',
  'recovery_codes.replaced',
  'recovery_code.used',
  'user.created',
  'user.updated',
  'user.role_changed',
  'user.disabled',
  'user.enabled',
  'user.locked',
  'user.unlocked',
  'user.deleted',
  'user.exported',
  'sessions.viewed',
  'sessions.searched',
  'sessions.revoked_all',
  'session.reauthenticated',
  'sign_in_code.created',
  'provider.event_received',
  'audit.throttled',
  'key.rotated',
  'key.withdrawn',
  'upgrade.finished',
  'webhook.created',
  'webhook.deleted',
  'webhook.disabled',
  'webhook.enabled',
  ...OVERSIGHT_TYPES,
] as const;

export type EventType = (typeof EVENT_TYPES)[number];

/** What webhooks and the broker get. A timeout is a `session.revoked` in the trail, and a `session.expired` to them. */
export const SENT_TYPES = [...EVENT_TYPES, 'session.expired'] as const;

export type SentType = (typeof SENT_TYPES)[number];

/** Staff looked, and neither changed nor downloaded anything. */
export const VIEW_TYPES: readonly EventType[] = [
  'user.viewed',
  'factors.viewed',
  'sessions.viewed',
  'audit.viewed',
  'users.searched',
  'sessions.searched',
];

export const ACTOR_TYPES = ['anonymous', 'user', 'admin', 'service', 'system'] as const;

export interface Actor {
  /** `admin` stands for any member of staff. */
  type: (typeof ACTOR_TYPES)[number];
  id: string | null;
  /** The session that a user or a member of staff acted from. */
  sessionId?: string;
  /** Support staff, who may do less than an admin. */
  isSupport?: boolean;
}

export const ANONYMOUS: Actor = { type: 'anonymous', id: null };
export const SYSTEM: Actor = { type: 'system', id: null };

export interface DomainEvent {
  readonly type: EventType;
  readonly userId: string | null;
  readonly sessionId?: string | null;
  /** Stored and published as it stands, hence in snake_case. */
  readonly data: Readonly<Record<string, unknown>>;
  /** Given when the event is not the caller's doing. */
  readonly actor?: Actor;
  /** It has been stored before. Listeners hear of it again, in case its first caller died before they did. */
  readonly repeated?: boolean;
}

/** An event as the audit trail keeps it. */
export interface AuditEvent {
  id: string;
  type: EventType;
  occurredAt: Date;
  userId: string | null;
  sessionId: string | null;
  actorType: Actor['type'];
  actorId: string | null;
  ipAddress: string | null;
  data: DomainEvent['data'];
}
