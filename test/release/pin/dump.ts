import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { query } from '../../support/servers/database.js';

/** TypeORM makes this one itself. */
const MIGRATIONS_TABLE =
  'CREATE TABLE migrations (id serial PRIMARY KEY, "timestamp" bigint NOT NULL, name varchar NOT NULL);';

/** The release's own schema, then every row, as SQL that needs no psql. The embedded database has no pg_dump. */
export async function dump(url: string, migrationsFolder: string): Promise<string> {
  const parts = ['-- Written by test/release/pin/pin.ts. Every user and secret is made up.', MIGRATIONS_TABLE];
  // The dump is loaded as one transaction, in which nothing can be built concurrently.
  for (const file of (await readdir(migrationsFolder)).sort())
    parts.push((await readFile(join(migrationsFolder, file), 'utf8')).replaceAll(' CONCURRENTLY', ''));

  // In the order of their creation, which puts a table after those that it refers to.
  const tables = await query(
    url,
    `SELECT relid::regclass::text AS name, array_agg(quote_ident(attname) ORDER BY attnum) AS columns
     FROM pg_stat_user_tables JOIN pg_attribute ON attrelid = relid AND attnum > 0 AND NOT attisdropped
     GROUP BY relid ORDER BY relid`,
  );
  for (const { name, columns } of tables) {
    const literals = columns.map((column: string) => `quote_nullable(${column})`);
    const rows = await query(url, `SELECT concat_ws(', ', ${literals}) AS row FROM ${name}`);
    if (rows.length === 0) throw new Error(`Nothing in populate.ts writes to ${name}.`);
    const values = rows.map(({ row }) => `(${row})`).join(',\n');
    parts.push(`INSERT INTO ${name} (${columns.join(', ')}) OVERRIDING SYSTEM VALUE VALUES\n${values};`);
  }

  for (const { sequencename, last_value } of await query(url, 'SELECT * FROM pg_sequences WHERE last_value > 0'))
    parts.push(`SELECT setval('${sequencename}', ${last_value});`);
  return `${parts.join('\n\n')}\n`;
}
