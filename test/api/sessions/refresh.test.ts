import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { expect, test, vi } from 'vitest';
import { AGENTS, bodyOf, PLACES, SERVICE_KEY } from '../../support/clients/api.js';
import { advance, useControlledClock } from '../../support/clock.js';
import { serverWith, useServer } from '../../support/server.js';

useControlledClock();
const api = useServer();

const withKey = (key: string = randomUUID()) => ({ headers: { 'idempotency-key': key } });
const rotate = async (tokens, call?) => bodyOf(await api.refresh(tokens, call));

test('a refresh rotates the token, and moves the session to its new address', async () => {
  const first = await api.hostSession({ ip_address: PLACES.london, user_agent: AGENTS.mac });
  advance('1d');
  const second = await rotate(first, { from: PLACES.sydney, headers: { 'user-agent': AGENTS.mac } });
  expect(second).toMatchObject({
    token_type: 'Bearer',
    expires_in: 900,
    session: {
      id: first.session.id,
      rotation_count: 1,
      location: 'Sydney, AU',
      last_activity: new Date().toISOString(),
    },
  });
  expect(second.refresh_token).not.toBe(first.refresh_token);
  expect(second).not.toHaveProperty('device_token');
  expect(second).not.toHaveProperty('reauth_token');
  expect(await api.check(second)).toBe(200);
});

test("a host that refreshes without its user's details leaves them as they were", async () => {
  const { refresh_token } = await api.hostSession({ ip_address: PLACES.london, user_agent: AGENTS.mac });
  const { session } = bodyOf(await api.post('/service/tokens/refresh', { as: SERVICE_KEY, body: { refresh_token } }));
  expect(session).toMatchObject({ device_info: 'Chrome on macOS', user_agent: AGENTS.mac, ip_address: PLACES.london });
});

test('ten refreshes at once over two instances converge on one token', async () => {
  const other = await serverWith({ DATABASE_URL: api.env.DATABASE_URL });
  const first = await api.hostSession();
  const answers = await Promise.all(Array.from({ length: 10 }, (_, n) => (n % 2 ? api : other).refresh(first)));
  expect(new Set(answers.map((answer) => bodyOf(answer).refresh_token)).size).toBe(1);
  advance('1h');
  expect((await rotate(answers[7].body)).session.rotation_count).toBe(2);
});

test('within the grace window an older token gets the current one', async () => {
  const first = await api.hostSession();
  const third = await rotate(await rotate(first));
  expect((await rotate(first)).refresh_token).toBe(third.refresh_token);
});

test('the grace window does not slide', async () => {
  const first = await api.hostSession();
  await rotate(first);
  advance('4999ms');
  await rotate(first);
  advance('1ms');
  expect((await api.refresh(first)).outcome).toBe('refresh_token_reused');
});

test('time spent waiting for the lock does not count against the grace window', async () => {
  const first = await api.hostSession();
  await rotate(first);
  const holder = new pg.Client(api.env.DATABASE_URL);
  await holder.connect();
  await holder.query('BEGIN');
  await holder.query('SELECT FROM users WHERE id = $1 FOR UPDATE', [first.session.user_id]);

  const waiting = api.refresh(first);
  await vi.waitUntil(() => api.lockWaiters(), { timeout: 60_000, interval: 10 });
  advance('1m');
  await holder.end();
  expect((await waiting).status).toBe(200);
});

test('a retry with the same Idempotency-Key gets the same successor, however late', async () => {
  const first = await api.hostSession();
  const [rotating, racing] = [withKey(), withKey()];
  const lost = await rotate(first, rotating);
  await rotate(first, racing);
  advance('2d');
  expect((await rotate(first, rotating)).refresh_token).toBe(lost.refresh_token);
  const retried = await rotate(first, racing);
  expect(retried.refresh_token).toBe(lost.refresh_token);
  expect(await api.check(retried)).toBe(200);
});

test.each([
  ['no key', withKey(), {}],
  ['another key', withKey(), withKey()],
  ['a key too short to count', withKey('123456789012345'), withKey('123456789012345')],
])('a spent token that comes back late with %s ends the session', async (_name, honest, replay) => {
  const first = await api.hostSession();
  const sibling = await api.hostSession({ user_id: first.session.user_id });
  const second = await rotate(first, honest);
  advance('5s');

  expect((await api.refresh(first, replay)).outcome).toBe('refresh_token_reused');
  expect((await api.refresh(second)).body).toMatchObject({ code: 'session_revoked', reason: 'refresh_token_reused' });
  expect([await api.check(second), await api.check(sibling)]).toEqual(['session_revoked', 200]);
  const audited = await api.sql(`SELECT FROM audit_events WHERE type = 'refresh_token.reused' AND session_id = $1`, [
    first.session.id,
  ]);
  expect(audited).toHaveLength(1);
});

test('a key excuses only the last spent token', async () => {
  const [first, key] = [await api.hostSession(), withKey()];
  await rotate(await rotate(first, key));
  advance('5s');
  expect((await api.refresh(first, key)).outcome).toBe('refresh_token_reused');
});

test("theft can be set to end all of the user's sessions", async () => {
  const strict = await serverWith({ REFRESH_REUSE_REVOKES: 'all' });
  const [stolen, sibling] = [await strict.hostSession({ user_id: 1 }), await strict.hostSession({ user_id: '1' })];
  await strict.refresh(stolen);
  advance('5s');
  await strict.refresh(stolen);
  expect(await strict.check(sibling)).toBe('session_revoked');
});

test.each([
  {},
  null,
  '',
  [],
  { refresh_token: null },
  { refresh_token: '' },
  { refresh_token: ['a'] },
  { refresh_token: {} },
])('a refresh with %j is a bad request', async (body) => {
  expect((await api.post('/tokens/refresh', { body })).outcome).toBe('invalid_request');
});

test('an access token is not a refresh token, nor the other way round', async () => {
  const tokens = await api.hostSession();
  expect((await api.refresh({ refresh_token: tokens.access_token })).outcome).toBe('invalid_token');
  expect(await api.check(tokens.refresh_token)).toBe('invalid_token');
});

test('a pool of two connections serves refreshes, sign-ins and a revoke-all at once', async () => {
  const small = await serverWith({ DATABASE_POOL_SIZE: '2', DEFAULT_TIER: 'ultimate' });
  const { email } = await small.register();
  const sessions = await Promise.all(Array.from({ length: 20 }, () => small.signIn(email)));
  const answers = await Promise.all([
    ...sessions.map((tokens) => small.refresh(tokens)),
    ...sessions.slice(15).map(() => small.trySignIn(email)),
    small.delete('/sessions', { as: sessions[0] }),
  ]);
  expect(answers.filter(({ outcome }) => ![200, 201, 'session_revoked'].includes(outcome))).toEqual([]);
  expect(await small.check(sessions[1])).toBe('session_revoked');
});
