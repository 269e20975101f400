import type { User, UserState } from './user.js';

/** Writing a user also records the events that it has gathered. */
export abstract class UserRepository {
  /** Takes the one lock that guards everything that creates or ends this user's sessions. */
  abstract lock(id: string): Promise<User | null>;
  /** The first of `findAllBuiltIn`. */
  abstract lockBuiltIn(email: string): Promise<User | null>;
  /** The accounts that have this email in any spelling, the given one first. An earlier release let each register. */
  abstract findAllBuiltIn(email: string): Promise<UserState[]>;
  abstract lockBySession(sessionId: string): Promise<User | null>;
  abstract lockByRefreshToken(hash: Uint8Array): Promise<User | null>;
  /** False when the id, or a built-in account's email in any spelling, is taken or reserved. */
  abstract add(user: User): Promise<boolean>;
  /** Whether no other built-in account has this email, in any spelling, or a link that restores it. */
  abstract isEmailFree(email: string, userId: string): Promise<boolean>;
  /** As `isEmailFree`, and nobody else can take the email until the transaction ends. */
  abstract holdEmail(email: string, userId: string): Promise<boolean>;
  /** For many built-in accounts, no two of which share an id or an email. Resolves to the ids of those added. */
  abstract addAll(users: User[]): Promise<Set<string>>;
  abstract save(user: User): Promise<void>;
  abstract lockByCode(hash: Uint8Array): Promise<User | null>;
  /** Takes a lock too, so that two admins cannot each count on the other staying. */
  abstract hasOtherActiveAdmin(id: string): Promise<boolean>;
}
