import type { RevokedBy } from '../revocations/revocation.js';
import type { Session } from './session.js';

/** Callers hold the user's lock. Writing a session also records the events that it has gathered. */
export abstract class SessionRepository {
  /** Ownership is part of the query: another user's session is not found. */
  abstract find(userId: string, id: string): Promise<Session | null>;
  abstract findById(id: string): Promise<Session | null>;
  abstract findByRefreshToken(hash: Uint8Array): Promise<Session | null>;
  abstract findLive(userId: string, now: Date): Promise<Session[]>;
  /** The live ones, and those revoked so lately that not every instance may know yet. */
  abstract findRevocable(userId: string, now: Date): Promise<Session[]>;
  abstract add(session: Session): Promise<void>;
  abstract addToken(sessionId: string, hash: Uint8Array): Promise<void>;
  abstract save(...sessions: Session[]): Promise<void>;
  /** Takes every user's lock: waits for the work under way, and holds up the rest until the commit. */
  abstract lockEveryone(): Promise<void>;
  /** Voids every session, pending code and device's trust at once. Returns how many sessions were live. */
  abstract revokeEveryone(by: RevokedBy, now: Date): Promise<number>;
  /** Returns how many it deleted. */
  abstract deleteEnded(userId: string, now: Date): Promise<number>;
  abstract noteHostTime(sessionId: string, signedInAt: Date): Promise<void>;
  /** What was noted for the user's sessions that are not revoked, by their ids. */
  abstract findHostTimes(userId: string): Promise<Map<string, Date>>;
}
