import { systemOrigin } from '../../../application/kernel/index.js';
import { HARMLESS_PURPOSES } from '../../../domain/codes/one-time-code.js';
import type { RevokedBy } from '../../../domain/revocations/revocation.js';
import { Executor, SESSION_COLUMNS, sql, type Sql } from '../plumbing/index.js';
import { type Author, endSessionRows } from './end-session-rows.js';

interface MassRevocation {
  number: number;
  moment: Date;
  madeBy: RevokedBy;
  author: Author | null;
}

/** The mass revocation that ends a session, if one does: the first that came after it. */
const FIRST_SINCE = sql`
  SELECT number, moment, made_by FROM mass_revocations
  WHERE number > coalesce((SELECT since_number FROM spared WHERE spared.id = sessions.id), 0)
  ORDER BY number LIMIT 1`;

/**
 * Follows `SELECT`, to read sessions as they will be once their rows have followed. Of two columns with one name, a
 * row keeps the later.
 */
export const STANDING_SESSIONS = sql`${SESSION_COLUMNS},
    coalesce(revoked_at, moment) AS revoked_at,
    coalesce(revoked_by, made_by) AS revoked_by,
    coalesce(revoked_reason, CASE WHEN moment IS NOT NULL THEN 'admin_revoked' END) AS revoked_reason
  FROM sessions LEFT JOIN LATERAL (${FIRST_SINCE}) mass ON moment < expires_at`;

/** Whether no mass revocation reaches this session or device. While there is none, it costs nothing per row. */
export function isSpared(id: Sql): Sql {
  return sql`(NOT EXISTS (SELECT FROM mass_revocations)
    OR ${id} IN (SELECT id FROM spared WHERE NOT EXISTS (SELECT FROM mass_revocations WHERE number > since_number)))`;
}

/** The caller holds every user's lock, and records `sessions.revoked_all` in the same transaction. */
export async function addMassRevocation(db: Executor, by: RevokedBy, now: Date): Promise<void> {
  await db.write(sql`
    INSERT INTO mass_revocations (moment, made_by, audit_after)
    SELECT ${now}, ${by}, coalesce(max(sequence), 0) FROM audit_events`);
  // A locked code has no user, and is being used up by a request that may be waiting for our lock.
  await db.write(sql`
    DELETE FROM one_time_codes WHERE hash IN (
      SELECT hash FROM one_time_codes WHERE purpose <> ALL(${HARMLESS_PURPOSES}) FOR UPDATE SKIP LOCKED)`);
}

/** Ends those of these sessions that were live when a mass revocation came. The caller has locked their rows. */
export async function followMassRevocations(db: Executor, sessionIds: string[]): Promise<void> {
  if (sessionIds.length === 0) return;
  // An admin who is being erased must not be copied into rows that the erasure has passed.
  await db.write(sql`
    SELECT FROM users WHERE id IN (
      SELECT actor_id FROM mass_revocations JOIN audit_events ON type = 'sessions.revoked_all' AND sequence > audit_after
    ) FOR KEY SHARE`);
  const pending = await db.rows<MassRevocation>(sql`
    SELECT number, moment, made_by, (
      SELECT json_strip_nulls(json_build_object(
        'actor', json_build_object('type', actor_type, 'id', actor_id), 'ipAddress', ip_address, 'note', data -> 'note'))
      FROM audit_events WHERE type = 'sessions.revoked_all' AND sequence > audit_after ORDER BY sequence LIMIT 1
    ) AS author FROM mass_revocations`);

  for (const { number, moment, madeBy, author } of pending) {
    const reached = sql`
      id = ANY(${sessionIds}) AND expires_at > ${moment} AND ${number} = (SELECT number FROM (${FIRST_SINCE}) mass)`;
    const revoked = sql`revoked_at = ${moment}, revoked_by = ${madeBy}, revoked_reason = 'admin_revoked'`;
    await db.write(endSessionRows(reached, revoked, author ?? systemOrigin(moment), moment));
  }
}
