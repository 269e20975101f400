import { Injectable } from '@nestjs/common';
import { MassRevocations } from '../../../application/sessions/ports/mass-revocations.js';
import { Settings } from '../../../config/settings.js';
import { Database, DEVICES, Executor, SESSIONS, sql, Sql, walk } from '../plumbing/index.js';
import { storeTimeouts } from './end-session-rows.js';
import { followMassRevocations, isSpared } from './mass-revocations.js';

@Injectable()
export class PostgresMassRevocations implements MassRevocations {
  constructor(
    private readonly settings: Settings,
    private readonly db: Database,
  ) {}

  async finish(signal?: AbortSignal): Promise<void> {
    const last = await this.db.row<{ number: number; moment: Date }>(
      sql`SELECT number, moment FROM mass_revocations ORDER BY number DESC LIMIT 1`,
    );
    if (!last) return;

    const due = sql`revoked_at IS NULL AND NOT ${isSpared(sql`sessions.id`)}`;
    const end = async (db: Executor, locking: Sql): Promise<void> => {
      const ids = await sessionIds(db, locking);
      await followMassRevocations(db, ids);
      // The rest had timed out, but not for an instance whose clock is behind.
      await storeTimeouts(db, sql`id = ANY(${ids})`, last.moment, !!this.settings.broker?.outbox);
    };
    await walk(this.db, SESSIONS, signal, (db, batch) => end(db, sql`${batch} AND ${due} FOR UPDATE SKIP LOCKED`));
    // Batches skip the rows that requests hold. Waiting for those one at a time cannot deadlock.
    const skipped = await this.db.transaction(async (db) => {
      await db.allowLongStatements();
      return sessionIds(db, due);
    });
    for (const id of skipped) await this.db.transaction((db) => end(db, sql`id = ${id} AND ${due} FOR UPDATE`));
    await walk(this.db, DEVICES, signal, (db, batch) =>
      db.write(sql`
        UPDATE devices SET trusted_until = NULL
        WHERE ${batch} AND trusted_until IS NOT NULL AND NOT ${isSpared(sql`devices.id`)}`),
    );
    await this.db.run(sql`
      WITH finished AS (DELETE FROM mass_revocations WHERE number <= ${last.number})
      DELETE FROM spared WHERE since_number <= ${last.number}`);
  }
}

async function sessionIds(db: Executor, which: Sql): Promise<string[]> {
  return (await db.rows<{ id: string }>(sql`SELECT id FROM sessions WHERE ${which}`)).map(({ id }) => id);
}
