import { expect, test } from 'vitest';
import { Settings } from '../../../src/config/settings.js';
import { after, DAY_MS } from '../../../src/domain/kernel/index.js';
import { Database, type Executor, sql } from '../../../src/infrastructure/postgres/plumbing/index.js';
import { PostgresRetention } from '../../../src/infrastructure/postgres/privacy/retention.js';
import { PostgresTimeouts } from '../../../src/infrastructure/postgres/sessions/timeout.sweeper.js';
import { useControlledClock } from '../../support/clock.js';
import { serverWith, type TestServer } from '../../support/server.js';

useControlledClock();

const ROWS = 2000;
const TUPLES_READ = sql`
  SELECT sum(pg_stat_get_xact_tuples_returned(oid))::int AS count FROM pg_class WHERE relnamespace = 'public'::regnamespace`;

/** Adds rows of one age to every table that retention looks at. They all share one time, as those of a revoke-all do. */
async function add(server: TestServer, count: number, days: number) {
  const { session } = await server.hostSession();
  const at = `'${after(new Date(), -days * DAY_MS).toISOString()}'::timestamptz`;
  const ids = `(SELECT md5(n || '/${days}')::uuid AS id FROM generate_series(1, ${count}) n) ids`;
  const model = `(SELECT s FROM sessions s WHERE id = '${session.id}')`;
  await server.sql(`
    INSERT INTO sessions SELECT copy.* FROM ${ids}, jsonb_populate_record(${model}, jsonb_build_object('id', gen_random_uuid(), 'name', id)) copy;
    INSERT INTO sessions SELECT copy.* FROM ${ids}, jsonb_populate_record(${model}, jsonb_build_object(
      'id', id, 'ip_address', '81.2.69.142', 'revoked_at', ${at}, 'revoked_by', 'user', 'revoked_reason', 'user_logout')) copy;
    INSERT INTO audit_events (id, type, occurred_at, actor_type, ip_address, data)
      SELECT id, 'sign_in.failed', ${at}, 'anonymous', address, '{}' FROM ${ids}, unnest('{81.2.69.142,NULL}'::inet[]) address;
    INSERT INTO devices (id, user_id, token_hash, created_at, last_sign_in_at)
      SELECT id, (${model}).user_id, uuid_send(id), ${at}, ${at} FROM ${ids};
    INSERT INTO webhook_deliveries (id, webhook_id, job_id, event_id, event_type, payload, status, created_at)
      SELECT id, id, id, id, 'user.created', '{}', 'delivered', ${at} FROM ${ids};
    INSERT INTO host_events (id_hash, received_at) SELECT uuid_send(id), ${at} FROM ${ids};
    INSERT INTO lockouts (account, counter, updated_at) SELECT id, 'password', ${at} FROM ${ids};
    INSERT INTO one_time_codes (hash, purpose, data, expires_at) SELECT uuid_send(id), 'test', '{}', ${at} + interval '2 d' FROM ${ids}`);
}

/** Sweeps and applies retention, and counts the entries that this reads from tables and indexes. */
async function clean(server: TestServer) {
  let read = 0;
  const soFar = async (db: Executor) => (await db.row<{ count: number }>(TUPLES_READ))!.count;
  const counting = {
    transaction: (work) =>
      server.app.get(Database).transaction(async (db) => {
        const before = await soFar(db);
        const result = await work(db);
        read += (await soFar(db)) - before;
        return result;
      }),
  } as Database;

  const now = new Date();
  const ago = (days: number) => after(now, -days * DAY_MS);
  await new PostgresTimeouts(server.app.get(Settings), counting, { now: () => now }).sweep();
  const retention = new PostgresRetention(counting, { finish: async () => {} });
  const counts = await retention.apply({ now, addresses: ago(30), sessions: ago(90), audit: ago(365) });
  return { counts, read };
}

test('a cleanup reads what is due, and next to nothing when nothing is', async () => {
  const server = await serverWith();
  await add(server, ROWS, 1);
  await server.sql('ANALYZE');
  const idle = await clean(server);
  expect(new Set(Object.values(idle.counts))).toEqual(new Set([0]));
  expect(idle.read).toBeLessThan(100);

  await add(server, 3, 400);
  await add(server, 2, 40);
  const busy = await clean(server);
  expect(Object.values(busy.counts)).not.toContain(0);
  expect(busy.read).toBeGreaterThan(idle.read);
  expect(busy.read).toBeLessThan(ROWS / 2);
});

test('a cleanup gets through more rows of one time than fit a batch, and past those that it must keep', async () => {
  const server = await serverWith();
  await add(server, 250, 400);
  await add(server, 210, 40);
  await add(server, 120, 500);
  // The oldest devices are in use.
  await server.sql(`
    INSERT INTO sessions SELECT copy.* FROM devices, jsonb_populate_record(
      (SELECT s FROM sessions s WHERE user_id = devices.user_id AND revoked_at IS NULL LIMIT 1),
      jsonb_build_object('id', gen_random_uuid(), 'device_id', devices.id)) copy
    WHERE last_sign_in_at = (SELECT min(last_sign_in_at) FROM devices)`);

  expect((await clean(server)).counts).toEqual({
    'sessions deleted': 370,
    'session addresses cut': 210,
    'audit events deleted': 740,
    'audit addresses cut': 210,
    'devices forgotten': 250,
    'webhook deliveries deleted': 580,
    'host event ids forgotten': 370,
    'failure counts forgotten': 580,
    'expired codes deleted': 580,
  });
});
