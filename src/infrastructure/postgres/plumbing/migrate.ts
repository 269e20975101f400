import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import { DataSource, MigrationExecutor, type MigrationInterface, type QueryRunner } from 'typeorm';
import { StartupError } from '../../../config/environment.js';
import { SECOND_MS } from '../../../domain/kernel/index.js';
import { buildIndexes, liftTimeLimits } from './index-builds.js';
import { type MigrationFile, readMigrations } from './migration-files.js';
import { findPrimary } from './servers.js';

/** Requests queue behind a migration that waits for a table. Under `deadlock_timeout`, so that no request is the victim. */
const LOCK_WAIT_MS = 200;
const RETRY_MS = { turn: 250, table: SECOND_MS };
const HEARTBEAT_MS = 10 * SECOND_MS;

const INSUFFICIENT_PRIVILEGE = '42501';
/** The states of a wait for a lock that timed out, or met a deadlock. */
const LOCK_CONFLICTS = ['55P03', '40P01'];

export function notOwnerError(): StartupError {
  return new StartupError(
    'The user in DATABASE_URL may not change the tables. Run: ALTER DATABASE <name> OWNER TO <user>.',
  );
}

/**
 * Applies what is pending, and returns the names. Instances that start together take turns. Once `stopping` aborts,
 * it hangs up and rejects with that reason.
 */
export async function migrate(
  url: string,
  { files, stopping = new AbortController().signal }: { files?: MigrationFile[]; stopping?: AbortSignal } = {},
): Promise<string[]> {
  const server = await findPrimary(url);
  const source = new DataSource({
    type: 'postgres',
    url: server.url,
    installExtensions: false,
    connectTimeoutMS: 10_000,
    // A migration has no time limit, so only this notices a server that has vanished.
    extra: { keepAlive: true, keepAliveInitialDelayMillis: 30_000 },
  });
  const migrator = new Migrator(source, files ?? (await readMigrations()), server.isPooled);
  await source.initialize();

  try {
    stopping.throwIfAborted();
    const stopped = once(stopping, 'abort').then(() => Promise.reject(stopping.reason as Error));
    return await Promise.race([migrator.applyAll(), stopped]);
  } catch (error) {
    throw (error as { code?: string }).code === INSUFFICIENT_PRIVILEGE ? notOwnerError() : error;
  } finally {
    await source.destroy();
  }
}

class Migrator {
  private readonly logger = new Logger('Migrations');
  private readonly told = new Set<string>();
  private readonly runner: QueryRunner;
  private readonly executor: MigrationExecutor;
  /** Whether the database was empty, so that no request can be held up. */
  private isNew = false;

  constructor(
    private readonly source: DataSource,
    private readonly files: MigrationFile[],
    private readonly isPooled: boolean,
  ) {
    this.runner = source.createQueryRunner();
    this.executor = new MigrationExecutor(source, this.runner);
  }

  async applyAll(): Promise<string[]> {
    const pending = await this.inTransaction(() => this.pending());
    this.isNew = pending.length === this.files.length;
    const applied: string[] = [];
    for (const file of pending) if (await this.apply(file)) applied.push(file.name);
    return applied;
  }

  /** Resolves to false if another instance has applied it meanwhile. */
  private async apply(file: MigrationFile): Promise<boolean> {
    for (;;) {
      try {
        const outcome = await this.inTransaction(() => this.attempt(file));
        if (outcome !== 'not our turn') return outcome === 'applied';
        this.tell('log', `Waiting for another instance to apply ${file.name}.`);
        await sleep(RETRY_MS.turn);
      } catch (error) {
        if (!LOCK_CONFLICTS.includes((error as { code?: string }).code ?? '')) throw error;
        this.tell('warn', `${file.name} waits for a long transaction to end, and lets requests pass meanwhile.`);
        await sleep(RETRY_MS.table);
      }
    }
  }

  private async attempt(file: MigrationFile): Promise<'applied' | 'done by another' | 'not our turn'> {
    // A build waits for every older snapshot, and a statement that waits for a lock holds one. So we only try. The
    // first release does wait, at every start and on the second key, which a build therefore leaves free.
    const key = file.isConcurrent ? 'sessionward.build' : 'sessionward.migrate';
    const turn = await this.runner.query(`SELECT WHERE pg_try_advisory_xact_lock(hashtext('${key}'))`, [], true);
    if (turn.records.length === 0) return 'not our turn';
    if (!(await this.pending()).includes(file)) return 'done by another';

    const instance: MigrationInterface = {
      up: () => this.run(file),
      down: () => Promise.reject(new Error('Migrations only go forward. To go back, restore a backup.')),
    };
    const timestamp = Number(file.name.split('-').at(-1));
    await this.executor.executeMigration({ id: undefined, name: file.name, timestamp, instance });
    return 'applied';
  }

  private run(file: MigrationFile): Promise<unknown> {
    if (this.isNew) return this.runner.query(file.text.replaceAll(' CONCURRENTLY', ''));
    this.tell('log', `Applying ${file.name}.`);
    return file.isConcurrent ? this.build(file) : this.alter(file);
  }

  private async alter({ text }: MigrationFile): Promise<void> {
    // Autovacuum yields only to one who has waited for `deadlock_timeout`. Waiting for this mode holds up no request.
    const names = [...text.matchAll(/(?:ALTER TABLE|REFERENCES|ON) ([a-z_]+)[\s;(]/g)].map(([, name]) => name);
    const tables = await this.runner.manager.query<{ name: string }[]>(
      'SELECT DISTINCT name FROM unnest($1::text[]) name WHERE to_regclass(name) IS NOT NULL',
      [names],
    );
    await this.runner.query(`SET LOCAL lock_timeout = '5s'`);
    for (const { name } of tables) await this.runner.query(`LOCK ${name} IN SHARE UPDATE EXCLUSIVE MODE`);

    await this.runner.query(`SET LOCAL lock_timeout = ${LOCK_WAIT_MS}`);
    await this.runner.query(text);
  }

  /** On a second connection, while the first keeps the turn: a session's lock would stay behind in a pooler. */
  private async build(file: MigrationFile): Promise<void> {
    // The first beat ends the snapshot that a statement with parameters leaves. The rest show that we are not frozen.
    const beat = (): Promise<unknown> => this.runner.query('SELECT');
    await beat();
    const heartbeat = setInterval(() => void beat().catch(() => undefined), HEARTBEAT_MS);
    const builder = this.source.createQueryRunner();
    try {
      await buildIndexes(builder, file, this.isPooled);
    } finally {
      clearInterval(heartbeat);
      await builder.release();
    }
  }

  private async pending(): Promise<MigrationFile[]> {
    const applied = (await this.executor.getExecutedMigrations()).map(({ name }) => name);
    return this.files.filter(({ name }) => !applied.includes(name));
  }

  private inTransaction<T>(work: () => Promise<T>): Promise<T> {
    return this.runner.manager.transaction('READ COMMITTED', async () => {
      await this.runner.query(
        `${liftTimeLimits('transaction')}; SET LOCAL idle_in_transaction_session_timeout = '1min'`,
      );
      return work();
    });
  }

  /** Once, however often the migration is tried. */
  private tell(level: 'log' | 'warn', message: string): void {
    if (!this.told.has(message)) this.logger[level](message);
    this.told.add(message);
  }
}
