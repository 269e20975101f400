import { Logger } from '@nestjs/common';
import pg from 'pg';
import { expect, onTestFinished, test, vi } from 'vitest';
import { migrate } from '../../src/infrastructure/postgres/plumbing/migrate.js';
import {
  type MigrationFile,
  parseMigration,
  readMigrations,
  statementsOf,
} from '../../src/infrastructure/postgres/plumbing/migration-files.js';
import { createDatabase, createMigratedDatabase, query } from '../support/servers/database.js';
import { FORMATS, pinned } from './pinned.js';

/** These have a handful of rows, however large the site. */
const SMALL_TABLES = ['installation', 'signing_keys', 'webhooks', 'migrations'];
const CONCURRENT_FORM =
  /^(CREATE (UNIQUE )?INDEX CONCURRENTLY IF NOT EXISTS \w+\s+ON\s|DROP INDEX CONCURRENTLY IF EXISTS \w+$)/;

/** The last release's database, with a client of its own. */
async function released(): Promise<pg.Client> {
  const client = new pg.Client(await createDatabase());
  await client.connect();
  onTestFinished(() => client.end());
  await client.query(pinned(FORMATS.at(-1)!, 'dump.sql'));
  return client;
}

/** Applies the files, and lists what each does to the release's tables that would hold requests up. */
async function offences(db: pg.Client, files: MigrationFile[]): Promise<string[]> {
  const tables = (await db.query('SELECT relname FROM pg_stat_user_tables')).rows.map(({ relname }) => relname);
  // The counts may include earlier transactions', so only their difference tells.
  const observe = async () => {
    const { rows } = await db.query(
      `SELECT relname AS name, seq_tup_read + coalesce(idx_tup_fetch, 0) AS reads, n_tup_upd + n_tup_del AS writes,
        ARRAY(SELECT mode FROM pg_locks WHERE relation = relid AND pid = pg_backend_pid()) AS modes
      FROM pg_stat_xact_user_tables WHERE relname = ANY($1) ORDER BY relname`,
      [tables],
    );
    return rows;
  };

  const found: string[] = [];
  for (const file of files) {
    const report = (offence: string) => found.push(`${file.name} ${offence}`);
    if (file.isConcurrent) {
      for (const statement of statementsOf(file)) {
        if (CONCURRENT_FORM.test(statement)) await db.query(statement);
        else report('has a statement that cannot be repeated');
      }
      continue;
    }

    await db.query('BEGIN');
    const before = await observe();
    await db.query(file.text);
    const after = await observe();
    await db.query('COMMIT');

    const locked = after.filter(({ modes }) =>
      modes.some((mode: string) => /^(Share|ShareRowExclusive|Exclusive|AccessExclusive)Lock$/.test(mode)),
    );
    if (locked.length > 1) report(`locks ${locked.map(({ name }) => name).join(' and ')} together`);
    for (const [index, { name, reads, writes, modes }] of after.entries()) {
      const firstUse = file.text.split(';').find((statement) => new RegExp(`\\b${name}\\b`).test(statement));
      if (modes.includes('AccessExclusiveLock') && firstUse && !firstUse.includes(`ALTER TABLE ${name}`))
        report(`strengthens its lock on ${name}`);
      if (SMALL_TABLES.includes(name)) continue;
      // One row of several may be read, as EXISTS does.
      const mostReads = (await db.query(`SELECT FROM ${name} LIMIT 2`)).rows.length === 2 ? 1 : 0;
      if (writes !== before[index].writes) report(`changes rows of ${name}`);
      else if (locked.length > 0 && reads - before[index].reads > mostReads) report(`reads ${name} under a lock`);
    }
  }
  return found;
}

test('no migration since the last release holds requests up', async () => {
  const db = await released();
  const applied = (await db.query('SELECT name FROM migrations')).rows.map(({ name }) => name);
  const files = (await readMigrations()).filter(({ name }) => !applied.includes(name));

  expect(await offences(db, files)).toEqual([]);
});

test('each way to hold them up is noticed', async () => {
  const bad = {
    index: 'CREATE INDEX ON sessions (name)',
    rewrite: 'ALTER TABLE devices ADD luck float8 DEFAULT random()',
    update: `UPDATE users SET name = 'x'`,
    backfill: 'CREATE TABLE a (id text REFERENCES users); INSERT INTO a SELECT id FROM users',
    pair: 'ALTER TABLE sessions ADD b text; ALTER TABLE users ADD b text',
    upgrade: 'CREATE TABLE c (id uuid REFERENCES sessions); ALTER TABLE sessions ADD c text',
    unnamed: 'CREATE INDEX CONCURRENTLY ON sessions (name)',
  };
  const files = Object.entries(bad).map(([name, text]) => parseMigration(name, text));

  expect(await offences(await released(), files)).toEqual([
    'index reads sessions under a lock',
    'rewrite reads devices under a lock',
    'update changes rows of users',
    'backfill reads users under a lock',
    'pair locks sessions and users together',
    'upgrade strengthens its lock on sessions',
    'unnamed has a statement that cannot be repeated',
  ]);
});

test('the migrations that may run twice apply to a database that has their changes', async () => {
  const log = vi.spyOn(Logger.prototype, 'log').mockReturnValue();
  onTestFinished(() => log.mockRestore());
  const url = await createMigratedDatabase();
  const reset = (at: string) =>
    `(gen_random_uuid(), 'password.changed', '${at}', 'ada', 'user', '{"reason": "password_reset"}')`;
  await query(
    url,
    `INSERT INTO users (id, source, role, tier, created_at) VALUES ('ada', 'built_in', 'user', 'essential', now());
    INSERT INTO audit_events (id, type, occurred_at, user_id, actor_type, data) VALUES ${reset('2020-01-01Z')}, ${reset('2020-02-02Z')}`,
  );

  // The second time, the backfill finds its row there too.
  for (let round = 0; round < 2; round++) {
    await query(url, 'DELETE FROM migrations WHERE "timestamp" BETWEEN 1797955000000 AND 1797955300000');
    expect(await migrate(url)).toHaveLength(4);
    expect(await query(url, 'SELECT * FROM password_resets')).toEqual([
      { user_id: 'ada', reset_at: new Date('2020-02-02T00:00Z') },
    ]);
  }
});
