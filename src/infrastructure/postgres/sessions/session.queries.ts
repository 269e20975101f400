import { Injectable } from '@nestjs/common';
import type { Page, PageRequest } from '../../../application/kernel/index.js';
import type {
  Activity,
  SessionFilter,
  SessionPage,
  SessionQueries,
} from '../../../application/sessions/ports/session-queries.js';
import type { RefreshChain } from '../../../domain/sessions/refresh-chain.js';
import type { Lifetime, SessionState } from '../../../domain/sessions/session-state.js';
import { SharedQueries } from '../../shared-queries.js';
import { UUID } from '../../uuid.js';
import { all, Database, decodeCursor, pageOf, sql, TIME_PART } from '../plumbing/index.js';
import { STANDING_SESSIONS } from './mass-revocations.js';
import { PostgresRefreshTokenRepository } from './refresh-token.repository.js';
import { isLive } from './session.repository.js';
import { searchSessions } from './session.search.js';

@Injectable()
export class PostgresSessionQueries implements SessionQueries {
  /** By the rows alone. A mass revocation reaches checks through the keys that it withdraws. */
  private readonly lifetimes = new SharedQueries(async (ids: string[]) => {
    const rows = await this.db.prepared.rows<Lifetime & { id: string }>(sql`
      SELECT id, expires_at, absolute_expires_at, revoked_at, revoked_by, revoked_reason, claims_version
      FROM sessions WHERE id = ANY(${ids})`);
    return new Map(rows.map((row) => [row.id, row]));
  });

  constructor(private readonly db: Database) {}

  async find(id: string): Promise<SessionState | null> {
    return UUID.test(id.toLowerCase()) ? this.db.prepared.row(sql`SELECT ${STANDING_SESSIONS} WHERE id = ${id}`) : null;
  }

  findByRefreshToken(hash: Uint8Array): Promise<(SessionState & { spentAt: Date | null }) | null> {
    return this.db.prepared.row(sql`
      SELECT spent_at, ${STANDING_SESSIONS}
      JOIN refresh_tokens ON session_id = sessions.id WHERE hash = ${hash}`);
  }

  findRefreshChain(id: string): Promise<RefreshChain | null> {
    return new PostgresRefreshTokenRepository(this.db.prepared).findChain(id);
  }

  async idByToken(hash: Uint8Array): Promise<string | null> {
    const row = await this.db.prepared.row<{ sessionId: string }>(
      sql`SELECT session_id FROM session_tokens WHERE hash = ${hash}`,
    );
    return row?.sessionId ?? null;
  }

  async listOfUser(userId: string, liveAt: Date | null, page: PageRequest): Promise<SessionPage> {
    const [timeMs, id] = decodeCursor(page.cursor, TIME_PART, UUID);
    const listed = all(sql`user_id = ${userId}`, liveAt && isLive(liveAt));
    const rows = await this.db.prepared.rows<SessionState>(sql`
      SELECT ${STANDING_SESSIONS}
      WHERE ${all(listed, id && sql`(last_activity, id) < (${new Date(Number(timeMs))}, ${id})`)}
      ORDER BY last_activity DESC, id DESC LIMIT ${page.limit + 1}`);
    const found = pageOf(rows, page, (row) => [row.lastActivity.getTime(), row.id]);

    // Nearly always the first page is the whole list, and has counted itself.
    if (!page.cursor && !found.nextCursor) return { ...found, totalCount: rows.length };
    const total = await this.db.row<{ count: number }>(sql`SELECT count(*)::int FROM sessions WHERE ${listed}`);
    return { ...found, totalCount: total?.count ?? 0 };
  }

  search(filter: SessionFilter, now: Date, page: PageRequest): Promise<Page<SessionState>> {
    return searchSessions(this.db, filter, now, page);
  }

  async lifetime(id: string): Promise<Lifetime | null> {
    return (await this.lifetimes.join(id)).get(id) ?? null;
  }

  async recordActivity(activities: Activity[]): Promise<void> {
    const ids = activities.map(({ sessionId }) => sessionId);
    const times = activities.map(({ at }) => at.toISOString());
    // A locked row is being refreshed or ended. Skipping it loses nothing that matters, and rules out a deadlock.
    await this.db.run(sql`
      WITH due AS (
        SELECT id, at FROM sessions JOIN unnest(${ids}::uuid[], ${times}::timestamptz[]) AS seen (id, at) USING (id)
        WHERE revoked_at IS NULL AND expires_at > at AND last_activity < at
        FOR NO KEY UPDATE OF sessions SKIP LOCKED
      )
      UPDATE sessions
      SET last_activity = at, expires_at = least(absolute_expires_at, at + idle_timeout_ms * interval '1 ms')
      FROM due WHERE sessions.id = due.id`);
  }
}
