import type { RefreshChain } from '../../../domain/sessions/refresh-chain.js';
import type { Session } from '../../../domain/sessions/session.js';
import type { User } from '../../../domain/users/user.js';

/** A session as it was read, without a lock. Its row may not have followed a mass revocation yet. */
export interface Glimpse {
  user: User;
  session: Session;
  chain: RefreshChain;
  /**
   * Commits the chain, and what a visit from the same address changes in the session, under the user's lock. False,
   * with nothing written, if the lock is taken, the user or the session has changed, or everyone is being signed out.
   */
  save(): Promise<boolean>;
}

/** For refreshes that record no event, which are nearly all. Those that come together share their statements. */
export abstract class CalmRefreshes {
  abstract glimpse(sessionId: string): Promise<Glimpse | null>;
}
