// How soon a timeout is heard of, and what checks pay while cleanup runs.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { fill } from './fill.mjs';
import { load } from './load.mjs';
import { median, SECONDS, table } from './report.mjs';
import { KEY, query } from './stage.mjs';
import * as work from './work.mjs';

const SESSIONS = Number(process.env.BENCH_SESSIONS ?? 1_000_000);
const DUE = Math.round(0.03 * SESSIONS);
const TIMEOUTS = 100;

export async function cleanup(stage) {
  await timeouts(stage);
  await checksDuringCleanup(stage);
}

async function timeouts(stage) {
  const product = await stage.product({ SESSION_IDLE_TIMEOUT: '5s', WEBHOOK_ALLOWED_NETWORKS: '127.0.0.1/32' });
  const heard = new Map();
  const receiver = createServer(async (request, response) => {
    const event = await json(request);
    heard.set(event.session_id, { audited: Date.parse(event.occurred_at), arrived: Date.now() });
    response.writeHead(204).end();
  });
  await once(receiver.listen(0, '127.0.0.1'), 'listening');
  try {
    const url = `http://127.0.0.1:${receiver.address().port}`;
    await post(product, 'admin/webhooks', { url, events: ['session.expired'] });
    const sessions = [];
    // Over 10 s, so that they meet the sweeper at every point of its round.
    for (let n = 0; n < TIMEOUTS; n++, await sleep(10_000 / TIMEOUTS)) {
      sessions.push((await post(product, 'service/sessions', { user_id: `idle-${n}` })).session);
    }
    for (const limit = Date.now() + 120_000; heard.size < TIMEOUTS; await sleep(100)) {
      assert(Date.now() < limit, `Only ${heard.size} of ${TIMEOUTS} timeouts were sent.`);
    }
    const row = (name, moment) => {
      const delays = sessions.map(({ id, expires_at }) => (heard.get(id)[moment] - Date.parse(expires_at)) / 1000);
      return [name, median(delays), Math.max(...delays)];
    };
    table(
      `Seconds from a timeout, of ${TIMEOUTS}`,
      ['To', 'Median', 'Longest'],
      [row('its audit row', 'audited'), row('its webhook', 'arrived')],
    );
  } finally {
    receiver.close().closeAllConnections();
  }
}

async function post({ url }, path, body) {
  const headers = { ...work.bearer(KEY), 'content-type': 'application/json' };
  const response = await fetch(`${url}/api/v1/${path}`, { method: 'POST', headers, body: JSON.stringify(body) });
  assert.equal(response.status, 201);
  return response.json();
}

async function checksDuringCleanup(stage) {
  const product = await stage.product({ REDIS_URL: await stage.redis() });
  const { port, databaseUrl } = product;
  await fill(databaseUrl, SESSIONS);
  await query(
    databaseUrl,
    `UPDATE sessions SET revoked_at = revoked_at - interval '100 d'
    WHERE id IN (SELECT id FROM sessions WHERE revoked_at IS NOT NULL ORDER BY id LIMIT ${DUE})`,
  );
  await query(databaseUrl, 'VACUUM ANALYZE sessions');
  await query(databaseUrl, 'CHECKPOINT');
  const checks = work.checks(await work.signInUsers(product));
  const usual = () => load(port, checks, { seconds: 3 * SECONDS });

  // The first run warms the code and the cache.
  await usual();
  const before = await usual();
  let isRunning = true;
  const [seconds, during] = await Promise.all([
    runDailyJob(databaseUrl).finally(() => (isRunning = false)),
    load(port, (connection) => isRunning && checks(connection), { seconds: 600 }),
  ]);
  const afterwards = await usual();
  const left = await query(databaseUrl, `SELECT FROM sessions WHERE revoked_at < now() - interval '90 d'`);
  assert.equal(left.rowCount, 0);

  const growth = during.p99 / ((before.p99 + afterwards.p99) / 2);
  table(
    `Checks, and a cleanup that deletes ${DUE.toLocaleString('en')} of ${SESSIONS.toLocaleString('en')} sessions`,
    ['When', 'A second', 'p99, ms', 'Longest, ms', 'Times the usual p99'],
    [
      ['before', before.rate, before.p99, before.max, ''],
      ['during', during.rate, during.p99, during.max, growth],
      ['after', afterwards.rate, afterwards.p99, afterwards.max, ''],
    ],
  );
  table(
    'Seconds that a cleanup takes',
    ['Cleanup', 'Seconds'],
    [
      ['that one, under the checks', seconds],
      ['with nothing due', await runDailyJob(databaseUrl)],
    ],
  );
}

/** Has the server run its daily cleanup now. Resolves to the seconds from its claim of the job to the job's end. */
async function runDailyJob(databaseUrl) {
  const db = new pg.Client(databaseUrl);
  await db.connect();
  const holds = async (condition, everyMs) => {
    const statement = `SELECT FROM jobs WHERE id = 'retention' AND ${condition}`;
    for (const limit = Date.now() + 600_000; (await db.query(statement)).rowCount === 0; await sleep(everyMs)) {
      assert(Date.now() < limit, 'The cleanup did not end.');
    }
    return performance.now();
  };
  try {
    await db.query(`UPDATE jobs SET run_at = '2000-01-01 00:00Z', attempts = 0 WHERE id = 'retention'`);
    const began = await holds('attempts > 0', 5);
    return ((await holds(`(run_at AT TIME ZONE 'UTC')::time = '02:00'`, 20)) - began) / 1000;
  } finally {
    await db.end();
  }
}
