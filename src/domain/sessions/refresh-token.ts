import { type RefreshAttempt, type Standing, withKeysOf } from './refresh-decision.js';

export interface RefreshTokenState {
  hash: Uint8Array;
  sessionId: string;
  /** The session's rotation count when this token was issued. */
  generation: number;
  /** Derives the successor, which therefore need not be stored. */
  salt: Uint8Array;
  spentAt: Date | null;
  /** Digests of the idempotency keys that this token was answered for. */
  answeredKeys: string[];
}

/** A token in the first release's format. It says nothing of itself, so it needs a row even once it is spent. */
export class RefreshToken {
  constructor(private current: RefreshTokenState) {}

  static issue(fields: Omit<RefreshTokenState, 'spentAt' | 'answeredKeys'>): RefreshToken {
    return new RefreshToken({ ...fields, spentAt: null, answeredKeys: [] });
  }

  get state(): Readonly<RefreshTokenState> {
    return this.current;
  }

  standing(currentGeneration: number): Standing {
    const { spentAt, generation, answeredKeys } = this.current;
    return { spentAt, retryKeys: generation === currentGeneration - 1 ? answeredKeys : [] };
  }

  /** The first answer spends the token. Later ones leave that time alone, so the grace window does not slide. */
  answer(attempt: RefreshAttempt, now: Date): void {
    const { spentAt, answeredKeys } = this.current;
    this.current = { ...this.current, spentAt: spentAt ?? now, answeredKeys: withKeysOf(attempt, answeredKeys) };
  }
}
