import { readdir, readFile } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import { DataSource, MigrationExecutor, type MigrationInterface, type QueryRunner } from 'typeorm';
import { StartupError } from '../../../config/environment.js';
import { findPrimaryUrl } from './servers.js';

const FOLDER = new URL('../../../../migrations/', import.meta.url);
const INSUFFICIENT_PRIVILEGE = '42501';

export function notOwnerError(): StartupError {
  return new StartupError(
    'The user in DATABASE_URL may not change the tables. Run: ALTER DATABASE <name> OWNER TO <user>.',
  );
}

/** Applies what is pending from `migrations/`, and returns the names. Instances that start together take turns. */
export async function migrate(url: string): Promise<string[]> {
  const source = new DataSource({
    type: 'postgres',
    url: await findPrimaryUrl(url),
    installExtensions: false,
    connectTimeoutMS: 10_000,
    // A migration has no time limit, so only this notices a server that has vanished.
    extra: { keepAlive: true, keepAliveInitialDelayMillis: 30_000 },
    migrations: await readMigrations(),
  });
  await source.initialize();

  try {
    const runner = source.createQueryRunner();
    const applied: string[] = [];
    for (;;) {
      await runner.startTransaction('READ COMMITTED');
      const name = await applyNext(source, runner);
      await runner.commitTransaction();
      if (!name) return applied;
      applied.push(name);
    }
  } catch (error) {
    throw (error as { code?: string }).code === INSUFFICIENT_PRIVILEGE ? notOwnerError() : error;
  } finally {
    await source.destroy();
  }
}

async function applyNext(source: DataSource, runner: QueryRunner): Promise<string | undefined> {
  // A session's lock would stay behind in a pooler. Older releases take that kind on this key, and the two conflict.
  await runner.query(`SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = '1min'`);
  // A statement that waits for the lock holds a snapshot, which a concurrent build would wait for in turn.
  const TRY_LOCK = `SELECT WHERE pg_try_advisory_xact_lock(hashtext('sessionward.migrate'))`;
  while (!(await runner.query(TRY_LOCK, [], true)).records.length) await setTimeout(100);
  const executor = new MigrationExecutor(source, runner);
  const [next] = await executor.getPendingMigrations();
  if (next) await executor.executeMigration(next);
  return next?.name;
}

/** Each `<timestamp>-<name>.sql` becomes the class that TypeORM expects. */
async function readMigrations(): Promise<(new () => MigrationInterface)[]> {
  const files = (await readdir(FOLDER)).filter((file) => file.endsWith('.sql'));
  return files.map(
    (file) =>
      class implements MigrationInterface {
        readonly name = file.replace(/^(\d+)-(.+)\.sql$/, '$2-$1');

        async up(runner: QueryRunner): Promise<void> {
          const text = (await readFile(new URL(file, FOLDER), 'utf8')).replace(/^\s*--.*$/gm, '');
          if (!text.includes('CONCURRENTLY')) return void (await runner.query(text));
          // These cannot run in a transaction, so they take a second connection while the first holds the lock.
          await runner.query('SET LOCAL idle_in_transaction_session_timeout = 0');
          for (const statement of text.split(';')) if (statement.trim()) await runner.dataSource.query(statement);
        }

        down(): Promise<void> {
          return Promise.reject(new Error('Migrations only go forward. To go back, restore a backup.'));
        }
      },
  );
}
