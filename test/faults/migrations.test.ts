import { Logger } from '@nestjs/common';
import pg from 'pg';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { migrate } from '../../src/infrastructure/postgres/plumbing/migrate.js';
import { parseMigration } from '../../src/infrastructure/postgres/plumbing/migration-files.js';
import { Instance, runCli, temporaryFolder } from '../support/instance.js';
import { testEnvironment } from '../support/server.js';
import { createDatabase, query } from '../support/servers/database.js';
import { HAS_PGBOUNCER, startPgBouncer } from '../support/servers/pgbouncer.js';
import { eventually, until } from '../support/waiting.js';

const WAYS = HAS_PGBOUNCER ? ['directly', 'through PgBouncer'] : ['directly'];

const TABLE = parseMigration('1-table.sql', 'CREATE TABLE notes (body text)');
const INDEX = parseMigration('2-index.sql', 'CREATE INDEX CONCURRENTLY IF NOT EXISTS notes_body ON notes (body);');
const COLUMN = parseMigration('2-column.sql', 'ALTER TABLE notes ADD title text;');
const WRITE = `INSERT INTO notes (body) VALUES ('note')`;

/** A database in use, with these defaults of its own. `url` leads to it in the given way. */
async function databaseWith(defaults: Record<string, string> = {}, way = 'directly') {
  const direct = await createDatabase();
  await migrate(direct, { files: [TABLE] });
  for (const [name, value] of Object.entries(defaults))
    await query(direct, `ALTER DATABASE ${new URL(direct).pathname.slice(1)} SET ${name} = '${value}'`);
  if (way === 'directly') return { direct, url: direct };
  const pooler = await startPgBouncer(direct);
  onTestFinished(pooler.stop);
  return { direct, url: pooler.url };
}

/** Runs the statement in a transaction that stays open until the result is called. */
async function hold(url: string, statement: string): Promise<() => Promise<unknown>> {
  const client = new pg.Client(url);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query(`BEGIN ISOLATION LEVEL REPEATABLE READ; ${statement}`);
  return () => client.query('COMMIT');
}

function watchLog(): (text: string) => Promise<unknown> {
  const lines: string[] = [];
  for (const level of ['log', 'warn'] as const) {
    const spy = vi.spyOn(Logger.prototype, level).mockImplementation((line) => void lines.push(String(line)));
    onTestFinished(() => spy.mockRestore());
  }
  return (text) => until(() => lines.some((line) => line.includes(text)));
}

/** Resolves to another session of this database, once one meets the condition. */
function session(url: string, condition: string): Promise<{ pid: number }> {
  const text = `SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()`;
  return until(async () => (await query(url, `${text} AND ${condition}`))[0]);
}

const waitingBuild = (url: string) => session(url, `wait_event = 'virtualxid' AND query LIKE 'CREATE INDEX%'`);

async function isValid(url: string, index = 'notes_body'): Promise<boolean | undefined> {
  return (await query(url, 'SELECT indisvalid FROM pg_index WHERE indexrelid = to_regclass($1)', [index]))[0]
    ?.indisvalid;
}

describe.each(WAYS)('connected %s', (way) => {
  test('during a build writes go on, another instance waits, the first release starts, and nothing is left', async () => {
    const logged = watchLog();
    const { direct, url } = await databaseWith({ statement_timeout: '1h' }, way);
    const commit = await hold(direct, WRITE);

    const first = migrate(url, { files: [TABLE, INDEX] });
    await waitingBuild(direct);
    const second = migrate(url, { files: [TABLE, INDEX] });
    await logged('Waiting for another instance to apply index-2');
    await query(url, WRITE);
    await query(direct, `SELECT pg_advisory_lock(hashtext('sessionward.migrate'))`);
    expect(await migrate(url, { files: [TABLE] })).toEqual([]);
    await commit();

    expect(await Promise.all([first, second])).toEqual([['index-2'], []]);
    expect(await isValid(direct)).toBe(true);
    const locks = `SELECT FROM pg_locks JOIN pg_database ON oid = database WHERE locktype = 'advisory' AND datname = current_database()`;
    await eventually(async () => expect(await query(direct, locks)).toEqual([]));
    // Each stays open, so that together they reach every session that the pooler has.
    const unchanged = `DO $$ BEGIN ASSERT current_setting('statement_timeout') = '1h'; END $$`;
    for (let count = 0; count < 5; count++) await hold(url, unchanged);
  });

  test('a column that waits behind a long transaction lets requests pass, and says so', async () => {
    const logged = watchLog();
    const { direct, url } = await databaseWith({}, way);
    const commit = await hold(direct, 'SELECT FROM notes');

    const applied = migrate(url, { files: [TABLE, COLUMN] });
    await logged('column-2 waits for a long transaction');
    await query(url, WRITE);
    await commit();

    expect(await applied).toEqual(['column-2']);
    expect(await query(url, 'SELECT * FROM notes')).toEqual([{ body: 'note', title: null }]);
  });
});

test('a column waits for a vacuum in a mode that requests do not queue behind', async () => {
  watchLog();
  const { url } = await databaseWith();
  const commit = await hold(url, 'LOCK notes IN SHARE UPDATE EXCLUSIVE MODE');

  const applied = migrate(url, { files: [TABLE, COLUMN] });
  const { mode } = await until(async () => {
    const waiting = `SELECT mode FROM pg_locks JOIN pg_stat_activity USING (pid) WHERE NOT granted AND datname = current_database()`;
    return (await query(url, waiting))[0];
  });
  await commit();

  expect([mode, await applied]).toEqual(['ShareUpdateExclusiveLock', ['column-2']]);
});

test('the invalid index that a failed build leaves is built anew', async () => {
  watchLog();
  const { url } = await databaseWith();
  const commit = await hold(url, WRITE);
  const failure = migrate(url, { files: [TABLE, INDEX] }).catch((error: unknown) => error);
  await query(url, 'SELECT pg_terminate_backend($1)', [(await waitingBuild(url)).pid]);
  expect(await failure).toBeInstanceOf(Error);
  await commit();
  expect(await isValid(url)).toBe(false);

  expect(await migrate(url, { files: [TABLE, INDEX] })).toEqual(['index-2']);
  expect(await isValid(url)).toBe(true);
});

test("the database's time limits do not hold for a build", async () => {
  watchLog();
  const { url } = await databaseWith({ statement_timeout: '1h', lock_timeout: '1h', transaction_timeout: '1h' });
  await query(
    url,
    `${WRITE}; CREATE FUNCTION unlimited(body text) RETURNS text IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN
      ASSERT NOT EXISTS (SELECT FROM pg_settings WHERE name LIKE '%timeout' AND setting = '3600000');
      RETURN body;
    END $$`,
  );
  const probe = parseMigration('2-probe.sql', INDEX.text.replace('(body)', '(unlimited(body))'));

  expect(await migrate(url, { files: [TABLE, probe] })).toEqual(['probe-2']);
});

test.runIf(HAS_PGBOUNCER)('behind PgBouncer they do, and the cure that the error names works', async () => {
  watchLog();
  const { direct, url } = await databaseWith({ lock_timeout: '500ms' }, 'through PgBouncer');
  const commit = await hold(direct, WRITE);

  await expect(migrate(url, { files: [TABLE, INDEX] })).rejects.toThrow(/index-2 .*lock timeout.*direct DATABASE_URL/);
  await commit();

  expect(await migrate(direct, { files: [TABLE, INDEX] })).toEqual(['index-2']);
  expect(await isValid(direct)).toBe(true);
});

test('an empty database is set up without waiting for any snapshot', async () => {
  const url = await createDatabase();
  await hold(url, 'SELECT');

  expect(await migrate(url, { files: [TABLE, INDEX] })).toEqual(['table-1', 'index-2']);
  expect(await isValid(url)).toBe(true);
});

test('the doctor names a pending build, SIGTERM ends a start in the middle of it, and the next start takes over', async () => {
  const env = await testEnvironment({ DATA_DIR: await temporaryFolder() });
  const url = env.DATABASE_URL!;
  await query(url, `DROP INDEX one_time_codes_provider; DELETE FROM migrations WHERE name LIKE 'code-indexes-%'`);
  // On a busy machine the doctor can run into its time limits, and report that instead.
  await eventually(async () => {
    expect((await runCli(['doctor'], env)).stdout).toMatch(/^warning +Database: .* applies: code-indexes-\d+\.$/m);
  });
  const commit = await hold(url, 'LOCK one_time_codes IN ROW EXCLUSIVE MODE');
  const instance = new Instance(env);
  onTestFinished(() => instance.dispose());

  const first = instance.start().catch((error: unknown) => error);
  await instance.logged(/^Applying code-indexes/);
  await waitingBuild(url);
  expect(await instance.stop()).toBe(0);
  expect(await first).toBeInstanceOf(Error);

  const second = instance.start();
  await instance.logged(/^Applying code-indexes/, instance.logs.length);
  await session(url, `query LIKE '%pg_stat_progress_create_index%'`);
  await commit();
  await second;
  expect(await isValid(url, 'one_time_codes_provider')).toBe(true);
});
