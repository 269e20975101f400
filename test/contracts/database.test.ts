import { describe, expect, onTestFinished, test, type TestContext } from 'vitest';
import { Settings } from '../../src/config/settings.js';
import { Database } from '../../src/infrastructure/postgres/plumbing/database.js';
import { sql, Sql } from '../../src/infrastructure/postgres/plumbing/sql.js';
import { createDatabase, query } from '../support/servers/database.js';
import { HAS_PGBOUNCER, startPgBouncer } from '../support/servers/pgbouncer.js';

test.each([
  ['the server refuses', sql`INSERT INTO notes VALUES (${'not JSON'})`, /invalid input syntax/],
  ['cannot be encoded', sql`INSERT INTO notes VALUES (${{ count: BigInt(1) }})`, /BigInt/],
])('a waiting write that %s fails its whole transaction, and not the next', async (_how, bad, message) => {
  const settings = { databasePoolSize: 1, preparedStatements: true } as Settings;
  const db = await Database.connect(await createDatabase(), settings);
  onTestFinished(() => db.close());
  await db.run(sql`CREATE TABLE notes (note jsonb)`);
  const first = sql`INSERT INTO notes VALUES (${{ at: 'first' }})`;
  const last = sql`INSERT INTO notes (note) VALUES (${{ at: 'last' }})`;
  const commit = (...writes: Sql[]) =>
    db.prepared.transaction(async (tx) => {
      for (const write of writes) await tx.write(write);
    });

  await expect(commit(first, bad, last)).rejects.toThrow(message);
  expect(await db.rows(sql`SELECT * FROM notes`)).toEqual([]);
  await commit(first, last);
  expect(await db.rows(sql`SELECT * FROM notes`)).toEqual([{ note: { at: 'first' } }, { note: { at: 'last' } }]);
});

test('a statement with * survives a new column inside a transaction, and one that names its columns is prepared', async () => {
  const url = await createDatabase();
  const db = await Database.connect(url, { databasePoolSize: 1, preparedStatements: true } as Settings);
  onTestFinished(() => db.close());
  await db.run(sql`CREATE TABLE notes (id int)`);
  const statements = [
    sql`SELECT * FROM notes`,
    sql`SELECT 1, notes.* FROM notes`,
    sql`DELETE FROM notes RETURNING *`,
    sql`SELECT count(*) FROM notes`,
  ];
  for (const statement of statements) await db.prepared.run(statement);

  await db.prepared.transaction(async (tx) => {
    await tx.run(sql`SELECT 1`);
    await query(url, 'ALTER TABLE notes ADD later text');
    for (const statement of statements) await tx.run(statement);
  });

  const prepared = await db.rows(sql`SELECT statement FROM pg_prepared_statements WHERE statement LIKE '%notes%'`);
  expect(prepared).toEqual([{ statement: 'SELECT count(*) FROM notes' }]);
});

// These wait out the real limits, so they do it side by side.
describe.concurrent.each(HAS_PGBOUNCER ? ['directly', 'through PgBouncer'] : ['directly'])('connected %s', (way) => {
  async function connect({ onTestFinished }: TestContext) {
    const url = await createDatabase();
    const pooler = way === 'directly' ? null : await startPgBouncer(url);
    if (pooler) onTestFinished(pooler.stop);
    const db = await Database.connect(pooler?.url ?? url, {
      databasePoolSize: 3,
      preparedStatements: true,
    } as Settings);
    onTestFinished(() => db.close());
    return { db, url };
  }

  test('the server ends a slow statement, unless it is meant to be long', async (context) => {
    const { db } = await connect(context);
    const slow = sql`SELECT pg_sleep(15.5)`;
    const outcomes = await Promise.allSettled([
      db.run(slow),
      db.transaction((tx) => tx.run(slow)),
      db.transaction((tx) => tx.allowLongStatements().then(() => tx.run(slow))),
    ]);
    const cancelled = { reason: { code: 'unavailable', cause: { code: '57014' } } };
    expect(outcomes).toMatchObject([cancelled, cancelled, { value: 1 }]);
  });

  test('statements that are sent at once commit together, or not at all', async (context) => {
    const { db } = await connect(context);
    await db.run(sql`CREATE TABLE counts (count int)`);
    const add = (...counts: unknown[]) =>
      db.prepared.atOnce((tx) => Promise.all(counts.map((count) => tx.run(sql`INSERT INTO counts VALUES (${count})`))));
    await expect(add(1, 'two', 3)).rejects.toThrow('invalid input syntax');
    expect(await add(4, 5)).toEqual([1, 1]);
    expect(await db.rows(sql`SELECT count FROM counts`)).toEqual([{ count: 4 }, { count: 5 }]);
  });

  test('the server takes its locks from a frozen instance', async (context) => {
    const { db, url } = await connect(context);
    const frozen = db.transaction(async (tx) => {
      await tx.run(sql`SELECT pg_advisory_xact_lock(1)`);
      await query(url, 'SELECT pg_advisory_xact_lock(1)');
    });
    await expect(frozen).rejects.toMatchObject({ code: 'unavailable' });
    expect(await db.run(sql`SELECT 1`)).toBe(1);
  });
});
