import type { Page, PageRequest } from '../../../application/kernel/index.js';
import type { SessionFilter } from '../../../application/sessions/ports/session-queries.js';
import type { SessionState } from '../../../domain/sessions/session-state.js';
import { UUID } from '../../uuid.js';
import { all, Database, decodeCursor, Executor, pageOf, sql, type Sql, TIME_PART } from '../plumbing/index.js';
import { STANDING_SESSIONS } from './mass-revocations.js';
import { isLive } from './session.repository.js';

/** A network is common if at least one in so many sessions comes from it. */
const COMMON = 100;

/**
 * A common network soon fills a page from the newest sessions, and a rare one is best read whole, by address. The
 * planner cannot tell which it has, since it takes address, country and time to be unrelated. So we look first.
 */
export async function searchSessions(
  db: Database,
  { id, network, country, risk, active }: SessionFilter,
  now: Date,
  page: PageRequest,
): Promise<Page<SessionState>> {
  const located = all(
    network && sql`ip_address <<= ${network}::inet`,
    country && sql`place ->> 'countryCode' = ${country}`,
  );
  const wanted = all(
    located,
    id && sql`id = ${id}`,
    risk && sql`risk ->> 'level' = ${risk}`,
    active !== undefined && (active ? isLive(now) : sql`NOT ${isLive(now)}`),
  );
  if (id || !network || (await isCommon(db, located, page))) return newestSessions(db, wanted, page);

  // OFFSET hides the order from the planner, and with it the index by time.
  const newest = sql`
    SELECT id FROM (SELECT id, created_at FROM sessions WHERE ${wanted} AND ${pastCursor(page)} OFFSET 0) matches
    ORDER BY created_at DESC, id DESC LIMIT ${page.limit + 1}`;
  return db.transaction(async (tx) => {
    await tx.write(sql`SELECT set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true)`);
    return newestSessions(tx, sql`id = ANY(ARRAY(${newest}))`, page);
  });
}

export async function newestSessions(db: Executor, wanted: Sql, page: PageRequest): Promise<Page<SessionState>> {
  const rows = await db.rows<SessionState>(sql`
    SELECT ${STANDING_SESSIONS} WHERE ${wanted} AND ${pastCursor(page)}
    ORDER BY created_at DESC, id DESC LIMIT ${page.limit + 1}`);
  return pageOf(rows, page, (row) => [row.createdAt.getTime(), row.id]);
}

/** Where this page begins. The answer chooses a plan, and has no bearing on what is found. */
async function isCommon(db: Executor, located: Sql, page: PageRequest): Promise<boolean> {
  const match = await db.row(sql`
    SELECT true FROM (
      SELECT ip_address, place FROM sessions WHERE ${pastCursor(page)}
      ORDER BY created_at DESC LIMIT ${COMMON * (page.limit + 1)}
    ) sample WHERE ${located} OFFSET ${page.limit} LIMIT 1`);
  return match !== null;
}

function pastCursor({ cursor }: PageRequest): Sql {
  const [timeMs, id] = decodeCursor(cursor, TIME_PART, UUID);
  return all(id && sql`(created_at, id) < (${new Date(Number(timeMs))}, ${id})`);
}
