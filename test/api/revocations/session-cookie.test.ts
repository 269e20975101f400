import { describe, expect, it } from 'vitest';
import { TradedTokens } from '../../../src/application/sessions/traded-tokens.js';
import { Environment } from '../../../src/config/environment.js';
import { Settings } from '../../../src/config/settings.js';
import {
  AGENTS,
  type Answer,
  APP_SECRET,
  bodyOf,
  type Call,
  PASSWORD,
  SERVICE_KEY,
  VERIFIER_KEY,
} from '../../support/clients/api.js';
import { useControlledClock } from '../../support/clock.js';
import { AT, useGazetteer } from '../../support/gazetteer.js';
import { serverWith, useServer } from '../../support/server.js';
import { useMailbox } from '../../support/servers/mailbox.js';
import { PROXY_PROGRAMS, startTool, TOOL_RECIPES, visit } from '../../support/servers/proxies.js';
import { available } from '../../support/servers/requirements.js';
import { eventually } from '../../support/waiting.js';

const OWN = 'https://example.com';
const PAGES = `${OWN}/auth`;
const PARTNER = 'https://app.partner.example';
const NAME = '__Secure-sessionward_session';

useControlledClock();
const mailbox = useMailbox();
const api = useServer(() => ({
  SMTP_URL: mailbox.url,
  PUBLIC_URL: PAGES,
  SESSION_COOKIE_DOMAIN: 'example.com',
  CORS_ORIGINS: PARTNER,
  TRUSTED_PROXIES: '127.0.0.0/8,10.0.0.0/8',
}));
useGazetteer(api);

const onPage = (cookie = '', origin = OWN) => ({ 'x-token-transport': 'cookie', origin, cookie });
const siteCookieOf = ({ headers }: Answer) => headers.getSetCookie().find((line) => line.startsWith(`${NAME}=`));
const jarOf = ({ headers }: Answer) =>
  headers
    .getSetCookie()
    .map((line) => line.split(';')[0])
    .join('; ');
const verify = (cookie: string, query = '', call: Call = {}) =>
  api.get(`/verify${query}`, { ...call, headers: { cookie, ...call.headers } });
const hostSession = (fields = {}) => api.hostSession({ credential: 'session_token', ...fields });

async function signedIn({ role = 'user', verified = false, user = {}, body = {}, origin = OWN, cookie = '' } = {}) {
  const { id, email } = await api.register(user);
  await api.sql('UPDATE users SET role = $2, email_verified_at = $3 WHERE id = $1', [
    id,
    role,
    verified ? new Date() : null,
  ]);
  const headers = { ...onPage(cookie, origin), 'user-agent': AGENTS.mac };
  const answer = await api.post('/sessions', {
    body: { email, password: PASSWORD, ...body },
    headers,
    from: AT.london,
  });
  const pair = siteCookieOf(answer)?.split(';')[0] ?? '';
  return { id, email, answer, tokens: bodyOf(answer, 201), cookie: pair, token: pair.slice(NAME.length + 1) };
}

describe("the domain's cookie", () => {
  it('is set by a sign-in and a refresh on our pages, and cleared by logging out', async () => {
    const { answer, cookie } = await signedIn();
    const line = `${cookie}; Domain=example.com; Path=/; Max-Age=34560000; SameSite=Lax; HttpOnly; Secure`;
    expect(siteCookieOf(answer)).toBe(line);
    const refreshed = await api.post('/tokens/refresh', { headers: onPage(jarOf(answer)) });
    expect(siteCookieOf(refreshed)).toBe(line);
    expect((await verify(cookie)).outcome).toBe(200);

    for (const path of ['/tokens/revoke', '/tokens/refresh']) {
      const ended = await api.post(path, { headers: onPage(jarOf(refreshed)) });
      expect(siteCookieOf(ended), path).toMatch(/=; Domain=example.com; Path=\/; Max-Age=0;/);
    }
    expect((await verify(cookie)).outcome).toBe('session_revoked');
  });

  it('ends with the browser when the user is not remembered', async () => {
    const { answer } = await signedIn({ body: { remember: false } });
    const refreshed = await api.post('/tokens/refresh', { headers: onPage(jarOf(answer)) });
    for (const each of [answer, refreshed]) expect(siteCookieOf(each)).not.toContain('Max-Age');
  });

  it("is not earned on another's page or inside a host's session, where an earlier user's is cleared", async () => {
    const { email, cookie } = await signedIn();
    expect(siteCookieOf(await api.trySignIn(email))).toBeUndefined();
    expect((await signedIn({ origin: PARTNER })).cookie).toBe('');
    expect((await signedIn({ origin: PARTNER, cookie })).cookie).toBe(`${NAME}=`);

    const { session } = await hostSession();
    const body = { user_id: session.user_id, session_id: session.id };
    const { code } = bodyOf(await api.post('/service/sign-in-codes', { as: SERVICE_KEY, body }), 201);
    const joined = await api.post('/sessions/code', { body: { code }, headers: onPage() });
    const refreshed = await api.post('/tokens/refresh', { headers: onPage(jarOf(joined)) });
    expect([refreshed.status, siteCookieOf(joined), siteCookieOf(refreshed)]).toEqual([200, undefined, undefined]);
    const [pagesToken] = /swp_[\w-]+/.exec(jarOf(joined))!;
    expect((await verify(`${NAME}=${pagesToken}`)).outcome).toBe('invalid_token');
    expect(await api.check(pagesToken)).toBe('invalid_token');
  });

  it('stays while a listed page refreshes the same session', async () => {
    const { answer } = await signedIn();
    const refreshed = await api.post('/tokens/refresh', { headers: onPage(jarOf(answer), PARTNER) });
    expect([refreshed.status, siteCookieOf(refreshed)]).toEqual([200, undefined]);
  });

  it('opens no route but /verify, as a cookie or as a token', async () => {
    const { cookie, token } = await signedIn({ role: 'admin' });
    const hosts = `${NAME}=${(await hostSession()).session_token}`;
    for (const path of ['/me', '/sessions', '/admin/users'])
      for (const call of [{ as: token }, { headers: { cookie } }, { headers: onPage(hosts) }])
        expect((await api.get(path, call)).outcome, path).toBe('invalid_token');
    expect((await api.refresh({ refresh_token: token })).outcome).toBe('invalid_token');
    expect((await api.post('/tokens/introspect', { as: VERIFIER_KEY, body: { token } })).body.active).toBe(false);
    await api.post('/tokens/revoke', { body: { token } });
    expect(await api.check(token)).toBe(200);
  });

  it('is renewed by a password change, and ends with its user', async () => {
    const { id, tokens, cookie } = await signedIn();
    const body = { current_password: PASSWORD, new_password: 'quiet lantern over the weir' };
    const renewed = jarOf(await api.put('/me/password', { as: tokens, body, headers: onPage(cookie) }));
    expect([(await verify(cookie)).status, (await verify(renewed)).status]).toEqual([401, 200]);
    await api.delete(`/admin/users/${id}`, { as: SERVICE_KEY });
    expect((await verify(renewed)).status).toBe(401);
  });

  const endings: Record<string, (user: { id: string; email: string }) => Promise<unknown>> = {
    async 'a password reset'({ email }) {
      bodyOf(await api.post('/password-resets', { body: { email } }), 202);
      const body = { token: await mailbox.nextSecret(email, /^Reset/), new_password: 'quiet lantern over the weir' };
      bodyOf(await api.post('/password-resets/confirm', { body }), 204);
    },
    async 'disabling, even once undone'({ id }) {
      for (const disabled of [true, false])
        bodyOf(await api.patch(`/admin/users/${id}`, { as: SERVICE_KEY, body: { disabled } }));
    },
    "the end of its user's sessions": ({ id }) => api.delete(`/admin/users/${id}/sessions`, { as: SERVICE_KEY }),
    'a revoke-all': () => api.post('/admin/sessions/revoke-all', { as: SERVICE_KEY, body: { confirm: true } }),
  };

  it.each(Object.entries(endings))('is refused after %s, at /verify and to the SDK', async (_name, end) => {
    const user = await signedIn();
    const outcomes = async () => [
      (await verify(user.cookie)).outcome,
      (await api.post('/service/tokens/trade', { as: SERVICE_KEY, body: { session_token: user.token } })).outcome,
    ];
    expect(await outcomes()).toEqual([200, 200]);
    await end(user);
    expect(await outcomes()).toEqual(['session_revoked', 'session_revoked']);
  });

  it.each([
    ['https://example.com', /without a scheme/],
    ['*.example.com', /without a scheme/],
    ['example.com:443', /without a scheme/],
    ['example.com/tools', /without a scheme/],
    ['ample.com', /host of PUBLIC_URL, auth.example.com/],
    ['tools.example.com', /host of PUBLIC_URL/],
    ['com', /top-level/],
  ])('cannot be for %s', (domain, message) => {
    const env = { APP_SECRET, PUBLIC_URL: 'https://auth.example.com', SESSION_COOKIE_DOMAIN: domain };
    expect(() => new Settings(new Environment(env))).toThrow(message);
  });

  it('is spelt as a browser spells it', () => {
    const env = { APP_SECRET, PUBLIC_URL: 'https://auth.müller.example', SESSION_COOKIE_DOMAIN: '.Müller.example' };
    expect(new Settings(new Environment(env)).sessionCookieDomain).toBe('xn--mller-kva.example');
  });
});

describe.each(['?', '/ext-authz?'])('/verify%s', (route) => {
  it("reads a host's cookie under each name, unless there is an Authorization", async () => {
    const { session_token: token, session } = await hostSession({ claims: { plan: 'pro' } });
    for (const prefix of ['', '__Secure-', '__Host-']) {
      const { body } = await verify(`a=b; ${prefix}sessionward_session=${token}`, route);
      expect(body).toMatchObject({ session_id: session.id, claims: { plan: 'pro' } });
    }
    expect((await verify(`${NAME}=${token}`, route, { as: 'wrong' })).outcome).toBe('invalid_token');
    const onHttps = { headers: { 'x-forwarded-proto': 'https' } };
    expect((await verify(`sessionward_session=${token}`, route, onHttps)).outcome).toBe('invalid_token');
  });

  it('takes the first live cookie of several', async () => {
    const [ended, live, later] = [await signedIn(), await signedIn(), await signedIn()];
    await api.delete('/sessions/current', { as: ended.tokens });
    const cookies = [`${NAME}=junk`, `${NAME}=sws_${'a'.repeat(43)}`, ended.cookie, live.cookie, later.cookie];
    expect((await verify(cookies.join('; '), route)).body.user_id).toBe(live.id);
  });

  it('names a verified email, to a cookie alone', async () => {
    const email = `jörg${route.length}@example.com`;
    const { cookie, tokens, token } = await signedIn({ verified: true, user: { email } });
    const answers = [
      await verify(cookie, route),
      await verify('', route, { as: tokens }),
      await verify('', route, { as: token }),
      await verify((await signedIn()).cookie, route),
    ];
    expect(answers.map(({ status, headers }) => [status, headers.get('x-user-email')])).toEqual([
      [200, email.replace('ö', '%C3%B6')],
      [200, null],
      [200, null],
      [200, null],
    ]);
  });

  it('admits the listed roles, and never sends another to sign in', async () => {
    const { cookie } = await signedIn({ role: 'support' });
    const outcomes = { 'admin,support': 200, 'user,admin': 403, '': 400, root: 400, 'admin&role=support': 400 };
    for (const [roles, expected] of Object.entries(outcomes)) {
      const query = `${route}sign_in=redirect&role=${roles}`;
      const { status, headers } = await verify(cookie, query, { headers: { accept: 'text/html' } });
      expect([status, headers.get('location')], roles).toEqual([expected, null]);
    }
  });

  it('leads to the sign-in page and back, by a 302 only for a page load', async () => {
    const asked = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'tool.example.com', accept: 'text/html' };
    const ask = async (query: string, more = {}) => {
      const headers = { ...asked, 'x-forwarded-uri': '/a?b=1&c=%2F', ...more };
      const answer = await verify('', route + query, { headers });
      return [answer.status, answer.headers.get('location')];
    };
    const leadingTo = (url: string) => `${PAGES}/account?return_to=${encodeURIComponent(url)}`;
    const location = leadingTo('https://tool.example.com/a?b=1&c=%2F');
    expect(await ask('')).toEqual([401, null]);
    expect(await ask('sign_in=location')).toEqual([401, location]);
    expect(await ask('sign_in=redirect')).toEqual([302, location]);
    for (const other of [{ accept: '*/*' }, { 'x-forwarded-method': 'POST' }, { 'sec-fetch-dest': 'iframe' }])
      expect(await ask('sign_in=redirect', other)).toEqual([401, null]);
    expect(await ask('sign_in=redirect', { 'x-forwarded-host': 'other.example' })).toEqual([302, `${PAGES}/account`]);
    expect(await ask('sign_in=redirect', { 'x-forwarded-uri': `/${'a'.repeat(7000)}` })).toEqual([
      302,
      leadingTo('https://tool.example.com'),
    ]);
  });
});

it("finds the visitor's address in Envoy's check", async () => {
  const headers = { host: 'tool.example.com', 'x-forwarded-proto': 'https', accept: 'text/html' };
  const answer = await visit(api.url, '/api/v1/verify/ext-authz?sign_in=redirect/a?b=1', { headers });
  expect(new URL(answer.headers.location!).searchParams.get('return_to')).toBe('https://tool.example.com/a?b=1');
});

describe('a return address', () => {
  const allowed = async (url: string) => bodyOf(await api.get(`/config/return-to?url=${encodeURIComponent(url)}`)).url;

  it.each(['https://example.com/', 'https://a.tool.example.com:8443/x?to=a@b\\c#d', `${PARTNER}/x`])(
    'may be %s',
    async (url) => expect(await allowed(url)).toBe(url),
  );

  it.each([
    'https://notexample.com/',
    'https://example.com.other.example/',
    'https://exаmple.com/',
    'https://other.example/.example.com',
    'https://other.example#.example.com',
    'https://example.com@other.example/',
    'https://user:secret@example.com/',
    'https://other.example\\@example.com/',
    'https://other.example\\.example.com/',
    'https:\\\\example.com/',
    'https://other.example%2f.example.com/',
    'https://other.example\t.example.com/',
    'https://example.com:99999/',
    '//example.com/',
    '/account',
    '',
    'javascript://example.com/%0aalert(1)',
    `blob:${PARTNER}/x`,
    'ftp://example.com/',
    'http://tool.example.com/',
    'http://app.partner.example/',
    'https://sub.app.partner.example/',
    `${PARTNER}:8443/`,
  ])('may not be %s', async (url) => expect(await allowed(url)).toBeNull());
});

describe("a session's address", () => {
  const seen = async (server: typeof api, id: string) => {
    await server.app.get(TradedTokens).flush();
    return (await server.sql('SELECT ip_address FROM sessions WHERE id = $1', [id]))[0].ip_address;
  };

  it('follows the visitor that a trusted proxy names, and so does its risk', async () => {
    const { cookie, tokens } = await signedIn();
    bodyOf(await verify(cookie, '', { from: `${AT.sydney}, 10.0.0.1`, headers: { 'user-agent': AGENTS.mac } }));
    await eventually(async () => expect(await seen(api, tokens.session.id)).toBe(AT.sydney));
    expect(bodyOf(await api.get('/sessions/current', { as: tokens }))).toMatchObject({
      location: 'Sydney, AU',
      risk: { level: 'medium' },
    });
  });

  it("follows neither a back end's own, nor an access token's", async () => {
    const { session_token: as, session } = await hostSession({ ip_address: AT.london });
    const other = await api.hostSession({ ip_address: AT.london });
    for (const from of [undefined, '10.0.0.7', 'unknown']) bodyOf(await api.get('/verify', { as, from }));
    bodyOf(await api.get('/verify', { as: other, from: AT.sydney }));
    expect([await seen(api, session.id), await seen(api, other.session.id)]).toEqual([AT.london, AT.london]);
  });

  it('does not follow a caller that is no trusted proxy', async () => {
    const server = await serverWith({ TRUSTED_PROXIES: '10.0.0.0/8' });
    const started = await server.hostSession({ credential: 'session_token', ip_address: AT.london });
    bodyOf(await server.get('/verify', { as: started.session_token, from: AT.sydney }));
    expect(await seen(server, started.session.id)).toBe(AT.london);
  });
});

describe.each(TOOL_RECIPES)("%s, run from a tool's recipe", (name, start, file) => {
  if (!available(name, PROXY_PROGRAMS[name])) return void it.skip('is not installed');

  async function guardedTool() {
    const { application, seen } = await startTool();
    return { seen, url: await start({ sessionward: api.url, application, file }) };
  }

  it.each([true, false])('tells the tool who it is, whatever they claim (verified: %s)', async (verified) => {
    const { url, seen } = await guardedTool();
    const { id, email, cookie, tokens } = await signedIn({ role: 'admin', verified });
    const claimed = {
      'x-user-id': 'root',
      'x-user-role': 'owner',
      'x-session-id': 'other',
      'x-user-email': ['root@example.com', 'boss@example.com'],
      x_user_email: 'root@example.com',
      authorization: 'Bearer the-tools-own',
      connection: 'close, X-User-Id, x-session-id, x-user-role, x-user-email',
    };
    expect((await visit(url, '/?role=user', { headers: { cookie, ...claimed } })).status).toBe(200);
    expect(Object.fromEntries(Object.entries(seen[0]!).filter(([key]) => /^x.(user|session)/.test(key)))).toEqual({
      'x-user-id': id,
      'x-session-id': tokens.session.id,
      'x-user-role': 'admin',
      ...(verified && { 'x-user-email': email }),
    });
    expect(seen[0]!.authorization).toBe(claimed.authorization);
  });

  it("keeps the session's cookie from the tool, and passes on its others", async () => {
    const { url, seen } = await guardedTool();
    const { cookie: ours, token } = await signedIn({ role: 'admin' });
    const cases = [
      [ours, ''],
      [`${ours}; a=1`, 'a=1'],
      [`a=1; ${ours}`, 'a=1'],
      [`a=1; ${ours}; my_sessionward_session=2`, 'a=1; my_sessionward_session=2'],
      [`__Host-sessionward_session=${token}; a=1;sessionward_session=${token}; b=2`, 'a=1; b=2'],
      [Array(4).fill(ours).join('; '), ''],
    ];
    for (const [cookie] of cases) await visit(url, '/', { headers: { cookie } });
    const tidy = (cookie = '') => cookie.split(/; */).filter(Boolean).join('; ');
    expect(seen.map(({ cookie }) => tidy(cookie))).toEqual(cases.map(([, kept]) => kept));
  });

  if (name === 'Caddy')
    it("passes on a WebSocket's upgrade", async () => {
      const { url, seen } = await guardedTool();
      const { cookie } = await signedIn({ role: 'admin' });
      await visit(url, '/', { headers: { cookie, connection: 'Upgrade', upgrade: 'websocket' } });
      expect(seen).toMatchObject([{ upgrade: 'websocket' }]);
    });

  it('sends only a page load to sign in, and nobody whose role is refused', async () => {
    const { url, seen } = await guardedTool();
    const headers = { accept: 'text/html' };
    const answers = [
      await visit(url, '/', { headers }),
      await visit(url, '/', { headers: { accept: 'application/json' } }),
      await visit(url, '/', { headers, method: 'POST' }),
      await visit(url, '/?role=user', { headers: { ...headers, cookie: (await signedIn()).cookie } }),
    ];
    expect(answers.map(({ status }) => status)).toEqual([302, 401, 401, 403]);
    expect(seen).toEqual([]);
  });
});
