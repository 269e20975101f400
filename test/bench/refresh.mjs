// What a refresh costs in time and in space, beside the built checkout that BENCH_RELEASE names, if any.
import { resolve } from 'node:path';
import { load } from './load.mjs';
import { interleave, table } from './report.mjs';
import { query } from './stage.mjs';
import * as work from './work.mjs';

/** More than a session remembers of its latest refreshes, so that this state has stopped growing. */
const REFRESHES_TO_FILL = 12;
const REFRESHES_TO_WEIGH = 10;

export async function refresh(stage) {
  const { BENCH_RELEASE } = process.env;
  const builds = {
    'This build': undefined,
    ...(BENCH_RELEASE && { 'The release': resolve(BENCH_RELEASE, 'dist/cli.js') }),
  };
  const contenders = {};
  const kept = {};
  for (const [name, cli] of Object.entries(builds)) {
    const product = await stage.product({}, cli);
    kept[name] = await keptPerRefresh(product);
    const calls = work.refreshes(await work.signInUsers(product));
    contenders[name] = (options) => load(product.port, calls, options);
  }

  const results = await interleave(contenders);
  const base = results['The release']?.rate;
  table(
    'Refresh',
    ['Build', 'A second', 'Least', 'Most', 'Times the release', 'p99, ms', 'Rows kept', 'Bytes kept'],
    Object.entries(results).map(([name, { rate, least, most, p99 }]) => {
      return [name, rate, least, most, rate / base, p99, kept[name].rows, kept[name].bytes];
    }),
  );
}

async function keptPerRefresh(product) {
  const tokens = await work.signInUsers(product, 32);
  const calls = work.refreshes(tokens);
  const sizeAfter = async (refreshesEach) => {
    let left = refreshesEach * tokens.length;
    await load(product.port, (connection) => left-- > 0 && calls(connection), { seconds: 300 });
    return liveSize(product.databaseUrl);
  };
  const before = await sizeAfter(REFRESHES_TO_FILL);
  const after = await sizeAfter(REFRESHES_TO_WEIGH);
  const count = REFRESHES_TO_WEIGH * tokens.length;
  return { rows: (after.rows - before.rows) / count, bytes: (after.bytes - before.bytes) / count };
}

/** Of every table. Indexes are left out, as are the dead rows that PostgreSQL reclaims by itself. */
async function liveSize(url) {
  const { rows: tables } = await query(url, `SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
  const sizes = tables.map(({ tablename }) => `SELECT pg_column_size(t.*) AS size FROM ${tablename} t`);
  const total = `SELECT count(*)::int AS rows, sum(size)::float8 AS bytes FROM (${sizes.join(' UNION ALL ')}) sizes`;
  return (await query(url, total)).rows[0];
}
