import { randomUUID } from 'node:crypto';
import type { Origin } from '../../../application/kernel/index.js';
import { after, type AuditEvent, MINUTE_MS } from '../../../domain/kernel/index.js';
import { appendToAudit } from '../audit/audit.queries.js';
import { Executor, sql, type Sql } from '../plumbing/index.js';

export type Author = Pick<Origin, 'actor' | 'ipAddress' | 'note'>;

const AS_TIMED_OUT = sql`revoked_at = expires_at, revoked_by = 'system',
  revoked_reason = CASE WHEN expires_at < absolute_expires_at THEN 'idle_timeout' ELSE 'expired' END`;

/** Ends sessions with their feed entries and audit rows, in one statement. No webhook hears of them. */
export function endSessionRows(which: Sql, ending: Sql, { actor, ipAddress, note }: Author, now: Date): Sql {
  return sql`
    WITH ${ended(which, ending, now)}
    INSERT INTO audit_events (id, type, occurred_at, user_id, session_id, actor_type, actor_id, ip_address, data)
    SELECT gen_random_uuid(), 'session.revoked', ${now}, user_id, id, ${actor.type}, ${actor.id}, ${ipAddress},
      jsonb_build_object('reason', revoked_reason, 'revoked_by', revoked_by) || ${JSON.stringify({ note })}::jsonb
    FROM ended`;
}

/** Ends sessions as timed out, with their feed entries, audit rows, webhooks and broker events, and counts them. */
export async function storeTimeouts(db: Executor, which: Sql, now: Date, toBroker: boolean): Promise<number> {
  const rows = await db.rows<{ id: string; userId: string; revokedReason: string }>(
    sql`WITH ${ended(which, AS_TIMED_OUT, now)} SELECT id, user_id, revoked_reason FROM ended`,
  );
  const events = rows.map(({ id, userId, revokedReason }): AuditEvent => ({
    id: randomUUID(),
    type: 'session.revoked',
    occurredAt: now,
    userId,
    sessionId: id,
    actorType: 'system',
    actorId: null,
    ipAddress: null,
    data: { reason: revokedReason, revoked_by: 'system' },
  }));
  if (events.length > 0) await appendToAudit(db, events, toBroker);
  return events.length;
}

/** `WITH` items. The first ending is the one that is kept. */
function ended(which: Sql, ending: Sql, now: Date): Sql {
  return sql`
    ended AS (
      UPDATE sessions SET ${ending} WHERE revoked_at IS NULL AND ${which}
      RETURNING id, user_id, revoked_by, revoked_reason, access_expires_at
    ), fed AS (
      INSERT INTO revocations (session_id, reason, expires_at)
      SELECT id, revoked_reason, access_expires_at FROM ended WHERE access_expires_at > ${after(now, -MINUTE_MS)}
    )`;
}
