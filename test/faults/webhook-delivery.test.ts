import { expect, test } from 'vitest';
import { instanceWith } from '../support/instance.js';
import { query } from '../support/servers/database.js';
import { LOOPBACK_WEBHOOKS, Receiver } from '../support/servers/receiver.js';

test('a webhook arrives under the same id after kill -9, whether or not its delivery had begun', async () => {
  const instance = await instanceWith(LOOPBACK_WEBHOOKS);
  const sql = (text: string) => query(instance.env.DATABASE_URL!, text);
  const receiver = await Receiver.on(instance, ['session.created']);

  // Four deliveries that hang fill the webhook's lane, so the fifth is committed and cannot begin.
  receiver.answer = 'never';
  for (let count = 0; count < 5; count++) await instance.hostSession();
  await receiver.received(4);
  await instance.kill();

  const jobs = await sql(`SELECT attempts, run_at < now() + interval '2 minutes' AS soon FROM jobs
    WHERE kind = 'webhook' ORDER BY attempts`);
  expect(jobs).toEqual([0, 1, 1, 1, 1].map((attempts) => ({ attempts, soon: true })));
  const interrupted = receiver.messages.splice(0);

  receiver.answer = 204;
  await instance.start();
  await receiver.received(1);
  // Stands in for waiting until the dead process's leases run out.
  await sql(`UPDATE jobs SET run_at = now() WHERE kind = 'webhook'`);
  await receiver.received(5);

  const events = await sql(`SELECT id FROM audit_events WHERE type = 'session.created'`);
  expect(receiver.messages.map(({ id }) => id).sort()).toEqual(events.map(({ id }) => id).sort());
  expect(receiver.messages).toEqual(expect.arrayContaining(interrupted));
});

test('an instance sends a timeout by itself', async () => {
  const instance = await instanceWith(LOOPBACK_WEBHOOKS);
  const receiver = await Receiver.on(instance, ['session.expired']);
  const { session } = await instance.hostSession();
  await query(instance.env.DATABASE_URL!, `UPDATE sessions SET expires_at = now() - interval '1 min'`);
  expect(await receiver.received()).toMatchObject([{ session_id: session.id, data: { reason: 'idle_timeout' } }]);
});
