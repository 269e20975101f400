// Events from each real broker: how soon one takes effect, and how fast a backlog drains.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Nats, Rabbit } from '../support/servers/brokers.mjs';
import { median, table } from './report.mjs';
import { KEY, query, residentMb } from './stage.mjs';
import * as work from './work.mjs';

const [SAMPLES, BACKLOG] = [50, 10_000];

export async function brokers(stage) {
  const rows = [];
  for (const [name, Kind] of Object.entries({ RabbitMQ: Rabbit, NATS: Nats })) {
    const broker = new Kind(Kind.given);
    try {
      rows.push([name, ...(await measure(stage, await broker.start()))]);
    } finally {
      await broker.dispose();
    }
  }
  const delay = ['Refused after, ms: median', 'Most'];
  const backlog = ['Drained a second', 'MB at each quarter'];
  table('Events from a broker', ['Broker', ...delay, ...backlog], rows);
}

async function measure(stage, broker) {
  const signer = await stage.product();
  const tokens = await work.signInUsers(signer, BACKLOG / work.SESSIONS_PER_USER);
  // As autovacuum would. Statistics of a table that is still empty would have it scanned whole as it fills.
  await query(signer.databaseUrl, 'ANALYZE users, devices, sessions, host_sign_ins');
  const inbox = `bench${randomUUID().slice(0, 8)}.inbox`;
  const change = (user_id) => broker.send(inbox, { id: randomUUID(), type: 'password.changed', user_id });
  await broker.declare(inbox);
  const users = [...new Set(tokens.map(({ session }) => session.user_id))];
  for (let sent = 0; sent < BACKLOG; sent += users.length) await Promise.all(users.map(change));

  const { url, pid } = await stage.product({
    DATABASE_URL: signer.databaseUrl,
    REDIS_URL: await stage.redis(),
    BROKER_URL: broker.url,
    BROKER_INBOX: inbox,
  });
  const memory = [];
  const beganMs = performance.now();
  const appliedBefore = await applied(url);
  for (let done = 0; done < BACKLOG; await sleep(250)) {
    done = await applied(url);
    if (done >= ((memory.length + 1) * BACKLOG) / 4) memory.push(Math.round(residentMb(pid)));
    if (performance.now() - beganMs > 300_000) throw new Error('The backlog was not drained.');
  }
  const rate = ((BACKLOG - appliedBefore) * 1000) / (performance.now() - beganMs);

  const delays = [];
  while (delays.length < SAMPLES) delays.push(await delayOfRefusal(url, change));
  const delay = [median(delays), Math.max(...delays)];
  return [...delay, rate, memory.join(', ')];
}

async function applied(url) {
  const metrics = await (await fetch(`${url}/metrics`, { headers: work.bearer(KEY) })).text();
  return Number(/broker_messages_total\{outcome="applied"\} (\d+)/.exec(metrics)?.[1] ?? 0);
}

async function delayOfRefusal(url, change) {
  const user_id = randomUUID();
  const headers = { ...work.bearer(KEY), 'content-type': 'application/json' };
  const body = JSON.stringify({ user_id });
  const { access_token } = await (
    await fetch(`${url}/api/v1/service/sessions`, { method: 'POST', headers, body })
  ).json();
  const check = async () =>
    (await fetch(`${url}/api/v1/verify`, { method: 'HEAD', headers: work.bearer(access_token) })).status;
  if ((await check()) !== 200) throw new Error('A live session was refused.');
  const beganMs = performance.now();
  await change(user_id);
  while ((await check()) !== 401) if (performance.now() - beganMs > 30_000) throw new Error('An event was lost.');
  return performance.now() - beganMs;
}
