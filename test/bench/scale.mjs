// Whether latency holds as the tables grow, and what a session takes on disk.
import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { filledProduct, settle } from './filled.mjs';
import { load } from './load.mjs';
import { interleave, table } from './report.mjs';
import { query } from './stage.mjs';
import * as work from './work.mjs';

const SIZES = [100_000, Number(process.env.BENCH_SESSIONS ?? 10_000_000)];
const IN_USE = 5_000;
const MOST_REVOKED = 60_000;

export async function scale(stage) {
  // Without Redis, so that every check reads the table. A run ends a good part of the smaller one's sessions.
  const small = await filledProduct(stage, 'scale_small', SIZES[0], { afresh: true });
  const large = await filledProduct(stage, `scale_${SIZES[1]}`, SIZES[1]);
  await storage(large.databaseUrl);
  const works = [await worksFor(small), await worksFor(large)];
  await settle(large.databaseUrl);

  const names = Object.keys(works[0]);
  const contenders = names.flatMap((name) =>
    [small, large].map(({ port }, index) => [`${name} ${index}`, (options) => load(port, works[index][name], options)]),
  );
  const results = await interleave(Object.fromEntries(contenders));
  const rows = names
    .filter((name) => results[`${name} 0`])
    .map((name) => {
      const [few, many] = [results[`${name} 0`], results[`${name} 1`]];
      return [name, few.p99, many.p99, many.p99 / few.p99, few.rate, many.rate];
    });
  const sizes = SIZES.map((size) => size.toLocaleString('en'));
  table(
    `By stored sessions, with ${IN_USE.toLocaleString('en')} in use`,
    ['Work', ...sizes.map((size) => `p99 at ${size}, ms`), 'Growth', ...sizes.map((size) => `A second at ${size}`)],
    rows,
  );
}

/** Ids are random, so the first few by id lie all over the table. No user has sessions in both groups. */
async function worksFor(product) {
  const { rows: inUse } = await query(
    product.databaseUrl,
    // On the device that the load claims to be, or a refresh would count as a risk.
    `SELECT id, user_id, rotation_count FROM sessions chosen
    WHERE device ->> 'os' = 'macOS'
      AND (SELECT count(*) FROM sessions WHERE user_id = chosen.user_id AND revoked_at IS NULL AND expires_at > now() + '1 h') = $1
    ORDER BY id LIMIT $2`,
    [work.SESSIONS_PER_USER, IN_USE],
  );
  assert.equal(inUse.length, IN_USE, 'Too few sessions are live. Data that was kept for days must be filled anew.');
  const { rows: spare } = await query(
    product.databaseUrl,
    `SELECT id, user_id FROM sessions WHERE revoked_at IS NULL AND user_id NOT IN (SELECT unnest($1::text[]))
    ORDER BY id DESC LIMIT $2`,
    [inUse.map(({ user_id }) => user_id), MOST_REVOKED],
  );
  await warm(product.databaseUrl, spare);
  const tokens = await takeOver(product, inUse);
  return {
    check: work.checks(tokens),
    list: work.lists(tokens),
    refresh: work.refreshes(tokens),
    revoke: () => work.revocation(spare.pop()?.id ?? assert.fail('No session is left to revoke.')),
  };
}

/** Resolves to Tokens for sessions that were filled in. Each is given a token of the first release, and refreshed. */
async function takeOver({ databaseUrl, port }, sessions) {
  const held = sessions.map((session) => ({ session, refresh_token: randomBytes(32).toString('base64url') }));
  await query(
    databaseUrl,
    `WITH unchained AS (DELETE FROM refresh_chains WHERE session_id = ANY($1))
    INSERT INTO refresh_tokens (hash, session_id, generation, salt, answered_keys)
    SELECT hash, id, rotation_count, uuid_send(id), '{}'
    FROM unnest($1::uuid[], $2::bytea[]) AS given (id, hash) JOIN sessions USING (id)`,
    [
      sessions.map(({ id }) => id),
      held.map(({ refresh_token }) => createHash('sha256').update(refresh_token).digest()),
    ],
  );
  const tokens = [];
  const calls = held.map((one) => work.refreshes([one], (answer) => tokens.push(answer))(0));
  await load(port, () => calls.pop(), { seconds: 300 });
  return tokens;
}

/** Brings the indexes, and the rows that will be revoked, into the system's cache. The warm-up does so for those in use. */
async function warm(databaseUrl, sessions) {
  await query(
    databaseUrl,
    `CREATE EXTENSION IF NOT EXISTS pg_prewarm;
    SELECT pg_prewarm(indexrelid, 'read') FROM pg_stat_user_indexes`,
  );
  await query(
    databaseUrl,
    `SELECT max(users.created_at), max(sessions.created_at) FROM users JOIN sessions ON user_id = users.id WHERE users.id = ANY($1)`,
    [sessions.map(({ user_id }) => user_id)],
  );
}

async function storage(databaseUrl) {
  const { rows } = await query(
    databaseUrl,
    `SELECT relname, pg_table_size(relid)::float8 / $1 AS rows, pg_indexes_size(relid)::float8 / $1 AS indexes,
      pg_database_size(current_database())::float8 AS whole
    FROM pg_stat_user_tables ORDER BY pg_total_relation_size(relid) DESC`,
    [SIZES[1]],
  );
  const sum = (part) => rows.reduce((total, row) => total + row[part], 0);
  table(
    `Bytes for each session, in a database of ${(rows[0].whole / 1e9).toFixed(1)} GB`,
    ['Table', 'Rows', 'Indexes', 'Together'],
    [...rows, { relname: 'All', rows: sum('rows'), indexes: sum('indexes') }]
      .map(({ relname, rows, indexes }) => [relname, rows, indexes, rows + indexes])
      .filter((row) => row[3] >= 5),
  );
}
