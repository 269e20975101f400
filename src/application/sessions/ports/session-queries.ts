import type { RiskLevel } from '../../../domain/devices/risk.js';
import type { RefreshChain } from '../../../domain/sessions/refresh-chain.js';
import type { Lifetime, SessionState } from '../../../domain/sessions/session-state.js';
import type { Page, PageRequest } from '../../kernel/index.js';

export interface SessionPage extends Page<SessionState> {
  totalCount: number;
}

export interface SessionFilter {
  id?: string;
  /** An address or a CIDR range. */
  network?: string;
  country?: string;
  risk?: RiskLevel;
  active?: boolean;
}

export interface Activity {
  sessionId: string;
  at: Date;
}

export abstract class SessionQueries {
  abstract find(id: string): Promise<SessionState | null>;
  abstract findByRefreshToken(hash: Uint8Array): Promise<(SessionState & { spentAt: Date | null }) | null>;
  abstract findRefreshChain(id: string): Promise<RefreshChain | null>;
  abstract idByToken(hash: Uint8Array): Promise<string | null>;
  /** Latest activity first. With `liveAt`, only the sessions that are live then. */
  abstract listOfUser(userId: string, liveAt: Date | null, page: PageRequest): Promise<SessionPage>;
  abstract search(filter: SessionFilter, now: Date, page: PageRequest): Promise<Page<SessionState>>;
  /** Reflects every commit made before the call. */
  abstract lifetime(id: string): Promise<Lifetime | null>;
  /** Never revives a session that had ended by then. */
  abstract recordActivity(activities: Activity[]): Promise<void>;
}
