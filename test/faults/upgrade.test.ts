import { randomUUID } from 'node:crypto';
import { Logger } from '@nestjs/common';
import pg from 'pg';
import { expect, onTestFinished, test, vi } from 'vitest';
import {
  REFRESH_CHAIN_COLUMNS,
  REFRESH_TOKEN_COLUMNS,
  SESSION_COLUMNS,
  USER_COLUMNS,
} from '../../src/infrastructure/postgres/plumbing/columns.js';
import { migrate } from '../../src/infrastructure/postgres/plumbing/migrate.js';
import { bodyOf } from '../support/clients/api.js';
import { revoke } from '../support/fleet.js';
import { serverWith } from '../support/server.js';
import { createDatabase, query } from '../support/servers/database.js';
import { eventually } from '../support/waiting.js';

test('a column that a later release adds to every table costs no request, and keeps its value', async () => {
  const api = await serverWith({ DATABASE_POOL_SIZE: '1' });
  async function journey() {
    const email = `${randomUUID()}@example.com`;
    await api.register({ email });
    const tokens = bodyOf(await api.refresh(await api.signIn(email)));
    for (const path of ['/verify', '/me', '/sessions', '/sessions/current'])
      bodyOf(await api.get(path, { as: tokens }));
    await revoke(api, await api.hostSession());
  }
  await journey();

  for (const { name } of await api.sql(`SELECT tablename AS name FROM pg_tables WHERE schemaname = 'public'`)) {
    await api.sql(`ALTER TABLE ${name} ADD from_a_later_release text DEFAULT 'kept'`);
  }

  await journey();
  expect(await api.sql('SELECT DISTINCT from_a_later_release AS value FROM sessions')).toEqual([{ value: 'kept' }]);
});

test('the lists that stand in for * name every column', async () => {
  const api = await serverWith();
  const lists = {
    users: USER_COLUMNS,
    sessions: SESSION_COLUMNS,
    refresh_chains: REFRESH_CHAIN_COLUMNS,
    refresh_tokens: REFRESH_TOKEN_COLUMNS,
  };
  for (const [table, list] of Object.entries(lists)) {
    const columns = await api.sql('SELECT column_name FROM information_schema.columns WHERE table_name = $1', [table]);
    expect(list.compile([]).split(', ').sort()).toEqual(columns.map((row) => `${table}.${row.column_name}`).sort());
  }
});

test('migrations wait for the session lock that the first release takes', async () => {
  const url = await createDatabase();
  const released = new pg.Client(url);
  await released.connect();
  onTestFinished(() => released.end());
  await released.query(`SELECT pg_advisory_lock(hashtext('sessionward.migrate'))`);

  const log = vi.spyOn(Logger.prototype, 'log').mockReturnValue();
  onTestFinished(() => log.mockRestore());
  const applied = migrate(url);
  await eventually(() => expect(log).toHaveBeenCalledWith(expect.stringContaining('Waiting for another instance')));
  expect(await query(url, `SELECT FROM pg_tables WHERE schemaname = 'public'`)).toEqual([]);
  await released.query('SELECT pg_advisory_unlock_all()');

  expect(await applied).toContain('sessions-1797830000000');
});

test('a job of a kind that only a newer instance knows is left for it', async () => {
  const api = await serverWith();
  await api.sql(
    `INSERT INTO jobs (id, kind, lane, payload, created_at, run_at) VALUES ('later', 'sms', 'sms', '{}', now(), now())`,
  );
  const waiting = () => api.sql(`SELECT attempts FROM jobs WHERE id = 'later'`);
  await eventually(async () => expect(await waiting()).not.toEqual([{ attempts: 0 }]));
  await api.stop();
  expect(await waiting()).toEqual([{ attempts: 1 }]);
});
