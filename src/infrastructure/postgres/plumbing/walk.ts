import { Database } from './database.js';
import { Executor } from './executor.js';
import { all, Sql, sql } from './sql.js';

const BATCH_ROWS = 2000;
const NIL_UUID = '00000000-0000-0000-0000-000000000000';

/** A table, a key that it is indexed by, and a value below every key. */
export type Walk = [table: Sql, key: Sql, first: unknown];
export const SESSIONS: Walk = [sql`sessions`, sql`id`, NIL_UUID];
export const DEVICES: Walk = [sql`devices`, sql`id`, NIL_UUID];

/** Works on one range of keys after another, each in a transaction of its own. */
export async function walk(
  database: Database,
  [table, key, first]: Walk,
  signal: AbortSignal | undefined,
  work: (db: Executor, batch: Sql) => Promise<void>,
): Promise<void> {
  for (let from = first; from !== undefined;) {
    signal?.throwIfAborted();
    await database.transaction(async (db) => {
      const end = await db.row<{ key: unknown }>(sql`
        SELECT ${key} AS key FROM ${table} WHERE ${key} > ${from} ORDER BY 1 OFFSET ${BATCH_ROWS} LIMIT 1`);
      await work(db, all(sql`${key} > ${from}`, end && sql`${key} <= ${end.key}`));
      from = end?.key;
    });
  }
}
