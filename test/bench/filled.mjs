// The product on a large database, which is kept from run to run if BENCH_DATA names a folder.
import { setTimeout as sleep } from 'node:timers/promises';
import { fill } from './fill.mjs';
import { query } from './stage.mjs';

export async function filledProduct(stage, name, count, { afresh = false } = {}) {
  if (afresh) await query(stage.postgres.url, `DROP DATABASE IF EXISTS ${name}`);
  const settings = { DATABASE_URL: await stage.database(name) };
  const product = await stage.product(settings);
  if ((await query(product.databaseUrl, 'SELECT FROM sessions LIMIT 1')).rowCount > 0) return product;

  // It has made the tables, and would spend the whole fill waiting for their locks.
  process.kill(product.pid);
  await untilNone(product.databaseUrl, `application_name = 'sessionward' AND datname = current_database()`);
  await fill(product.databaseUrl, count);
  return stage.product(settings);
}

/** Lets the server finish what the preparations have left it, in every database. */
export async function settle(databaseUrl) {
  await untilNone(databaseUrl, `backend_type = 'autovacuum worker'`);
  await query(databaseUrl, 'CHECKPOINT');
}

async function untilNone(databaseUrl, condition) {
  while ((await query(databaseUrl, `SELECT FROM pg_stat_activity WHERE ${condition}`)).rowCount > 0) await sleep(200);
}
