// The release serves a steady load from a large database while this build migrates it and starts beside it.
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { clearInterval, setInterval } from 'node:timers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import { migrate } from '../../dist/infrastructure/postgres/plumbing/migrate.js';
import { fill } from './fill.mjs';
import { SECONDS, table } from './report.mjs';
import { KEY, query } from './stage.mjs';
import { bearer, signInUsers } from './work.mjs';

const RELEASE = process.env.BENCH_RELEASE;
const SESSIONS = Number(process.env.BENCH_SESSIONS ?? 1_000_000);
const PER_SECOND = { check: 100, list: 20, refresh: 20, 'sign-in': 20 };

export async function upgrade(stage) {
  if (!RELEASE) return console.log('\nSkipped upgrade: set BENCH_RELEASE to a built checkout of the last release.');
  Logger.overrideLogger(['warn', 'error']);
  const startRelease = (settings) => stage.product(settings, join(RELEASE, 'dist/cli.js'));
  const { databaseUrl, pid } = await startRelease();
  process.kill(pid);
  await fill(databaseUrl, SESSIONS);
  const copyUrl = `${databaseUrl}_copy`;
  await query(
    stage.postgres.url,
    `CREATE DATABASE ${nameOf(copyUrl)} TEMPLATE ${nameOf(databaseUrl)} STRATEGY FILE_COPY`,
  );

  for (const [prepared, DATABASE_URL] of Object.entries({ on: databaseUrl, off: copyUrl })) {
    const release = await startRelease({ DATABASE_URL, DATABASE_PREPARED_STATEMENTS: prepared });
    const calls = callsTo(release, await signInUsers(release));
    await under(calls, () => sleep(SECONDS * 1000));

    let successor;
    const phases = {
      Before: await under(calls, () => sleep(2 * SECONDS * 1000)),
      Migrating: await under(calls, () => migrate(DATABASE_URL)),
      'This build starts and runs': await under(calls, async () => {
        successor = await stage.product({ DATABASE_URL });
        await sleep(2 * SECONDS * 1000);
      }),
    };
    for (const { pid } of [release, successor]) process.kill(pid);

    table(
      `An upgrade of ${SESSIONS.toLocaleString('en')} sessions, with the release's prepared statements ${prepared}`,
      ['Phase', 'Seconds', 'Requests', 'p99, ms', 'Longest, ms', 'Failed'],
      Object.entries(phases).map(([name, figures]) => [name, ...figures]),
    );
  }
}

const nameOf = (databaseUrl) => new URL(databaseUrl).pathname.slice(1);

/** Unlike those of work.mjs, these survive a failure, so that it can be counted. */
function callsTo({ url }, tokens) {
  const send = async (path, token, body) => {
    const response = await fetch(`${url}/api/v1${path}`, {
      headers: { ...(token && bearer(token)), ...(body && { 'content-type': 'application/json' }) },
      ...(body && { method: 'POST', body: JSON.stringify(body) }),
      signal: globalThis.AbortSignal.timeout(30_000),
    });
    return { status: response.status, answer: await response.json() };
  };
  const any = () => tokens[Math.floor(Math.random() * tokens.length)].access_token;
  const unspent = tokens.map(({ refresh_token }) => refresh_token);

  return {
    check: () => send('/verify', any()),
    list: () => send('/sessions', any()),
    'sign-in': () => send('/service/sessions', KEY, { user_id: randomUUID() }),
    async refresh() {
      const refresh_token = unspent.shift();
      const outcome = await send('/tokens/refresh', null, { refresh_token });
      unspent.push(outcome.answer.refresh_token ?? refresh_token);
      return outcome;
    },
  };
}

/** Requests leave on a schedule, whether earlier ones are answered or not, so a stall counts for all that it delays. */
async function under(calls, work) {
  const latencies = [];
  const failures = {};
  const sent = [];
  const time = async (kind) => {
    const sentAt = performance.now();
    const { status } = await calls[kind]().catch(() => ({ status: 'no answer' }));
    latencies.push(performance.now() - sentAt);
    if (![200, 201].includes(status)) failures[status] = (failures[status] ?? 0) + 1;
  };

  const began = performance.now();
  const timers = Object.entries(PER_SECOND).map(([kind, rate]) =>
    setInterval(() => sent.push(time(kind)), 1000 / rate),
  );
  await work().finally(() => timers.forEach(clearInterval));
  const seconds = (performance.now() - began) / 1000;
  await Promise.all(sent);

  latencies.sort((a, b) => a - b);
  const failed = Object.entries(failures).map(([status, count]) => `${count} with ${status}`);
  return [
    seconds,
    sent.length,
    latencies[Math.floor(0.99 * sent.length)],
    latencies.at(-1),
    failed.join(', ') || 'None',
  ];
}
