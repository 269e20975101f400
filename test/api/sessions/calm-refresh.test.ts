import { randomUUID } from 'node:crypto';
import { decodeJwt } from 'jose';
import pg from 'pg';
import { expect, onTestFinished, test, vi } from 'vitest';
import { CalmRefreshes } from '../../../src/application/sessions/ports/calm-refreshes.js';
import { AGENTS, bodyOf, PLACES, SERVICE_KEY } from '../../support/clients/api.js';
import { advance, useControlledClock } from '../../support/clock.js';
import { useServer } from '../../support/server.js';
import { until } from '../../support/waiting.js';

useControlledClock();
const api = useServer();

const laptop = { from: PLACES.london, headers: { 'user-agent': AGENTS.mac } };
const service = { as: SERVICE_KEY };
const signIn = () => api.hostSession({ ip_address: PLACES.london, user_agent: AGENTS.mac });
const rotate = async (tokens, headers = {}) =>
  bodyOf(await api.refresh(tokens, { ...laptop, headers: { ...laptop.headers, ...headers } }));

/** Runs `meanwhile` between the read and the write of each calm refresh. The list tells which writes went through. */
function interpose(meanwhile: () => Promise<unknown> = async () => undefined): boolean[] {
  const calm = api.app.get(CalmRefreshes);
  const glimpse = calm.glimpse.bind(calm);
  const saved: boolean[] = [];
  const spy = vi.spyOn(calm, 'glimpse').mockImplementation(async (id) => {
    const found = (await glimpse(id))!;
    const save = async () => {
      await meanwhile();
      const isSaved = await found.save();
      saved.push(isSaved);
      return isSaved;
    };
    return { ...found, save };
  });
  onTestFinished(() => spy.mockRestore());
  return saved;
}

/** Resolves, for all who call it, once so many have. */
function barrier(count: number): () => Promise<void> {
  let open: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return () => (--count === 0 && open(), opened);
}

test('a calm refresh stores all that one under the lock does', async () => {
  const [calm, locked] = [await signIn(), await signIn()];
  advance('1ms');
  const newer = { 'user-agent': AGENTS.mac.replace(/Chrome\/\d+/, 'Chrome/999'), 'idempotency-key': randomUUID() };
  let touched: string | null = null;
  const saved = interpose(() => api.sql('UPDATE sessions SET name = name WHERE id = $1', [touched]));
  await rotate(calm, newer);
  touched = locked.session.id;
  await rotate(locked, newer);

  const stored = ({ session }) =>
    api.sql(
      `SELECT to_jsonb(s) || to_jsonb(c) - '{session_id,hash,salt}'::text[] || '{"id": 0, "user_id": 0, "device_id": 0}' AS row
       FROM sessions s JOIN refresh_chains c ON session_id = id WHERE id = $1`,
      [session.id],
    );
  expect(saved).toEqual([true, false]);
  expect(await stored(calm)).toEqual(await stored(locked));
});

test('sessions that are written together each get their own token', async () => {
  const all = await Promise.all([signIn(), signIn(), signIn()]);
  const saved = interpose(barrier(3));
  const refreshed = await Promise.all(all.map((tokens) => rotate(tokens)));
  expect(saved).toEqual([true, true, true]);
  for (const [index, tokens] of refreshed.entries())
    expect((await rotate(tokens)).session).toMatchObject({ id: all[index].session.id, rotation_count: 2 });
});

test('of tabs that are written together one wins, and all get its token and may retry', async () => {
  const first = await signIn();
  const keys = [1, 2, 3].map(() => ({ 'idempotency-key': randomUUID() }));
  const saved = interpose(barrier(3));
  const answers = await Promise.all(keys.map((key) => rotate(first, key)));
  expect(saved.toSorted()).toEqual([false, false, true]);
  advance('5s');
  for (const key of keys) answers.push(await rotate(first, key));
  expect(new Set(answers.map(({ refresh_token }) => refresh_token)).size).toBe(1);
});

test('a revocation after the read is final', async () => {
  const tokens = await signIn();
  const saved = interpose(async () => bodyOf(await api.delete(`/admin/sessions/${tokens.session.id}`, service), 204));
  expect([(await api.refresh(tokens, laptop)).outcome, saved]).toEqual(['session_revoked', [false]]);
});

test('a change of the user after the read reaches the new token', async () => {
  const tokens = await signIn();
  interpose(() => api.sql(`UPDATE users SET role = 'support' WHERE id = $1`, [tokens.session.user_id]));
  expect(decodeJwt((await rotate(tokens)).access_token).role).toBe('support');
});

test("a refresh waits for its user's lock, and another user's does not", async () => {
  const [held, free] = [await signIn(), await signIn()];
  const holder = new pg.Client(api.env.DATABASE_URL);
  await holder.connect();
  await holder.query('BEGIN');
  await holder.query('SELECT FROM users WHERE id = $1 FOR NO KEY UPDATE', [held.session.user_id]);
  const saved = interpose(barrier(2));
  const waiting = rotate(held);
  await rotate(free);
  await until(() => api.lockWaiters());
  await holder.end();
  await waiting;
  expect(saved.toSorted()).toEqual([false, true]);
});

test('signing everyone out after the read is final, before the rows have followed', async () => {
  const tokens = await signIn();
  const saved = interpose(() =>
    api.sql(`INSERT INTO mass_revocations (moment, made_by, audit_after) VALUES ($1, 'admin', 0)`, [new Date()]),
  );
  expect([(await api.refresh(tokens, laptop)).outcome, saved]).toEqual(['session_revoked', [false]]);
});
