import { randomUUID } from 'node:crypto';
import { CommandBus } from '@nestjs/cqrs';
import { expect, onTestFinished, test } from 'vitest';
import { ApplyRetention } from '../../../src/application/privacy/commands/apply-retention.js';
import { bodyOf, SERVICE_KEY, uniqueEmail } from '../../support/clients/api.js';
import { advance, useControlledClock } from '../../support/clock.js';
import { serverWith, useServer } from '../../support/server.js';
import { createDatabase } from '../../support/servers/database.js';
import { LOOPBACK_WEBHOOKS, Receiver } from '../../support/servers/receiver.js';
import { PLAIN_SQL, Relay } from '../../support/servers/relay.js';
import { until } from '../../support/waiting.js';

useControlledClock();
const api = useServer(LOOPBACK_WEBHOOKS);
const as = SERVICE_KEY;

const enable = async ({ path }: Receiver, server = api) => bodyOf(await server.post(`${path}/enable`, { as }), 200);
const untilIdle = (server = api) =>
  until(async () => (await server.sql(`SELECT FROM jobs WHERE kind = 'webhook'`)).length === 0);
const statuses = async (receiver: Receiver) => (await receiver.log()).map(({ status }) => status);

/** A receiver that has answered its first delivery with 410, and would now accept one. */
async function gone(server = api, events = ['session.created']) {
  const receiver = await Receiver.on(server, events);
  receiver.answer = 410;
  await server.hostSession();
  await receiver.disabled();
  await untilIdle(server);
  receiver.answer = 204;
  return receiver;
}

test('a 410 turns a webhook off, its deliveries wait, and turning it on sends them', async () => {
  const watcher = await Receiver.on(api, ['webhook.disabled', 'webhook.enabled']);
  const receiver = await gone();
  expect((await receiver.disabled()).disabled_at).toBe(new Date().toISOString());
  await api.hostSession();
  advance('2d');
  await untilIdle();
  expect(receiver.messages).toHaveLength(1);
  expect(await receiver.log()).toMatchObject([
    { status: 'pending', attempts: 0 },
    { status: 'pending', attempts: 1, last_status_code: 410 },
  ]);

  expect(await enable(receiver)).toMatchObject({ id: receiver.webhook.id, disabled_at: null });
  await enable(receiver);
  await untilIdle();
  expect(await statuses(receiver)).toEqual(['delivered', 'delivered']);
  expect(receiver.messages).toHaveLength(3);
  const data = { webhook_id: receiver.webhook.id };
  expect(await watcher.received(2)).toMatchObject([
    { type: 'webhook.disabled', actor: { type: 'system' }, data },
    { type: 'webhook.enabled', actor: { type: 'service' }, data },
  ]);
});

test('erasure scrubs what waits, and the news of it waits too', async () => {
  const receiver = await gone(api, ['session.created', 'user.deleted']);
  const user_id = uniqueEmail();
  await api.hostSession({ user_id });
  bodyOf(await api.post('/service/events', { as, body: { id: randomUUID(), type: 'user.deleted', user_id } }));
  await untilIdle();
  await enable(receiver);
  const naming = (await receiver.received(4)).filter((body) => JSON.stringify(body).includes(user_id));
  expect(naming).toMatchObject([{ type: 'user.deleted' }]);
});

test('a delivery waits for as long as addresses are kept', async () => {
  const receiver = await gone();
  for (const [wait, kept] of [
    ['29d', ['pending']],
    ['2d', []],
  ] as const) {
    advance(wait);
    await api.app.get(CommandBus).execute(new ApplyRetention());
    expect(await statuses(receiver)).toEqual(kept);
  }
});

test('a late 410 does not turn off a webhook that has been turned on since', async () => {
  const receiver = await Receiver.on(api, ['session.created']);
  receiver.answer = 'never';
  await Promise.all([api.hostSession(), api.hostSession(), receiver.received(2)]);
  receiver.unanswered[0]!.writeHead(410).end();
  await receiver.disabled();
  receiver.answer = 204;
  await enable(receiver);
  receiver.unanswered[1]!.writeHead(410).end();
  await untilIdle();
  expect(bodyOf(await api.get('/admin/webhooks', { as })).webhooks).toMatchObject([{ disabled_at: null }]);
  expect(await statuses(receiver)).toEqual(['delivered', 'delivered']);
});

test('thousands of waiting deliveries all get a job, and a webhook that is off can be deleted', async () => {
  const receiver = await gone();
  await api.sql(`
    INSERT INTO webhook_deliveries (id, webhook_id, job_id, event_id, event_type, payload, created_at)
    SELECT gen_random_uuid(), webhook_id, 'gone', event_id, event_type, payload, created_at
    FROM webhook_deliveries, generate_series(1, 4500)`);
  receiver.answer = 'never';
  await enable(receiver);
  expect(await api.sql('SELECT FROM webhook_deliveries JOIN jobs ON jobs.id = job_id')).toHaveLength(4501);

  await receiver.received(2);
  receiver.unanswered[0]!.writeHead(410).end();
  await receiver.disabled();
  bodyOf(await api.delete(receiver.path, { as }), 204);
});

test('an event that comes while the webhook is being turned on is not left behind', async () => {
  const relay = await Relay.to(await createDatabase());
  onTestFinished(() => relay.close());
  const server = await serverWith({ ...LOOPBACK_WEBHOOKS, ...PLAIN_SQL, DATABASE_URL: relay.url });
  const receiver = await gone(server);
  const held = relay.hold(/DELETE FROM disabled_webhooks.*COMMIT/s);
  const enabled = enable(receiver, server);
  const commit = await held;
  await server.hostSession();
  await until(() => server.lockWaiters()).finally(commit);
  await enabled;
  await untilIdle(server);
  expect(await statuses(receiver)).toEqual(['delivered', 'delivered']);
});
