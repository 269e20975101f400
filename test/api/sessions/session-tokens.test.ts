import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { ActivityRecorder } from '../../../src/application/sessions/activity-recorder.js';
import { AGENTS, type Api, bodyOf, SERVICE_KEY, VERIFIER_KEY } from '../../support/clients/api.js';
import { advance, useControlledClock } from '../../support/clock.js';
import { times } from '../../support/fleet.js';
import { AT, useGazetteer } from '../../support/gazetteer.js';
import { serverWith, useServer } from '../../support/server.js';
import { hasRedis, redisWith } from '../../support/servers/redis.js';

useControlledClock();
const api = useServer({ SESSION_IDLE_TIMEOUT: '2h', SESSION_MAX_AGE: '5h', RISK_POLICY: 'challenge' });
useGazetteer(api);

const as = SERVICE_KEY;
const start = (fields = {}, on: Api = api) => on.hostSession({ credential: 'session_token', ...fields });
const introspect = async (token: string) =>
  bodyOf(await api.post('/tokens/introspect', { as: VERIFIER_KEY, body: { token } }));
const trade = (session_token: string, fields = {}) =>
  api.post('/service/tokens/trade', { as, body: { session_token, ...fields } });
const report = (type: string, user_id: string) =>
  api.post('/service/events', { as, body: { id: randomUUID(), type, user_id } });

describe('a session token', () => {
  it('comes alone, is stored as a hash, and works wherever an access token does', async () => {
    const started = await start({ claims: { plan: 'pro' } });
    const { session_token: token, session } = started;
    expect(Object.keys(started).sort()).toEqual(['device_token', 'reauth_token', 'session', 'session_token']);
    expect(JSON.stringify(await api.sql(`SELECT t::text, encode(hash, 'escape') FROM session_tokens t`))).not.toContain(
      token.slice(4),
    );

    expect(bodyOf(await api.get('/sessions/current', { as: token })).id).toBe(session.id);
    expect((await api.get('/me/export', { as: token })).outcome).toBe('reauthentication_required');
    expect(
      (await api.get('/me/export', { as: { access_token: token, reauth_token: started.reauth_token } })).outcome,
    ).toBe(200);
    expect(await introspect(token)).toMatchObject({
      active: true,
      token_type: 'Bearer',
      sid: session.id,
      ctx: { plan: 'pro' },
    });
  });

  it('is no refresh token, and trying it as one costs nothing', async () => {
    const { session_token: refresh_token } = await start();
    expect((await api.refresh({ refresh_token })).outcome).toBe('invalid_token');
    expect((await api.post('/service/tokens/refresh', { as, body: { refresh_token } })).outcome).toBe('invalid_token');
    expect(await api.check(refresh_token)).toBe(200);
  });

  it('cannot be made up, nor traded without a service key', async () => {
    const { session_token: token } = await start();
    const altered = token.slice(0, -1) + (token.endsWith('A') ? 'B' : 'A');
    expect([await api.check(altered), (await trade(altered)).outcome]).toEqual(['invalid_token', 'session_not_found']);
    expect(
      (await api.post('/service/tokens/trade', { as: VERIFIER_KEY, body: { session_token: token } })).outcome,
    ).toBe('forbidden');
  });

  it('takes overlapping requests across the expiry of what stands behind it', async () => {
    const { session_token: token } = await start();
    for (let round = 0; round < 3; round++) {
      expect(new Set(await times(25, () => api.check(token)))).toEqual(new Set([200]));
      advance('16m');
    }
  });

  it('outlives the withdrawal of a signing key', async () => {
    const { session_token: token } = await start();
    await api.check(token);
    const [{ kid }] = bodyOf(await api.get('/admin/keys', { as })).keys;
    bodyOf(await api.delete(`/admin/keys/${kid}`, { as }), 204);
    expect(await api.check(token)).toBe(200);
  });

  it.each<[string, (started: any) => Promise<unknown>, string]>([
    ['logging out', ({ session_token }) => api.delete('/sessions/current', { as: session_token }), 'user_logout'],
    ['revoking it', ({ session_token: token }) => api.post('/tokens/revoke', { body: { token } }), 'user_logout'],
    ['a password change', ({ session }) => report('password.changed', session.user_id), 'password_changed'],
    ['disabling', ({ session }) => report('user.disabled', session.user_id), 'account_disabled'],
    ['a revoke-all', () => api.post('/admin/sessions/revoke-all', { as, body: { confirm: true } }), 'admin_revoked'],
    ['the limit', ({ session }) => start({ user_id: session.user_id, tier: 'free' }), 'session_limit_exceeded'],
  ])('ends with %s, whether it was in use or not', async (_what, end, reason) => {
    const [used, unused] = [await start(), await start()];
    await api.check(used.session_token);
    for (const started of [used, unused]) {
      await end(started);
      expect(bodyOf(await api.get('/verify', { as: started.session_token }), 401)).toMatchObject({
        code: 'session_revoked',
        reason,
      });
      expect((await trade(started.session_token)).body.reason).toBe(reason);
      expect(await introspect(started.session_token)).toEqual({ active: false });
    }
  });

  it('leaves no row after an erasure', async () => {
    const { session_token: token, session } = await start();
    await api.check(token);
    await report('user.deleted', session.user_id);
    expect((await api.get('/verify', { as: token })).status).toBe(401);
    expect(await api.sql('SELECT FROM session_tokens WHERE session_id = $1', [session.id])).toEqual([]);
  });

  it('stays while in use, until the absolute limit, and ends when idle', async () => {
    const [busy, idle] = [await start(), await start()];
    await api.check(idle.session_token);
    for (let hour = 1; hour < 5; hour++) {
      advance('1h');
      expect(await api.check(busy.session_token)).toBe(200);
      await api.app.get(ActivityRecorder).flush();
    }
    expect((await api.get('/verify', { as: idle.session_token })).body.reason).toBe('idle_timeout');
    advance('1h');
    expect((await api.get('/verify', { as: busy.session_token })).body.reason).toBe('expired');
  });

  it.skipIf(!hasRedis)(
    'is refused on another instance at once, however old, though Redis loses the tombstone',
    async () => {
      const redis = await (await redisWith()).start();
      const first = await serverWith({ REDIS_URL: redis.url });
      const second = await serverWith({ REDIS_URL: redis.url, DATABASE_URL: first.env.DATABASE_URL! });
      const { session_token: token, session } = await start({}, first);
      advance('3h');
      expect(await second.check(token)).toBe(200);
      // From here on Redis refuses every write, and goes on saying that the session is live.
      await redis.call('SET', `sessionward:session:${session.id}`, 'live');
      await redis.call('CONFIG', 'SET', 'min-replicas-to-write', 1);
      bodyOf(await first.post('/tokens/revoke', { body: { token } }));
      await redis.call('CONFIG', 'SET', 'min-replicas-to-write', 0);
      expect(await second.check(token)).toBe('session_revoked');
    },
  );
});

describe('a trade', () => {
  it('gives an access token of the same session, and brings its place and risk up to date', async () => {
    const { session_token: token, session } = await start({ ip_address: AT.london, user_agent: AGENTS.mac });
    const traded = bodyOf(await trade(token, { ip_address: AT.sydney }));
    expect(traded.session).toMatchObject({
      id: session.id,
      location: 'Sydney, AU',
      risk: { level: 'medium' },
      device_info: 'Chrome on macOS',
    });
    expect([traded.refresh_token, await api.check(traded)]).toEqual([undefined, 200]);
  });

  it('ends a session that the risk policy would end at a refresh', async () => {
    const { session_token: token } = await start({ ip_address: AT.london, user_agent: AGENTS.mac });
    expect((await trade(token, { ip_address: AT.sydney, user_agent: AGENTS.windows })).body.reason).toBe(
      'suspicious_activity',
    );
    expect(await api.check(token)).toBe('session_revoked');
  });
});

describe("the pages inside a host's session", () => {
  const tryCode = ({ session }: any, fields = {}) =>
    api.post('/service/sign-in-codes', { as, body: { user_id: session.user_id, session_id: session.id, ...fields } });
  const redeem = (code: string) => api.post('/sessions/code', { body: { code } });
  const open = async (started: any, fields = {}) =>
    bodyOf(await redeem(bodyOf(await tryCode(started, fields), 201).code), 201);

  it.each(['session_token', 'refresh_token'])('start no second session, and leave its %s alone', async (credential) => {
    const started = await start({ credential, tier: 'free' });
    const pages = await open(started);
    expect([pages.session.id, pages.device_token, pages.reauth_token]).toEqual([
      started.session.id,
      undefined,
      undefined,
    ]);
    advance('20m');
    const refreshed = bodyOf(await api.refresh(pages));
    expect(bodyOf(await api.get('/sessions', { as: refreshed })).sessions).toMatchObject([
      { is_current: true, rotation_count: 0 },
    ]);
    expect(started.session_token ? await api.check(started.session_token) : (await api.refresh(started)).outcome).toBe(
      200,
    );
  });

  it('may do what is sensitive only after a recent authentication', async () => {
    const started = await start();
    const at = (minutes: number) => ({ authenticated_at: new Date(Date.now() - minutes * 60_000).toISOString() });
    expect((await open(started, at(11))).reauth_token).toBeUndefined();
    expect((await api.get('/me/export', { as: await open(started, at(9)) })).outcome).toBe(200);
  });

  it('have a token that lasts an hour, and buys nothing longer', async () => {
    const started = await start();
    const { refresh_token } = await open(started);
    expect([await api.check(refresh_token), (await trade(refresh_token)).outcome]).toEqual([
      'invalid_token',
      'session_not_found',
    ]);
    const stretched = refresh_token.replace(/_1(\d{12})_/, '_2$1_');
    advance('55m');
    const last = bodyOf(await api.refresh({ refresh_token }));
    advance('5m');
    for (const token of [refresh_token, stretched])
      expect((await api.refresh({ refresh_token: token })).outcome).toBe('invalid_token');
    expect([await api.check(last), await api.check(started.session_token)]).toEqual(['token_expired', 200]);
  });

  it('end with the session, as does a code that is on its way', async () => {
    const started = await start();
    const [pages, { code }] = [await open(started), bodyOf(await tryCode(started), 201)];
    bodyOf(await api.post('/tokens/revoke', { body: { token: started.session_token } }));
    expect([await api.check(pages), (await api.refresh(pages)).outcome]).toEqual([
      'session_revoked',
      'session_revoked',
    ]);
    expect([(await redeem(code)).outcome, (await tryCode(started)).outcome]).toEqual([
      'invalid_token',
      'session_not_found',
    ]);
  });

  it("are not opened for another user's session", async () => {
    const user_id = randomUUID();
    expect((await tryCode(await start(), { user_id })).outcome).toBe('session_not_found');
    expect((await api.get(`/admin/users/${user_id}`, { as })).outcome).toBe('user_not_found');
  });
});
