import { Injectable } from '@nestjs/common';
import { Clock } from '../../../application/kernel/index.js';
import { Timeouts } from '../../../application/sessions/ports/timeouts.js';
import { Settings } from '../../../config/settings.js';
import { after, SECOND_MS } from '../../../domain/kernel/index.js';
import { Database, Executor, paced, sql } from '../plumbing/index.js';
import { storeTimeouts } from './end-session-rows.js';
import { isSpared } from './mass-revocations.js';

/** An instance may be about to write activity that keeps a session alive. */
const ALLOWANCE_MS = 10 * SECOND_MS;
const BATCH_CHECKS = 100;
const BATCH_BACKFILL = 1000;

@Injectable()
export class PostgresTimeouts implements Timeouts {
  constructor(
    private readonly settings: Settings,
    private readonly db: Database,
    private readonly clock: Clock,
  ) {}

  async sweep(signal?: AbortSignal): Promise<number> {
    let stored = 0;
    await paced(signal, async () => {
      const isBackfilling = await this.db.transaction(backfill);
      const { checked, timedOut } = await this.db.transaction((db) => this.checkDue(db));
      stored += timedOut;
      return isBackfilling || checked === BATCH_CHECKS;
    });
    return stored;
  }

  private async checkDue(db: Executor): Promise<{ checked: number; timedOut: number }> {
    const now = this.clock.now();
    const cutoff = after(now, -ALLOWANCE_MS);
    // The newest first, so that a backlog does not make those late that can still be on time.
    const checks = await db.rows<{ sessionId: string }>(sql`
      DELETE FROM timeout_checks WHERE ctid = ANY(ARRAY(
        SELECT ctid FROM timeout_checks WHERE due_at <= ${cutoff}
        ORDER BY due_at DESC LIMIT ${BATCH_CHECKS} FOR UPDATE SKIP LOCKED))
      RETURNING session_id`);
    if (checks.length === 0) return { checked: 0, timedOut: 0 };

    const unended = sql`id = ANY(${checks.map(({ sessionId }) => sessionId)}) AND revoked_at IS NULL`;
    // A session that a revoke-all has ended must not be put down to a later timeout.
    const due = sql`id = ANY(ARRAY(
      SELECT id FROM sessions WHERE ${unended} AND expires_at <= ${cutoff} AND ${isSpared(sql`sessions.id`)}
      FOR NO KEY UPDATE SKIP LOCKED))`;
    const timedOut = await storeTimeouts(db, due, now, !!this.settings.broker?.outbox);
    // The rest have been used since, or a request or a revoke-all has them in hand.
    await db.write(sql`
      INSERT INTO timeout_checks SELECT greatest(expires_at, ${now}), id FROM sessions WHERE ${unended}
      ON CONFLICT DO NOTHING`);
    return { checked: checks.length, timedOut };
  }
}

/** Adds the checks of some sessions that are older than the table of checks. False when there were none to add. */
async function backfill(db: Executor): Promise<boolean> {
  const position = await db.row<{ afterId: string }>(sql`SELECT after_id FROM timeout_backfill FOR UPDATE SKIP LOCKED`);
  if (!position) return false;
  const last = await db.row<{ id: string }>(sql`
    WITH batch AS (
      SELECT id, expires_at, revoked_at FROM sessions WHERE id > ${position.afterId} ORDER BY id LIMIT ${BATCH_BACKFILL}
    ), added AS (
      INSERT INTO timeout_checks SELECT expires_at, id FROM batch WHERE revoked_at IS NULL ON CONFLICT DO NOTHING
    )
    SELECT id FROM batch ORDER BY id DESC LIMIT 1`);
  await db.write(last ? sql`UPDATE timeout_backfill SET after_id = ${last.id}` : sql`DELETE FROM timeout_backfill`);
  return last !== null;
}
