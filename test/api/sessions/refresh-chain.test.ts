import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { randomToken, Vault } from '../../../src/application/kernel/index.js';
import { bodyOf, VERIFIER_KEY } from '../../support/clients/api.js';
import { advance, useControlledClock } from '../../support/clock.js';
import { useServer } from '../../support/server.js';

useControlledClock();
const api = useServer();

const rotate = async (tokens, call?) => bodyOf(await api.refresh(tokens, call));
const isActive = async ({ refresh_token: token }) =>
  bodyOf(await api.post('/tokens/introspect', { as: VERIFIER_KEY, body: { token } })).active;
const revoke = async ({ refresh_token: token }) => bodyOf(await api.post('/tokens/revoke', { body: { token } }));

/** A new session's tokens, and those of so many refreshes, with a pause before each. */
async function generations(refreshes: number, pause: string) {
  const all = [await api.hostSession()];
  while (all.length <= refreshes) {
    advance(pause);
    all.push(await rotate(all.at(-1)));
  }
  return all;
}

test.each(['0ms', '100ms', '15m'])('refreshes that are %s apart keep nothing more in the database', async (pause) => {
  let tokens = await api.hostSession();
  const storedAfter = async (refreshes: number) => {
    for (let count = 0; count < refreshes; count++) {
      advance(pause);
      tokens = await rotate(tokens, { headers: { 'idempotency-key': randomUUID() } });
    }
    const tables = await api.sql(`SELECT table_name AS name FROM information_schema.columns
      WHERE column_name = 'session_id' AND data_type = 'uuid' AND table_schema = 'public' ORDER BY 1`);
    const rows = tables.map(({ name }) => `SELECT pg_column_size(t.*) AS size FROM ${name} t WHERE session_id = $1`);
    return api.sql(rows.join(' UNION ALL '), [tokens.session.id]);
  };
  const filled = await storedAfter(10);
  const later = await storedAfter(20);
  expect(later).toHaveLength(filled.length);
  // A number in JSON takes a few bytes more or less by its digits.
  later.forEach(({ size }, index) => expect(size).toBeLessThan(filled[index].size + 48));
});

test.each([0, 1, 15, 19])('token %i of a session that is at 20 is theft', async (generation) => {
  const all = await generations(20, '15m');
  advance('5s');
  expect((await api.refresh(all[generation])).outcome).toBe('refresh_token_reused');
  expect(await api.check(all.at(-1))).toBe('session_revoked');
});

test('a token spent long ago is inactive, and still logs out', async () => {
  const all = await generations(3, '15m');
  expect(await Promise.all(all.map(isActive))).toEqual([false, false, false, true]);
  expect(await api.check(all[3])).toBe(200);
  await revoke(all[0]);
  expect((await api.refresh(all[3])).body.reason).toBe('user_logout');
});

test('a tab any number of refreshes behind gets the current token, until its own window closes', async () => {
  const all = await generations(30, '100ms');
  advance('2099ms');
  for (const tokens of all.slice(0, -1)) expect((await rotate(tokens)).refresh_token).toBe(all[30].refresh_token);
  advance('1ms');
  expect((await api.refresh(all[0])).outcome).toBe('refresh_token_reused');
});

test('a burst of refreshes does not hold the window open for the tokens before it', async () => {
  const all = await generations(40, '250ms');
  expect((await rotate(all[20])).refresh_token).toBe(all[40].refresh_token);
  expect((await api.refresh(all[13])).outcome).toBe('refresh_token_reused');
});

test('a token with any one character changed is unknown, and ends nothing', async () => {
  const [spent, , current] = await generations(2, '15m');
  const token: string = spent.refresh_token;
  for (let index = 0; index < token.length; index++) {
    const refresh_token = token.slice(0, index) + (token[index] === 'A' ? 'B' : 'A') + token.slice(index + 1);
    expect((await api.refresh({ refresh_token })).outcome).toBe('invalid_token');
  }
  await rotate(current);
});

test("a session's id on the tokens of another ends neither", async () => {
  const [[victim, , current], [own, , ownCurrent]] = [await generations(2, '15m'), await generations(2, '15m')];
  const forged = { refresh_token: victim.refresh_token.slice(0, 31) + own.refresh_token.slice(31) };
  expect((await api.refresh(forged)).outcome).toBe('invalid_token');
  await revoke(forged);
  await rotate(current);
  await rotate(ownCurrent);
});

test('our own key makes no token that is answered, not even within the grace window', async () => {
  for (const { refresh_token: real } of await generations(2, '1s')) {
    const signed = real.slice(0, 31) + randomToken();
    const tagOf = (text: string) => api.app.get(Vault).mac('refresh-tag', text).slice(0, 22);
    expect(real.slice(-22)).toBe(tagOf(real.slice(0, -22)));
    const forged = { refresh_token: signed + tagOf(signed) };
    expect((await api.refresh(forged)).outcome).toBe('invalid_token');
    expect(await isActive(forged)).toBe(false);
  }
});

test('tokens that a restore has undone are unknown, and end nothing', async () => {
  const backedUp = await api.hostSession();
  const { id } = backedUp.session;
  const [backup] = await api.sql('SELECT to_json(c) AS row FROM refresh_chains c WHERE session_id = $1', [id]);
  const undone = [await rotate(backedUp)];
  undone.push(await rotate(undone[0]));
  await api.sql('DELETE FROM refresh_chains WHERE session_id = $1', [id]);
  await api.sql('INSERT INTO refresh_chains SELECT * FROM json_populate_record(NULL::refresh_chains, $1)', [
    backup.row,
  ]);

  // At first they are ahead of the session. Then it reaches their generations, with other tokens.
  let current = backedUp;
  for (let round = 0; round < 3; round++) {
    for (const tokens of undone) {
      expect((await api.refresh(tokens)).outcome).toBe('invalid_token');
      expect(await isActive(tokens)).toBe(false);
    }
    current = await rotate(current);
  }
});
