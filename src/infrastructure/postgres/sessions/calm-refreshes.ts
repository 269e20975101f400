import { Injectable } from '@nestjs/common';
import type { CalmRefreshes, Glimpse } from '../../../application/sessions/ports/calm-refreshes.js';
import { RefreshChain, type RefreshChainState } from '../../../domain/sessions/refresh-chain.js';
import type { SessionState } from '../../../domain/sessions/session-state.js';
import { Session } from '../../../domain/sessions/session.js';
import { User, type UserState } from '../../../domain/users/user.js';
import { SharedQueries } from '../../shared-queries.js';
import { Database, REFRESH_CHAIN_COLUMNS, SESSION_COLUMNS, sql, USER_COLUMNS } from '../plumbing/index.js';

/** With its `xmin`, which any update of the row changes, by any release. */
type Versioned<State> = State & { version: string };

interface Rows {
  user: Versioned<UserState>;
  session: Versioned<SessionState>;
  chain: RefreshChainState;
}

interface Change {
  read: Rows;
  session: SessionState;
  chain: RefreshChainState;
}

@Injectable()
export class PostgresCalmRefreshes implements CalmRefreshes {
  private readonly reads = new SharedQueries((ids: string[]) => this.read(ids));
  private readonly writes = new SharedQueries((changes: Change[]) => this.write(changes));

  constructor(private readonly db: Database) {}

  async glimpse(sessionId: string): Promise<Glimpse | null> {
    const read = (await this.reads.join(sessionId)).get(sessionId);
    if (!read) return null;
    const [session, chain] = [new Session(read.session), new RefreshChain(read.chain)];
    const save = async (): Promise<boolean> => {
      const change = { read, session: session.state, chain: chain.state };
      return (await this.writes.join(change)).has(change);
    };
    return { user: new User(read.user), session, chain, save };
  }

  private async read(ids: string[]): Promise<Map<string, Rows>> {
    // The session comes before its chain, so a rotation in between shows in its version.
    const [sessions, chains, users] = await this.db.prepared.atOnce((db) =>
      Promise.all([
        db.rows<Rows['session']>(sql`SELECT ${SESSION_COLUMNS}, xmin AS version FROM sessions WHERE id = ANY(${ids})`),
        db.rows<Rows['chain']>(sql`SELECT ${REFRESH_CHAIN_COLUMNS} FROM refresh_chains WHERE session_id = ANY(${ids})`),
        db.rows<Rows['user']>(sql`
          SELECT ${USER_COLUMNS}, xmin AS version FROM users
          WHERE id = ANY(ARRAY(SELECT user_id FROM sessions WHERE id = ANY(${ids})))`),
      ]),
    );
    const chainOf = new Map(chains.map((chain) => [chain.sessionId, chain]));
    const userOf = new Map(users.map((user) => [user.id, user]));
    return new Map(
      sessions.flatMap((session) => {
        const [user, chain] = [userOf.get(session.userId), chainOf.get(session.id)];
        return user && chain ? [[session.id, { user, session, chain }]] : [];
      }),
    );
  }

  /**
   * Resolves to the changes that it wrote. It waits for no row, so it cannot deadlock or hold up one user for another.
   * A share of the user's lock keeps out whoever takes all of it, and lets the user's other sessions refresh.
   */
  private async write(changes: Change[]): Promise<Set<Change>> {
    // Of tabs that race, only one may be told that it won.
    const bySession = new Map(changes.map((change) => [change.session.id, change]));
    const ids = [...bySession.keys()];
    const written = await this.db.prepared.atOnce((db) =>
      db.rows<{ id: string }>(sql`
        WITH unchanged AS (
          SELECT * FROM json_to_recordset(${JSON.stringify(Array.from(bySession.values(), recordOf))}) AS given (
              id uuid, version xid, user_id text, user_version xid, user_agent text, device jsonb, place jsonb,
              located_at timestamptz, last_activity timestamptz, idle_timeout_ms float8, absolute_expires_at timestamptz,
              expires_at timestamptz, access_expires_at timestamptz, rotation_count int,
              generation int, hash text, salt text, spendings jsonb, answered_keys text[]),
            LATERAL (SELECT FROM users WHERE id = given.user_id AND xmin = given.user_version FOR SHARE SKIP LOCKED) u,
            LATERAL (SELECT FROM sessions WHERE id = given.id AND xmin = given.version FOR NO KEY UPDATE SKIP LOCKED) s
          WHERE NOT EXISTS (SELECT FROM mass_revocations)
        ), rotated AS (
          UPDATE refresh_chains SET (generation, hash, salt, spendings, answered_keys)
            = (fresh.generation, decode(fresh.hash, 'hex'), decode(fresh.salt, 'hex'), fresh.spendings, fresh.answered_keys)
          FROM unchanged fresh WHERE session_id = fresh.id AND session_id = ANY(${ids})
        )
        UPDATE sessions SET (user_agent, device, place, located_at, last_activity, idle_timeout_ms,
            absolute_expires_at, expires_at, access_expires_at, rotation_count)
          = (fresh.user_agent, fresh.device, fresh.place, fresh.located_at, fresh.last_activity, fresh.idle_timeout_ms,
            fresh.absolute_expires_at, fresh.expires_at, fresh.access_expires_at, fresh.rotation_count)
        FROM unchanged fresh WHERE sessions.id = fresh.id AND sessions.id = ANY(${ids})
        RETURNING sessions.id`),
    );
    return new Set(written.flatMap(({ id }) => bySession.get(id) ?? []));
  }
}

function recordOf({ read, session, chain }: Change): object {
  return {
    id: session.id,
    version: read.session.version,
    user_id: session.userId,
    user_version: read.user.version,
    user_agent: session.userAgent,
    device: session.device,
    place: session.place,
    located_at: session.locatedAt,
    last_activity: session.lastActivity,
    idle_timeout_ms: session.idleTimeoutMs,
    absolute_expires_at: session.absoluteExpiresAt,
    expires_at: session.expiresAt,
    access_expires_at: session.accessExpiresAt,
    rotation_count: session.rotationCount,
    generation: chain.generation,
    hash: Buffer.from(chain.hash).toString('hex'),
    salt: Buffer.from(chain.salt).toString('hex'),
    spendings: chain.spendings,
    answered_keys: chain.answeredKeys,
  };
}
