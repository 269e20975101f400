import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createVerifier } from '../../../sdk/src/verifier/index.js';
import { AccessTokens } from '../../../src/application/keys/ports/access-tokens.js';
import { KeyRing } from '../../../src/application/keys/ports/key-ring.js';
import { SessionCache } from '../../../src/application/revocations/ports/session-cache.js';
import { MassRevocations } from '../../../src/application/sessions/ports/mass-revocations.js';
import { bodyOf, type Call, SERVICE_KEY as as, VERIFIER_KEY } from '../../support/clients/api.js';
import { advance, useControlledClock } from '../../support/clock.js';
import { times, untilRedisIs } from '../../support/fleet.js';
import { serverWithoutCleanup, type TestServer } from '../../support/server.js';
import { hasRedis, redisWith } from '../../support/servers/redis.js';
import { PLAIN_SQL, Relay } from '../../support/servers/relay.js';
import { eventually, until } from '../../support/waiting.js';

useControlledClock();

const REVOKED = { code: 'session_revoked', reason: 'admin_revoked' };

const revokeAll = (on: TestServer, note = 'Breach', caller: Call['as'] = as) =>
  on.post(`/admin/sessions/revoke-all?note=${note}`, { as: caller, body: { confirm: true } });
const read = async (on: TestServer, path: string) => bodyOf(await on.get(path, { as }));
const transferCode = (on: TestServer, tokens: any) => on.post('/sessions/current/transfer', { as: tokens });
const redeem = (on: TestServer, code: string) => on.post('/sessions/code', { body: { code } });
const endings = async (on: TestServer, { session }: any) =>
  (await read(on, `/admin/audit?type=session.revoked&session_id=${session.id}`)).events;

/** The call commits, and fails before it has written any session's row. */
async function interruptedRevokeAll(on: TestServer, note?: string, caller?: Call['as']) {
  vi.spyOn(on.app.get(MassRevocations), 'finish').mockRejectedValueOnce(new Error('Interrupted'));
  expect((await revokeAll(on, note, caller)).status).toBe(500);
}

async function runTheJob(on: TestServer) {
  advance('30s');
  await eventually(async () => expect(await on.sql(`SELECT FROM jobs WHERE kind = 'revoke_all'`)).toEqual([]));
  expect(await on.sql('SELECT FROM mass_revocations UNION ALL SELECT FROM spared')).toEqual([]);
}

/** A second instance, whose statements the test can stall. */
async function relayed(first: TestServer) {
  const relay = await Relay.to(first.env.DATABASE_URL!);
  const second = await serverWithoutCleanup({ ...PLAIN_SQL, DATABASE_URL: relay.url });
  onTestFinished(() => relay.close());
  return { relay, second };
}

describe('before the rows have followed', () => {
  test('every route sees the sessions as ended, and the job writes each ending once', async () => {
    const api = await serverWithoutCleanup({ SESSION_LIMIT_POLICY: 'reject', DEFAULT_TIER: 'free' });
    const [old, untouched] = [await api.hostSession({ user_id: 'ann' }), await api.hostSession()];
    const { code } = bodyOf(await transferCode(api, old), 201);
    expect((await api.post('/service/sessions', { as, body: { user_id: 'ann' } })).status).toBe(409);
    advance('10s');
    await interruptedRevokeAll(api);
    const ended = { id: old.session.id, revoked_reason: 'admin_revoked', revoked_at: new Date().toISOString() };

    expect((await api.get('/verify', { as: old })).body).toMatchObject(REVOKED);
    expect((await api.refresh(old)).body).toMatchObject(REVOKED);
    for (const token of [old.access_token, old.refresh_token])
      expect(bodyOf(await api.post('/tokens/introspect', { as, body: { token } }))).toEqual({ active: false });
    expect((await redeem(api, code)).outcome).toBe('invalid_token');
    expect((await read(api, '/admin/users/ann/sessions')).sessions).toMatchObject([ended]);
    expect((await read(api, '/admin/users/ann/sessions?include_revoked=false')).sessions).toEqual([]);
    expect((await read(api, '/admin/sessions?active=true')).sessions).toEqual([]);
    expect((await read(api, '/admin/sessions?active=false')).sessions).toContainEqual(expect.objectContaining(ended));
    expect(await read(api, '/admin/stats')).toMatchObject({ active_sessions: 0, duration_seconds: { average: 10 } });
    expect((await read(api, '/admin/audit?type=sessions.revoked_all')).events).toMatchObject([{ data: { count: 2 } }]);

    const fresh = await api.hostSession({ user_id: 'ann' });
    expect(bodyOf(await api.delete('/sessions/ended', { as: fresh }))).toEqual({ deleted_count: 1 });
    await api.restart();
    await runTheJob(api);
    for (const tokens of [old, untouched])
      expect(await endings(api, tokens)).toMatchObject([
        { actor: { type: 'service' }, data: { reason: 'admin_revoked', note: 'Breach' } },
      ]);
    expect((await api.refresh(untouched)).body).toMatchObject(REVOKED);
    expect(await api.check(fresh)).toBe(200);
  });

  test('a new session is spared even by a clock that is behind, and an old one is hit though it was ahead', async () => {
    const api = await serverWithoutCleanup();
    advance('1h');
    const ahead = await api.hostSession();
    advance(-3_600_000);
    await interruptedRevokeAll(api);
    advance(-10_000);
    const behind = await api.hostSession();
    advance('10s');
    expect([(await api.refresh(ahead)).outcome, await api.check(behind)]).toEqual(['session_revoked', 200]);
    await runTheJob(api);
    expect([(await api.refresh(ahead)).outcome, (await api.refresh(behind)).outcome]).toEqual(['session_revoked', 200]);
  });

  test('old trust is void, and trust given since is kept', async () => {
    const api = await serverWithoutCleanup();
    const signIn = ({ session, device_token }: any) => api.hostSession({ user_id: session.user_id, device_token });
    const trust = async (tokens: any) => {
      const trusted = await api.patch(`/sessions/${tokens.session.id}`, { as: tokens, body: { is_trusted: true } });
      return { ...tokens, device_token: bodyOf(trusted).device_token };
    };
    const [early, late] = await times(2, async () => trust(await api.hostSession()));
    await interruptedRevokeAll(api);
    const returned = await signIn(early);
    expect(returned.session.is_trusted).toBe(false);
    const trustedAnew = await trust(returned);
    await runTheJob(api);
    expect([(await signIn(trustedAnew)).session.is_trusted, (await signIn(late)).session.is_trusted]).toEqual([
      true,
      false,
    ]);
  });

  test('a second call ends and counts only what began since the first', async () => {
    const api = await serverWithoutCleanup();
    const [first, timedOut] = [await api.hostSession(), await api.hostSession({ session_expires_in: 60 })];
    advance('2m');
    await interruptedRevokeAll(api, 'First');
    const second = await api.hostSession();
    expect(bodyOf(await revokeAll(api, 'Second'))).toEqual({ revoked_count: 1 });
    expect(await endings(api, first)).toMatchObject([{ data: { note: 'First' } }]);
    expect(await endings(api, second)).toMatchObject([{ data: { note: 'Second' } }]);
    expect(await endings(api, timedOut)).toMatchObject([{ actor: { type: 'system' }, data: { reason: 'expired' } }]);
  });

  test('an admin who is erased is not named by the rows that follow', async () => {
    const api = await serverWithoutCleanup();
    const user_id = randomUUID();
    for (const id of [user_id, randomUUID()]) {
      await api.hostSession({ user_id: id });
      bodyOf(await api.patch(`/admin/users/${id}`, { as, body: { role: 'admin' } }));
    }
    const bystander = await api.hostSession();
    await interruptedRevokeAll(api, 'Breach', await api.hostSession({ user_id }));
    expect((await api.delete(`/admin/users/${user_id}`, { as })).status).toBe(204);
    await runTheJob(api);
    expect(await endings(api, bystander)).toMatchObject([{ actor: { type: 'admin' } }]);
    expect(await api.sql('SELECT type FROM audit_events e WHERE strpos(e::text, $1) > 0', [user_id])).toEqual([]);
  });

  test('the database refuses the writes by which the previous release renews or transfers a session', async () => {
    const api = await serverWithoutCleanup();
    await api.hostSession();
    await interruptedRevokeAll(api);
    for (const change of [
      `rotation_count = 1`,
      `access_expires_at = access_expires_at + '1s'`,
      `revoked_at = now(), revoked_by = 'user', revoked_reason = 'transferred'`,
    ])
      await expect(api.sql(`UPDATE sessions SET ${change}`)).rejects.toThrow('being signed out');
  });
});

describe('a transfer under way', () => {
  test('is waited for, and its new session is ended and counted', async () => {
    const api = await serverWithoutCleanup();
    const { relay, second } = await relayed(api);
    const { code } = bodyOf(await transferCode(api, await api.hostSession()), 201);
    const held = relay.hold(/INSERT INTO sessions/);
    const moving = redeem(second, code);
    const release = await held;

    const answer = revokeAll(api);
    await until(() => api.lockWaiters());
    release();
    expect(bodyOf(await answer)).toEqual({ revoked_count: 1 });
    expect((await api.refresh(bodyOf(await moving, 201))).body).toMatchObject(REVOKED);
  });

  test('never survives, however many follow each other', async () => {
    const api = await serverWithoutCleanup();
    let moves = 0;
    const chains = times(4, async () => {
      for (let tokens = await api.hostSession(); ; moves++) {
        const started = await transferCode(api, tokens);
        const moved = started.status === 201 ? await redeem(api, started.body.code) : started;
        if (moved.status !== 201) return moved.status;
        tokens = moved.body;
      }
    });
    await until(() => moves > 8);
    expect(bodyOf(await revokeAll(api))).toEqual({ revoked_count: 4 });
    expect((await read(api, '/admin/sessions?active=true')).sessions).toEqual([]);
    expect(await chains).toEqual([401, 401, 401, 401]);
  });
});

test('verifiers refuse a session that the database has lost, and accept one begun after the answer', async () => {
  const api = await serverWithoutCleanup();
  const verifier = await createVerifier({ url: api.url, key: VERIFIER_KEY, pollIntervalMs: 20 });
  onTestFinished(() => verifier.close());
  const lost = await api.hostSession();
  bodyOf(await api.post('/admin/keys/rotate', { as }));
  await api.sql('DELETE FROM sessions');
  await verifier.verify(lost.access_token);

  expect(bodyOf(await revokeAll(api))).toEqual({ revoked_count: 0 });
  await eventually(() => expect(verifier.verify(lost.access_token)).rejects.toMatchObject({ code: 'invalid_token' }));
  expect(await api.check(lost)).toBe('session_revoked');
  expect(await api.sql('SELECT FROM signing_keys WHERE withdrawn_at IS NULL')).toHaveLength(1);
  await verifier.verify((await api.hostSession()).access_token);
});

describe.runIf(hasRedis)('the answer waits for the caches', () => {
  async function pair() {
    const { url: REDIS_URL } = await (await redisWith()).start();
    const first = await serverWithoutCleanup({ REDIS_URL });
    const second = await serverWithoutCleanup({ REDIS_URL, DATABASE_URL: first.env.DATABASE_URL! });
    await untilRedisIs('up', first, second);
    return [first, second] as const;
  }

  const cached = (on: TestServer, tokens: any) =>
    eventually(async () => {
      expect(await on.check(tokens)).toBe(200);
      expect(await on.app.get(SessionCache).get(tokens.session.id)).toBe('live');
    });

  /** The instance's next read of the keys and the feed hangs, just after one that went well. */
  async function stallFollower(on: TestServer) {
    const resumed = new Promise<void>((resume) => onTestFinished(() => resume()));
    const reload = vi.spyOn(on.app.get(KeyRing), 'reload').mockReturnValueOnce(resumed);
    await until(() => reload.mock.calls.length);
  }

  test('of an instance that has not heard of the new key', async () => {
    const [first, second] = await pair();
    const tokens = await first.hostSession();
    await cached(second, tokens);
    await stallFollower(second);
    bodyOf(await revokeAll(first));
    expect((await second.get('/verify', { as: tokens })).body).toMatchObject(REVOKED);
  });

  test('that hold a token which the previous release signed with the new key', async () => {
    const [first, second] = await pair();
    const { session } = await first.hostSession();
    const holder = new pg.Client(first.env.DATABASE_URL);
    await holder.connect();
    onTestFinished(() => holder.end());
    await holder.query('BEGIN; SELECT FROM sessions FOR UPDATE');
    const sweep = vi.spyOn(first.app.get(MassRevocations), 'finish');
    const answer = revokeAll(first);
    await until(() => sweep.mock.calls.length);

    // That release gives such a token to a retry that changes nothing in the session's row.
    const iat = Math.floor(Date.now() / 1000);
    const grant = { sub: session.user_id, sid: session.id, role: 'user', source: 'host', iat, exp: iat + 60 } as const;
    const tokens = { session, access_token: first.app.get(AccessTokens).sign(grant) };
    await cached(second, tokens);
    await stallFollower(second);
    await holder.query('COMMIT');
    bodyOf(await answer);
    expect((await second.get('/verify', { as: tokens })).body).toMatchObject(REVOKED);
  });
});
