import { setTimeout as sleep } from 'node:timers/promises';
import type { QueryRunner } from 'typeorm';
import { StartupError } from '../../../config/environment.js';
import { type MigrationFile, statementsOf } from './migration-files.js';

const POLL_MS = 250;
/** The states of a statement that has met `statement_timeout`, `lock_timeout` or `transaction_timeout`. */
const TIMED_OUT = ['57014', '55P03', '25P04'];

export function liftTimeLimits(scope: 'session' | 'transaction'): string {
  const isLocal = scope === 'transaction';
  const set = isLocal ? 'SET LOCAL' : 'SET';
  // Only PostgreSQL 17 and later know the third.
  return `${set} statement_timeout = 0; ${set} lock_timeout = 0;
    SELECT set_config('transaction_timeout', '0', ${isLocal}) WHERE current_setting('transaction_timeout', true) <> '0'`;
}

/** Runs a concurrent file on a connection that is in no transaction. Safe to repeat, wherever it was interrupted. */
export async function buildIndexes(runner: QueryRunner, file: MigrationFile, isPooled: boolean): Promise<void> {
  // Behind a pooler, a session's setting would miss our next statement and reach another client's.
  if (!isPooled) await runner.query(liftTimeLimits('session'));
  try {
    for (const statement of statementsOf(file)) {
      const index = /IF NOT EXISTS (\w+)/.exec(statement)?.[1];
      if (index) await clearRemains(runner, index);
      await runner.query(statement);
    }
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    if (!isPooled || !TIMED_OUT.includes(code)) throw error;
    throw new StartupError(
      `The migration ${file.name} did not finish: ${message}. Behind a pooler, an index build cannot lift such a limit. ` +
        'Run "sessionward migrate" with a direct DATABASE_URL, or set the limit to 0 with ALTER ROLE.',
    );
  }
}

/** A failed build leaves an invalid index, which IF NOT EXISTS would take for a finished one. */
async function clearRemains(runner: QueryRunner, index: string): Promise<void> {
  for (;;) {
    const [invalid] = await runner.manager.query<{ building: boolean }[]>(
      `SELECT indexrelid IN (SELECT index_relid FROM pg_stat_progress_create_index WHERE datname = current_database())
         AS building
       FROM pg_index WHERE indexrelid = to_regclass($1) AND NOT indisvalid`,
      [index],
    );
    if (!invalid) return;
    // The server goes on with the build of a process that has died, and most likely finishes it.
    await (invalid.building ? sleep(POLL_MS) : runner.query(`DROP INDEX CONCURRENTLY IF EXISTS ${index}`));
  }
}
