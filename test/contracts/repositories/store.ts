import { test as base, expect } from 'vitest';
import { systemOrigin } from '../../../src/application/kernel/origin.js';
import type { Settings } from '../../../src/config/settings.js';
import { User, type UserState } from '../../../src/domain/users/user.js';
import { PostgresTransaction } from '../../../src/infrastructure/postgres/kernel/transaction.js';
import { Database } from '../../../src/infrastructure/postgres/plumbing/database.js';
import { migrate } from '../../../src/infrastructure/postgres/plumbing/migrate.js';
import { sql } from '../../../src/infrastructure/postgres/plumbing/sql.js';
import { createDatabase } from '../../support/servers/database.js';
import { filledUser, time } from './entities.js';

export const FIRST_PAGE = { limit: 10 };

let sharedUrl: Promise<string> | undefined;

/** The tests of a worker share one database, and keep apart by their random ids. */
export const test = base.extend<{ db: Database; tx: PostgresTransaction; user: UserState }>({
  // eslint-disable-next-line no-empty-pattern -- Vitest reads a fixture's needs from this pattern.
  db: async ({}, use) => {
    sharedUrl ??= createDatabase().then((url) => migrate(url).then(() => url));
    const db = await Database.connect(await sharedUrl, { databasePoolSize: 1, preparedStatements: true } as Settings);
    await use(db);
    await db.close();
  },
  // Each statement commits, so that the read side sees it.
  tx: ({ db }, use) => use(new PostgresTransaction(db, systemOrigin(time()), { now: time }, false)),
  user: async ({ tx }, use) => {
    const user = filledUser();
    await tx.users.add(new User(user));
    await use(user);
  },
});

/** Fails unless the table has a column for each field, and no other. */
export async function expectColumns(db: Database, table: string, fields: string[]): Promise<void> {
  const columns = await db.rows<{ name: string }>(
    sql`SELECT column_name::text AS name FROM information_schema.columns WHERE table_name = ${table}`,
  );
  const wanted = fields.map((field) => field.replace(/[A-Z]/g, '_$&').toLowerCase());
  expect(columns.map(({ name }) => name).sort()).toEqual(wanted.sort());
}
