/** Enough for the tabs of a browser to race; the bound keeps a row small. */
const MOST_ANSWERED_KEYS = 64;

/** What is known of a refresh token that we issued. */
export interface Standing {
  /** Null for the session's current token. */
  spentAt: Date | null;
  /** Digests of the idempotency keys that it was answered for, if it is the token spent last. */
  retryKeys: string[];
}

export const SPENT_LONG_AGO: Standing = { spentAt: new Date(0), retryKeys: [] };

export interface RefreshAttempt {
  /** Waiting for a lock must not turn an honest race into theft, so the window is timed from arrival. */
  arrivedAt: Date;
  keyDigests: string[];
}

export type RefreshDecision = 'rotate' | 'resend_current' | 'theft';

export function decide({ spentAt, retryKeys }: Standing, attempt: RefreshAttempt, graceMs: number): RefreshDecision {
  if (!spentAt) return 'rotate';

  // Tabs that wake together all present the same token.
  if (attempt.arrivedAt.getTime() - spentAt.getTime() < graceMs) return 'resend_current';

  // The answer was lost on its way. A thief who copied only the token lacks the key.
  if (attempt.keyDigests.some((key) => retryKeys.includes(key))) return 'resend_current';

  return 'theft';
}

export function withKeysOf({ keyDigests }: RefreshAttempt, answeredKeys: string[]): string[] {
  return [...new Set([...answeredKeys, ...keyDigests])].slice(0, MOST_ANSWERED_KEYS);
}
