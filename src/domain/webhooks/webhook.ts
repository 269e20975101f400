import { type SentType, SessionwardError } from '../kernel/index.js';

export interface Webhook {
  id: string;
  url: string;
  /** Null stands for every type but `OVERSIGHT_TYPES`. */
  events: SentType[] | null;
  sealedSecret: Uint8Array;
  createdAt: Date;
  /** Since its receiver answered 410. Its deliveries stay pending until it is enabled. */
  disabledAt: Date | null;
}

export type DeliveryStatus = 'pending' | 'delivered' | 'failed';

/** One event on its way to one webhook. */
export interface Delivery {
  id: string;
  eventId: string;
  eventType: SentType;
  status: DeliveryStatus;
  attempts: number;
  lastStatusCode: number | null;
  lastError: string | null;
  lastAttemptAt: Date | null;
  createdAt: Date;
}

/** How one try ended: with the receiver's answer, or with the reason that there was none. */
export type Outcome =
  { statusCode: number; error: null; retryAt: Date | null } | { statusCode: null; error: string; retryAt: null };

export function isAccepted({ statusCode }: Outcome): boolean {
  return statusCode !== null && statusCode >= 200 && statusCode < 300;
}

export function isGone({ statusCode }: Outcome): boolean {
  return statusCode === 410;
}

export function webhookNotFoundError(): SessionwardError {
  return new SessionwardError('not_found', 'There is no webhook with that id.');
}
