import { CommandBus } from '@nestjs/cqrs';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { ActivityRecorder } from '../../../src/application/sessions/activity-recorder.js';
import { StoreTimeouts } from '../../../src/application/sessions/commands/store-timeouts.js';
import { MassRevocations } from '../../../src/application/sessions/ports/mass-revocations.js';
import { bodyOf, SERVICE_KEY as as } from '../../support/clients/api.js';
import { advance, useControlledClock } from '../../support/clock.js';
import { revoke } from '../../support/fleet.js';
import { type Env, serverWithoutCleanup, type TestServer } from '../../support/server.js';
import { LOOPBACK_WEBHOOKS, Receiver } from '../../support/servers/receiver.js';
import { until } from '../../support/waiting.js';

useControlledClock();

const start = (env: Env = {}) => serverWithoutCleanup({ ...LOOPBACK_WEBHOOKS, SESSION_IDLE_TIMEOUT: '10m', ...env });

const sweep = (on: TestServer) => on.app.get(CommandBus).execute(new StoreTimeouts());

async function endings(on: TestServer, { session }: any) {
  const { events } = bodyOf(await on.get(`/admin/audit?session_id=${session.id}&type=session.revoked`, { as }));
  return events.map(({ data }: any) => data.reason);
}

function copy(on: TestServer, { session }: any, count: number) {
  return on.sql(
    `INSERT INTO sessions SELECT copy.* FROM sessions s, generate_series(1, $2::int) n,
      jsonb_populate_record(s, jsonb_build_object('id', md5(n::text))) copy WHERE s.id = $1`,
    [session.id, count],
  );
}

async function transactionOn(on: TestServer) {
  const client = new pg.Client(on.env.DATABASE_URL);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query('BEGIN');
  return client;
}

test.each([
  ['idle_timeout', {}],
  ['expired', { session_expires_in: 600 }],
])('%s is audited as session.revoked, and sent as session.expired', async (reason, fields) => {
  const server = await start();
  const tokens = await server.hostSession(fields);
  const receiver = await Receiver.on(server, ['session.expired']);
  const ofRevocations = await Receiver.on(server, ['session.revoked']);
  advance('11m');
  expect([await sweep(server), await sweep(server)]).toEqual([1, 0]);

  const { events } = bodyOf(await server.get('/admin/audit?type=session.revoked', { as }));
  expect(events).toMatchObject([{ session_id: tokens.session.id, actor: { type: 'system' }, ip_address: null }]);
  expect(events[0].data).toEqual({ reason, revoked_by: 'system' });
  expect(await receiver.received()).toEqual([
    { ...events[0], type: 'session.expired', timestamp: events[0].occurred_at },
  ]);
  expect(await receiver.log()).toMatchObject([{ event_type: 'session.expired' }]);
  expect(await ofRevocations.log()).toEqual([]);
  expect(await server.check(tokens)).toMatch(/expired/);
});

test('a refresh puts the timeout off and writes no check, and a revoked session is left as it ended', async () => {
  const server = await start();
  const [used, revoked] = [await server.hostSession(), await server.hostSession()];
  const checks = () => server.sql('SELECT ctid, * FROM timeout_checks ORDER BY session_id');
  const before = await checks();
  advance('9m');
  bodyOf(await server.refresh(used));
  await revoke(server, revoked);
  expect(await checks()).toEqual(before);

  advance('2m');
  expect(await sweep(server)).toBe(0);
  advance('9m');
  expect(await sweep(server)).toBe(1);
  expect([await endings(server, used), await endings(server, revoked)]).toEqual([['idle_timeout'], ['user_logout']]);
  expect(await checks()).toEqual([]);
});

test('a timeout that shorter settings bring forward is on time, and stored once', async () => {
  const server = await start({ SESSION_IDLE_TIMEOUT: '1h' });
  const tokens = await server.hostSession();
  await server.restart({ SESSION_IDLE_TIMEOUT: '20m' });
  bodyOf(await server.refresh(tokens));
  advance('21m');
  expect(await sweep(server)).toBe(1);
  advance('1h');
  expect(await sweep(server)).toBe(0);
  expect(await endings(server, tokens)).toEqual(['idle_timeout']);
});

test('another instance has ten seconds to write the activity that it has gathered', async () => {
  const server = await start();
  const tokens = await server.hostSession();
  advance('599s');
  const seenAt = new Date();
  advance('10s');
  expect(await sweep(server)).toBe(0);

  // This instance's own may be older, as after an outage.
  advance('1m');
  const activity = server.app.get(ActivityRecorder);
  await activity.onApplicationShutdown();
  activity.note(tokens.session.id, seenAt);
  expect(await sweep(server)).toBe(0);
  bodyOf(await server.refresh(tokens));
});

test('a session that a request holds is not waited for, and is looked at again', async () => {
  const server = await start();
  const [held, free] = [await server.hostSession(), await server.hostSession()];
  const request = await transactionOn(server);
  await request.query('SELECT FROM sessions WHERE id = $1 FOR NO KEY UPDATE', [held.session.id]);
  advance('11m');
  expect(await sweep(server)).toBe(1);
  expect([await endings(server, held), await endings(server, free)]).toEqual([[], ['idle_timeout']]);

  await request.query('COMMIT');
  advance('10s');
  expect(await sweep(server)).toBe(1);
});

test('instances that sweep at once store each timeout once', async () => {
  const first = await start();
  const second = await start({ DATABASE_URL: first.env.DATABASE_URL! });
  await copy(first, await first.hostSession(), 449);
  // Each session gets a second check.
  await first.sql(`UPDATE sessions SET expires_at = expires_at - interval '1 s'`);
  advance('11m');
  const counts = await Promise.all([first, second, first, second].map((server) => sweep(server)));
  expect(counts.reduce((sum, count) => sum + count)).toBe(450);
  expect(await first.sql(`SELECT count(*)::int FROM audit_events WHERE type = 'session.revoked'`)).toEqual([
    { count: 450 },
  ]);
});

test('a new timeout goes ahead of a backlog, and sessions from before the upgrade get their turn', async () => {
  const server = await start();
  const old = await server.hostSession();
  await copy(server, old, 1200);
  await server.sql(`DELETE FROM timeout_checks;
    INSERT INTO timeout_backfill (after_id) VALUES ('00000000-0000-0000-0000-000000000000')`);
  advance('1h');
  const fresh = await server.hostSession();
  advance('11m');

  expect(await sweep(server)).toBe(1202);
  const first = await server.sql(
    `SELECT session_id FROM audit_events WHERE type = 'session.revoked' ORDER BY sequence LIMIT 100`,
  );
  expect(first).toContainEqual({ session_id: fresh.session.id });
  expect(await server.sql('SELECT FROM timeout_backfill')).toEqual([]);
});

test('a revoke-all whose rows have yet to follow keeps the sessions that it ended, and not those before', async () => {
  const server = await start();
  const receiver = await Receiver.on(server, ['session.expired']);
  const timedOut = await server.hostSession();
  advance('9m');
  const signedOut = await server.hostSession();
  advance('2m');
  await server.sql(`INSERT INTO mass_revocations (moment, made_by, audit_after) VALUES ($1, 'admin', 0)`, [new Date()]);
  advance('1h');
  expect(await sweep(server)).toBe(0);

  await server.app.get(MassRevocations).finish();
  advance('1m');
  expect(await sweep(server)).toBe(0);
  expect([await endings(server, timedOut), await endings(server, signedOut)]).toEqual([
    ['idle_timeout'],
    ['admin_revoked'],
  ]);
  expect(await receiver.log()).toHaveLength(1);
  expect(await receiver.received()).toMatchObject([{ session_id: timedOut.session.id }]);
});

test('a timeout is stored though its user forgets the session before the sweep', async () => {
  const server = await start();
  const receiver = await Receiver.on(server, ['session.expired']);
  const forgotten = await server.hostSession({ user_id: 'ada' });
  advance('11m');
  const current = await server.hostSession({ user_id: 'ada' });
  expect(bodyOf(await server.delete('/sessions/ended', { as: current }))).toEqual({ deleted_count: 1 });

  expect(await sweep(server)).toBe(0);
  expect(await endings(server, forgotten)).toEqual(['idle_timeout']);
  expect(await receiver.received()).toMatchObject([{ session_id: forgotten.session.id }]);
});

test('an erasure waits for a sweep that has its session, and scrubs what that wrote', async () => {
  const server = await start();
  const tokens = await server.hostSession({ user_id: 'ada@example.com' });
  advance('11m');
  const waiting = async (count: number) => (await server.lockWaiters()) >= count;
  // The sweep stops at its audit row, with the session's row in hand.
  await server.sql(`
    CREATE FUNCTION wait_at_gate() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN PERFORM pg_advisory_xact_lock(7); RETURN NEW; END'`);
  await server.sql(`
    CREATE TRIGGER gate BEFORE INSERT ON audit_events
    FOR EACH ROW WHEN (NEW.actor_type = 'system') EXECUTE FUNCTION wait_at_gate()`);
  const gate = await transactionOn(server);
  await gate.query('SELECT pg_advisory_xact_lock(7)');
  const swept = sweep(server);
  await until(() => waiting(1));
  const erased = server.delete('/admin/users/ada@example.com', { as });
  await until(() => waiting(2));
  await gate.query('COMMIT');

  expect([await swept, (await erased).status]).toEqual([1, 204]);
  expect(await endings(server, tokens)).toEqual(['idle_timeout']);
  expect(await server.sql(`SELECT FROM audit_events WHERE user_id LIKE 'ada@%'`)).toEqual([]);
});
