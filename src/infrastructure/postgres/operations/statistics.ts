import { Injectable } from '@nestjs/common';
import type { Statistics, Stats } from '../../../application/operations/ports/statistics.js';
import { after, DAY_MS } from '../../../domain/kernel/index.js';
import type { RevokedBy } from '../../../domain/revocations/revocation.js';
import { Database, type Executor, sql, type Sql } from '../plumbing/index.js';
import { isSpared } from '../sessions/mass-revocations.js';
import { isLive } from '../sessions/session.repository.js';

type ByUser = Pick<Stats, 'users' | 'activeSessions' | 'sessionsPerUser'>;
type Tallies = Pick<Stats, 'durationSeconds' | 'deviceTypes' | 'countries'>;

const ENDS_AT = sql`coalesce(revoked_at, least(expires_at,
  CASE WHEN NOT ${isSpared(sql`sessions.id`)} THEN (SELECT max(moment) FROM mass_revocations) END))`;

@Injectable()
export class PostgresStatistics implements Statistics {
  constructor(private readonly db: Database) {}

  /**
   * Only its row says whether a session is live: an index on its expiry would tax every refresh. So the table is read
   * twice, side by side, and the rest of the pool is left to requests.
   */
  async read(since: Date, now: Date): Promise<Stats> {
    const [byUser, rest] = await Promise.all([
      this.aggregating((db) => countByUser(db, now)),
      this.aggregating(async (db) => ({
        ...(await tally(db, since, now)),
        revocationsPerDay: await revocationsPerDay(db, since, now),
      })),
    ]);
    return { ...byUser, ...rest };
  }

  /** Groups by hashing, in memory. The planner expects far more groups than there are, and would sort every row. */
  private aggregating<T>(work: (db: Executor) => Promise<T>): Promise<T> {
    return this.db.transaction(async (db) => {
      await db.write(sql`
        SELECT set_config('enable_sort', 'off', true), set_config('work_mem', '32MB', true), set_config('jit', 'off', true)`);
      return work(db);
    });
  }
}

async function countByUser(db: Executor, now: Date): Promise<ByUser> {
  const [{ users, activeSessions, ...sessionsPerUser }] = (await db.rows(sql`
    SELECT (SELECT count(*) FROM users)::int AS users, coalesce(sum(count), 0)::int AS active_sessions,
      coalesce(round(avg(count), 2), 0)::float AS average, coalesce(max(count), 0)::int AS max
    FROM (SELECT count(*) FROM sessions WHERE ${isLive(now)} GROUP BY user_id) per_user`)) as [
    Pick<Stats, 'users' | 'activeSessions'> & Stats['sessionsPerUser'],
  ];
  return { users, activeSessions, sessionsPerUser };
}

async function tally(db: Executor, since: Date, now: Date): Promise<Tallies> {
  const liveBy = (name: Sql): Sql => sql`(
    SELECT coalesce(json_agg(tally ORDER BY count DESC, name), '[]')
    FROM (SELECT ${name} AS name, sum(live) AS count FROM kinds WHERE live > 0 GROUP BY 1) tally)`;
  const [tallies] = (await db.rows(sql`
    WITH kinds AS (
      SELECT device ->> 'type' AS type, place ->> 'countryCode' AS country, count(*) FILTER (WHERE ${isLive(now)}) AS live,
        array_agg(date_part('epoch', ${ENDS_AT} - created_at))
          FILTER (WHERE ${ENDS_AT} <= ${now} AND ${ENDS_AT} >= ${since}) AS durations
      FROM sessions GROUP BY 1, 2
    )
    SELECT
      json_build_object(
        'average', coalesce(round(avg(seconds)), 0),
        'median', coalesce(round(percentile_cont(0.5) WITHIN GROUP (ORDER BY seconds)), 0)) AS duration_seconds,
      ${liveBy(sql`type`)} AS device_types, ${liveBy(sql`country`)} AS countries
    FROM (SELECT unnest(durations) AS seconds FROM kinds) ended`)) as [Tallies];
  return tallies;
}

/** From the audit trail, which also knows of sessions that their users have had forgotten. */
async function revocationsPerDay(db: Executor, since: Date, now: Date): Promise<Stats['revocationsPerDay']> {
  const rows = await db.rows<{ day: Date; by: RevokedBy; count: number }>(sql`
    SELECT date_bin('24 h', occurred_at, ${since}) AS day, data ->> 'revoked_by' AS by, count(*)::int
    FROM audit_events WHERE type = 'session.revoked' AND occurred_at >= ${since} GROUP BY 1, 2`);
  const days: Stats['revocationsPerDay'] = [];
  for (let day = since; day <= now; day = after(day, DAY_MS)) {
    const date = day.toISOString().slice(0, 10);
    const counts = rows
      .filter((row) => row.day.getTime() === day.getTime())
      .map(({ by, count }) => [by, count] as const);
    days.push({ date, user: 0, admin: 0, service: 0, system: 0, ...Object.fromEntries(counts) });
  }
  return days;
}
