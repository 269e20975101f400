import { randomUUID } from 'node:crypto';
import { CommandBus } from '@nestjs/cqrs';
import { expect, test, vi } from 'vitest';
import { systemOrigin } from '../../src/application/kernel/index.js';
import { FinishUpgrade } from '../../src/application/sessions/commands/finish-upgrade.js';
import { bodyOf } from '../support/clients/api.js';
import { advance, useControlledClock } from '../support/clock.js';
import { serverWith, type TestServer } from '../support/server.js';
import { createDatabase, query } from '../support/servers/database.js';
import { pinned, SETTINGS } from './pinned.js';

useControlledClock();
const held = JSON.parse(pinned('format-1', 'secrets.json'));
const [RELEASED, CHAINED] = [/^[\w-]{43}$/, /^swr_[\w-]{92}$/];

async function upgraded() {
  vi.setSystemTime(held.dumpedAt);
  const DATABASE_URL = await createDatabase();
  await query(DATABASE_URL, pinned('format-1', 'dump.sql'));
  // Their receivers are long gone.
  await query(DATABASE_URL, 'DELETE FROM jobs; DELETE FROM webhooks');
  return serverWith({ ...SETTINGS, DATABASE_URL });
}

const finish = (api: TestServer) => api.app.get(CommandBus).execute(new FinishUpgrade(systemOrigin(new Date())));
const rotate = async (api: TestServer, tokens, call?) => bodyOf(await api.refresh(tokens, call));
const reminders = (api: TestServer) => api.logs.filter(({ msg }) => msg?.includes('sessionward finish-upgrade'));

test('tokens keep the released format until the upgrade is finished, on any instance', async () => {
  const api = await upgraded();
  expect(reminders(api)).toHaveLength(1);
  const refreshed = await rotate(api, held.sessions.live);
  expect(refreshed.refresh_token).toMatch(RELEASED);
  expect((await api.hostSession()).refresh_token).toMatch(RELEASED);
  expect(await api.sql('SELECT FROM refresh_chains')).toEqual([]);

  const other = await serverWith({ ...SETTINGS, DATABASE_URL: api.env.DATABASE_URL! });
  expect([await finish(other), await finish(other)]).toEqual([true, false]);
  expect(await api.sql(`SELECT FROM audit_events WHERE type = 'upgrade.finished'`)).toHaveLength(1);

  expect((await api.hostSession()).refresh_token).toMatch(CHAINED);
  const moved = await rotate(api, refreshed);
  expect(moved.refresh_token).toMatch(CHAINED);
  const rows = await api.sql('SELECT FROM refresh_tokens');
  expect((await rotate(other, moved)).session.rotation_count).toBe(refreshed.session.rotation_count + 2);
  expect(await api.sql('SELECT FROM refresh_tokens')).toHaveLength(rows.length);
  await api.restart();
  expect(reminders(api)).toHaveLength(1);
});

test('a new database has no upgrade to finish', async () => {
  const api = await serverWith();
  expect((await api.hostSession()).refresh_token).toMatch(CHAINED);
  expect(reminders(api)).toEqual([]);
  expect(await finish(api)).toBe(false);
});

test.each(['spent', 'current'])("the release's %s token is theft once its session has moved on", async (which) => {
  const api = await upgraded();
  await finish(api);
  const moved = await rotate(api, held.robbed.current);
  advance('2m');
  const current = await rotate(api, moved);
  expect((await api.refresh(held.robbed[which])).outcome).toBe('refresh_token_reused');
  expect(await api.check(current)).toBe('session_revoked');
});

test('racing tabs and a retry get the same token across the change of format', async () => {
  const api = await upgraded();
  const withKey = { headers: { 'idempotency-key': randomUUID() } };
  const first = held.sessions.live;
  const second = await rotate(api, first);
  expect((await rotate(api, first)).refresh_token).toBe(second.refresh_token);
  await finish(api);
  expect((await rotate(api, first)).refresh_token).toBe(second.refresh_token);

  const racing = await Promise.all([1, 2, 3].map(() => rotate(api, second, withKey)));
  expect(new Set(racing.map(({ refresh_token }) => refresh_token)).size).toBe(1);
  const fourth = await rotate(api, racing[0]);
  for (const behind of [first, second]) expect((await rotate(api, behind)).refresh_token).toBe(fourth.refresh_token);

  const lost = await rotate(api, held.retried.current, withKey);
  advance('2m');
  expect((await rotate(api, held.retried.current, withKey)).refresh_token).toBe(lost.refresh_token);
  expect((await api.refresh(second, withKey)).outcome).toBe('refresh_token_reused');
});
