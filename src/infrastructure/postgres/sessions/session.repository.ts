import { after, type DomainEvent, MINUTE_MS } from '../../../domain/kernel/index.js';
import type { RevokedBy } from '../../../domain/revocations/revocation.js';
import type { SessionState } from '../../../domain/sessions/session-state.js';
import { Session } from '../../../domain/sessions/session.js';
import type { SessionRepository } from '../../../domain/sessions/session.repository.js';
import { Changes, Executor, type Sql, sql, values } from '../plumbing/index.js';
import { storeTimeouts } from './end-session-rows.js';
import { addMassRevocation, followMassRevocations, isSpared, STANDING_SESSIONS } from './mass-revocations.js';

export function isLive(now: Date): Sql {
  return sql`(${looksLive(now)} AND ${isSpared(sql`sessions.id`)})`;
}

/** By its row alone, which may not have followed a mass revocation yet. */
function looksLive(now: Date): Sql {
  return sql`(revoked_at IS NULL AND expires_at > ${now})`;
}

export class PostgresSessionRepository implements SessionRepository {
  private readonly changes = new Changes<SessionState>();

  constructor(
    private readonly db: Executor,
    private readonly events: DomainEvent[],
    private readonly toBroker: boolean,
  ) {}

  async find(userId: string, id: string): Promise<Session | null> {
    return (await this.select(sql`user_id = ${userId} AND id = ${id}`))[0] ?? null;
  }

  async findById(id: string): Promise<Session | null> {
    return (await this.select(sql`id = ${id}`))[0] ?? null;
  }

  async findByRefreshToken(hash: Uint8Array): Promise<Session | null> {
    return (await this.select(sql`id = (SELECT session_id FROM refresh_tokens WHERE hash = ${hash})`))[0] ?? null;
  }

  findLive(userId: string, now: Date): Promise<Session[]> {
    return this.select(sql`user_id = ${userId} AND ${isLive(now)}`);
  }

  findRevocable(userId: string, now: Date): Promise<Session[]> {
    // The feed needs a second. The rest allows for a slow commit and for clocks that differ.
    return this.select(sql`user_id = ${userId} AND (${looksLive(now)} OR revoked_at > ${after(now, -MINUTE_MS)})`);
  }

  async add(session: Session): Promise<void> {
    await this.db.write(sql`INSERT INTO sessions ${values(session.state)}`);
    this.events.push(...session.pullEvents());
  }

  addToken(sessionId: string, hash: Uint8Array): Promise<void> {
    return this.db.write(sql`INSERT INTO session_tokens ${values({ hash, sessionId })}`);
  }

  async save(...sessions: Session[]): Promise<void> {
    for (const session of sessions) {
      const changed = this.changes.pull(session);
      if (changed) await this.db.write(sql`UPDATE sessions SET ${changed} WHERE id = ${session.id}`);
      this.events.push(...session.pullEvents());
    }
  }

  async lockEveryone(): Promise<void> {
    // Requests queue behind this, so it waits less long than they do. Plain reads are not held up.
    await this.db.write(sql`SET LOCAL lock_timeout = '12s'`);
    await this.db.run(sql`LOCK TABLE users IN EXCLUSIVE MODE`);
  }

  async revokeEveryone(by: RevokedBy, now: Date): Promise<number> {
    await this.db.allowLongStatements();
    const live = await this.db.row<{ count: number }>(sql`SELECT count(*)::int FROM sessions WHERE ${isLive(now)}`);
    await addMassRevocation(this.db, by, now);
    return live?.count ?? 0;
  }

  async deleteEnded(userId: string, now: Date): Promise<number> {
    // The sweeper will not find these. Selecting them first writes the endings that a revoke-all has made.
    const timedOut = sql`user_id = ${userId} AND revoked_at IS NULL AND expires_at <= ${now}`;
    if ((await this.select(timedOut)).length > 0) await storeTimeouts(this.db, timedOut, now, this.toBroker);
    return this.db.run(sql`DELETE FROM sessions WHERE user_id = ${userId} AND NOT ${looksLive(now)}`);
  }

  noteHostTime(sessionId: string, signedInAt: Date): Promise<void> {
    return this.db.write(sql`INSERT INTO host_sign_ins ${values({ sessionId, signedInAt })}`);
  }

  async findHostTimes(userId: string): Promise<Map<string, Date>> {
    const rows = await this.db.rows<{ id: string; signedInAt: Date }>(sql`
      SELECT id, signed_in_at FROM sessions JOIN host_sign_ins ON session_id = id
      WHERE user_id = ${userId} AND revoked_at IS NULL`);
    return new Map(rows.map(({ id, signedInAt }) => [id, signedInAt]));
  }

  /** Rows are locked because activity and cleanup write them without the user's lock. */
  private async select(condition: Sql): Promise<Session[]> {
    const rows = await this.db.rows<SessionState>(
      sql`SELECT ${STANDING_SESSIONS} WHERE ${condition} FOR NO KEY UPDATE OF sessions`,
    );
    // The caller may delete these, or answer that they have ended, so their rows cannot wait their turn.
    const revoked = rows.filter(({ revokedReason }) => revokedReason === 'admin_revoked').map(({ id }) => id);
    await followMassRevocations(this.db, revoked);
    return rows.map((row) => this.changes.track(new Session(row)));
  }
}
