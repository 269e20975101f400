import { Injectable } from '@nestjs/common';
import { type Cutoffs, Retention } from '../../../application/privacy/ports/retention.js';
import { MassRevocations } from '../../../application/sessions/ports/mass-revocations.js';
import { after, DAY_MS } from '../../../domain/kernel/index.js';
import { all, Database, paced, sql, type Sql } from '../plumbing/index.js';

const BATCH_ROWS = 100;

/** Spelled as the indexes `sessions_retention` and `audit_events_retention` spell it. */
const HAS_WHOLE_ADDRESS = sql`coalesce(masklen(ip_address) IN (32, 128), false)`;
const NETWORK = sql`network(set_masklen(ip_address, CASE family(ip_address) WHEN 4 THEN 24 ELSE 48 END))`;

/** The rows whose `time` is before a cut-off. An index has them in that order, within their `part` of the table. */
interface Due {
  table: Sql;
  time: Sql;
  before: Date;
  part?: Sql;
  /** What else must hold of a row, which the index does not know. */
  provided?: Sql;
}

@Injectable()
export class PostgresRetention implements Retention {
  constructor(
    private readonly db: Database,
    private readonly massRevocations: MassRevocations,
  ) {}

  async apply({ now, addresses, sessions, audit }: Cutoffs, signal?: AbortSignal): Promise<Record<string, number>> {
    const remove = (due: Due): Promise<number> => this.change(sql`DELETE FROM ${due.table}`, due, signal);
    const removeBothParts = async (due: Due): Promise<number> =>
      (await remove({ ...due, part: HAS_WHOLE_ADDRESS })) +
      (await remove({ ...due, part: sql`NOT ${HAS_WHOLE_ADDRESS}` }));
    const cutAddresses = (due: Due): Promise<number> =>
      this.change(sql`UPDATE ${due.table} SET ip_address = ${NETWORK}`, { ...due, part: HAS_WHOLE_ADDRESS }, signal);
    const endedSessions = { table: sql`sessions`, time: sql`revoked_at` };
    const events = { table: sql`audit_events`, time: sql`occurred_at` };
    // A session's periods count from its end, which a revoke-all may have yet to write.
    await this.massRevocations.finish(signal);

    return {
      'sessions deleted': await removeBothParts({ ...endedSessions, before: sessions }),
      'session addresses cut': await cutAddresses({ ...endedSessions, before: addresses }),
      'audit events deleted': await removeBothParts({ ...events, before: audit }),
      'audit addresses cut': await cutAddresses({ ...events, before: addresses }),
      'devices forgotten': await remove({
        table: sql`devices`,
        time: sql`last_sign_in_at`,
        before: audit,
        provided: none(sql`sessions WHERE user_id = devices.user_id AND device_id = devices.id`),
      }),
      'webhook deliveries deleted': await remove({
        table: sql`webhook_deliveries`,
        time: sql`created_at`,
        before: addresses,
        provided: sql`(status <> 'pending' OR ${none(sql`jobs WHERE jobs.id = job_id`)})`,
      }),
      'host event ids forgotten': await remove({ table: sql`host_events`, time: sql`received_at`, before: audit }),
      'failure counts forgotten': await remove({
        table: sql`lockouts`,
        time: sql`updated_at`,
        before: after(now, -30 * DAY_MS),
      }),
      'expired codes deleted': await remove({ table: sql`one_time_codes`, time: sql`expires_at`, before: now }),
    };
  }

  /** Runs a `DELETE` or an `UPDATE` on one span of time after another. Rows that a request holds wait for the next run. */
  private async change(statement: Sql, due: Due, signal?: AbortSignal): Promise<number> {
    const { table, time, before, part, provided } = due;
    let total = 0;
    // As text, since a Date would lose the microseconds.
    let from = '-infinity';
    await paced(signal, () =>
      this.db.transaction(async (db) => {
        // Two runs take turns, so that neither reports an end while the other still holds rows that it skipped.
        await db.write(sql`SELECT pg_advisory_xact_lock(hashtext('sessionward.retention'))`);
        // Statistics lag behind a cleanup, and would have the planner read a table for rows that are gone.
        await db.write(sql`
          SELECT set_config('sessionward.task', 'retention', true),
            set_config('enable_seqscan', 'off', true), set_config('enable_bitmapscan', 'off', true)`);
        const left = all(part, sql`${time} > ${from} AND ${time} < ${before}`);
        const end = await db.row<{ at: string }>(sql`
          SELECT ${time}::text AS at FROM ${table} WHERE ${left} ORDER BY ${time} OFFSET ${BATCH_ROWS} LIMIT 1`);
        // Any number of rows can share one time, so a span may take several turns.
        const most = 2 * BATCH_ROWS;
        const changed = await db.run(sql`
          ${statement} WHERE ctid = ANY(ARRAY(
            SELECT ctid FROM ${table} WHERE ${all(left, end && sql`${time} <= ${end.at}`, provided)}
            ORDER BY ${time} LIMIT ${most} FOR UPDATE SKIP LOCKED))`);
        total += changed;
        if (end && changed < most) from = end.at;
        return end !== null;
      }),
    );
    return total;
  }
}

/** The offset keeps this a look-up for each row. The planner might otherwise join the whole table. */
function none(rows: Sql): Sql {
  return sql`NOT EXISTS (SELECT FROM ${rows} OFFSET 0)`;
}
