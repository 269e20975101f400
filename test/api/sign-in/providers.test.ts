import type { Request } from 'express';
import { SignJWT } from 'jose';
import { describe, expect, it } from 'vitest';
import { Environment } from '../../../src/config/environment.js';
import { readOidcProviders } from '../../../src/config/sign-in.js';
import { inspectProvider } from '../../../src/infrastructure/oidc/discovery.js';
import { bodyOf, uniqueEmail } from '../../support/clients/api.js';
import { advance, useControlledClock } from '../../support/clock.js';
import { type Env, useServer } from '../../support/server.js';
import {
  type Claims,
  comeBack,
  person,
  type Provider,
  providerSettings,
  useProvider,
} from '../../support/servers/provider.js';

const SECRET = 'client-secret-for-tests';
const BOTH_WAYS = { token_endpoint_auth_methods_supported: ['client_secret_basic', 'client_secret_post'] };

useControlledClock();
const all: Provider[] = [];
/** The service remembers what it learns of a provider, so each shape has its own. */
function shaped(id: string, metadata: Claims = {}) {
  const provider = Object.assign(useProvider(id), { metadata });
  all.push(provider);
  return provider;
}
const plain = shaped('plain');
const trusted = shaped('trusted');
const bare = shaped('bare', { userinfo_endpoint: undefined });
const [strict, spending, fixed] = [
  shaped('strict', BOTH_WAYS),
  shaped('spending', BOTH_WAYS),
  shaped('fixed', BOTH_WAYS),
];
const refusing = shaped('refusing', { token_endpoint_auth_methods_supported: ['client_secret_post'] });
const keyless = shaped('keyless', { id_token_signing_alg_values_supported: ['HS256'] });
const mixed = shaped('mixed', { id_token_signing_alg_values_supported: ['RS256', 'HS256'] });
const apple = shaped('apple', { scopes_supported: ['openid', 'email', 'name'], userinfo_endpoint: undefined });
const [changing, inspected] = [shaped('changing'), shaped('inspected')];
const api = useServer(() => ({
  ...providerSettings(...all),
  OIDC_TRUSTED_TRUST_EMAILS: 'on',
  OIDC_FIXED_CLIENT_AUTH: 'basic',
}));

/** Resolves to the email of the account that was opened, or to the error. */
async function outcome(provider: Provider, claims: Claims = person()) {
  const { code, error } = await provider.land(api, claims);
  if (error) return error;
  const as = bodyOf(await api.post('/sessions/code', { body: { code } }), 201);
  return bodyOf(await api.get('/me', { as })).email;
}

const lastWarning = (): string => api.logs.findLast(({ msg }) => /^(The provider|A sign-in through) /.test(msg)).msg;

/** Has the provider answer one path by itself, for as long as `during` takes. */
async function answering<T>(provider: Provider, path: string, status: number, during: () => Promise<T>) {
  const { intercept } = provider;
  provider.intercept = (request, response, next) => (request.path === path ? void response.sendStatus(status) : next());
  return during().finally(() => (provider.intercept = intercept));
}

describe('a verified email', () => {
  const [A, B, REFUSED] = ['the ID token', 'UserInfo', 'nobody'];
  const yes = { email_verified: true };
  const no = { email_verified: false };

  it.each<[string, Provider, Claims, Claims, string]>([
    ['Okta, with the flag only in UserInfo', plain, { email: A }, { email: B, ...yes }, B],
    ['Authelia, with both only in UserInfo', plain, {}, { email: B, ...yes }, B],
    ['JumpCloud, with the text "true"', plain, { email: A, email_verified: 'true' }, {}, A],
    ['Cognito, with that text in UserInfo', plain, {}, { email: B, email_verified: 'true' }, B],
    ['the text "false"', plain, { email: A }, { email: B, email_verified: 'false' }, REFUSED],
    ['a flag in UserInfo, with no email beside it', plain, { email: A }, yes, REFUSED],
    ['a flag in the ID token, with no email beside it', plain, yes, { email: B }, REFUSED],
    ['a denial that UserInfo contradicts', plain, { email: A, ...no }, { email: B, ...yes }, REFUSED],
    ['no flag and no UserInfo', bare, { email: A }, { email: B, ...yes }, REFUSED],
    ['Entra ID, with xms_edov', plain, { email: A, xms_edov: true }, {}, A],
    ['Entra ID, with xms_edov as "1"', plain, { email: A, xms_edov: '1' }, {}, A],
    ['Entra ID, with no flag', plain, { email: A }, { email: B }, REFUSED],
    ['a denial beside xms_edov', plain, { email: A, xms_edov: true, ...no }, {}, REFUSED],
    ['a trusted provider, with no flag', trusted, { email: A }, { email: B }, A],
    ['a trusted provider, with an email only in UserInfo', trusted, {}, { email: B }, B],
    ['a trusted provider that denies', trusted, { email: A, ...no }, {}, REFUSED],
    ['a trusted provider that denies in UserInfo', trusted, { email: A }, no, REFUSED],
    ['a trusted provider that denies by xms_edov', trusted, { email: A, xms_edov: false }, {}, REFUSED],
  ])('from %s', async (_shape, provider, idToken, userInfo, source) => {
    const { sub } = person();
    const emails = { [A]: uniqueEmail(), [B]: uniqueEmail() };
    const filled = (claims: Claims) => ({ ...claims, sub, email: emails[claims.email as string] });
    const answer = (response: { body: unknown }) => void (response.body = filled(userInfo));
    provider.mock.service.on('beforeUserinfo', answer);
    const result = await outcome(provider, filled(idToken));
    provider.mock.service.off('beforeUserinfo', answer);
    expect(result).toBe(emails[source] ?? 'email_not_verified');
  });

  it("is not taken from UserInfo's answer about someone else", async () => {
    plain.mock.service.once('beforeUserinfo', (response) => (response.body = person()));
    expect(await outcome(plain, person({ email_verified: undefined }))).toBe('invalid_credentials');
  });

  it.each([
    [503, 'unavailable'],
    [429, 'unavailable'],
    [403, 'invalid_credentials'],
  ])('while UserInfo answers %i, gives a newcomer %s and lets a linked identity in', async (status, error) => {
    const known = person({ email_verified: undefined });
    await outcome(trusted, known);
    await answering(trusted, '/userinfo', status, async () => {
      expect(await outcome(trusted, person({ email_verified: undefined }))).toBe(error);
      expect(lastWarning()).toContain(`status ${status}`);
      expect(await outcome(trusted, known)).toBe(known.email);
    });
  });
});

describe('the client secret', () => {
  /** Allows this client only Basic, which it compares without decoding. Returns the ways that were tried. */
  function allowOnlyBasic(provider: Provider, { spendsCode = false } = {}) {
    const [tried, spent] = [[] as string[], new Set<string>()];
    provider.intercept = ({ path, headers, body }: Request, response, next) => {
      if (path !== '/token') return next();
      tried.push(body.client_secret ? 'post' : 'basic');
      if (headers.authorization !== `Basic ${btoa(`sessionward:${SECRET}`)}`) {
        if (spendsCode) spent.add(body.code);
        response.status(401).json({ error: 'invalid_client' });
      } else if (spent.has(body.code)) response.status(400).json({ error: 'invalid_grant' });
      else next();
    };
    return tried;
  }

  it('goes by Basic once the form is refused, also after the next discovery', async () => {
    const tried = allowOnlyBasic(strict);
    expect(await Promise.all([outcome(strict), outcome(strict)])).toEqual(Array(2).fill(expect.stringContaining('@')));
    expect(tried.splice(0)).toContain('post');
    advance('1h');
    expect(await outcome(strict)).toContain('@');
    expect(tried).toEqual(['basic']);
  });

  it('costs one sign-in where the refused try spends the code', async () => {
    allowOnlyBasic(spending, { spendsCode: true });
    expect(await outcome(spending)).toBe('invalid_credentials');
    expect(await outcome(spending)).toContain('@');
  });

  it('goes only as the setting says', async () => {
    const tried = allowOnlyBasic(fixed);
    expect(await outcome(fixed)).toContain('@');
    fixed.mock.service.once('beforeResponse', (response) => Object.assign(response, { statusCode: 401, body: {} }));
    expect(await outcome(fixed)).toBe('invalid_credentials');
    expect(tried).toEqual(['basic', 'basic']);
  });

  it('never goes in a way that the provider does not list', async () => {
    const tried = allowOnlyBasic(refusing);
    expect(await outcome(refusing)).toBe('invalid_credentials');
    expect(tried).toEqual(['post']);
  });

  it.each([{}, { 'www-authenticate': 'Basic realm="clients"' }])(
    "stays out of the log, which has the provider's error in one short line (headers: %j)",
    async (headers) => {
      let code = '';
      refusing.intercept = ({ path, body }, response, next) => {
        if (path !== '/token') return next();
        code = body.code;
        const error_description = `No client has\n${body.client_secret} for ${code}. ${'Sorry. '.repeat(500)}`;
        response.status(401).set(headers).json({ error: 'invalid_client', error_description });
      };
      expect(await outcome(refusing)).toBe('invalid_credentials');
      expect(lastWarning()).toContain('invalid_client: No client has … for …');
      expect(lastWarning().length).toBeLessThan(400);
      for (const secret of [SECRET, code]) expect(JSON.stringify(api.logs)).not.toContain(secret);
    },
  );
});

describe('HS256', () => {
  it('is named with its cure before anyone is sent to a provider that has nothing else', async () => {
    const { headers } = await api.get(`/oidc/${keyless.id}/start`);
    expect(headers.get('location')).toMatch(/#error=unavailable$/);
    expect(lastWarning()).toMatch(/HS256.*signing key/);
  });

  it.each([mixed, plain])('is named with its cure when a token of $id has it', async (provider) => {
    api.logs.length = 0;
    const claims = person();
    const visit = await provider.visit(api, claims);
    const nonce = visit.authorization.searchParams.get('nonce');
    const token = await new SignJWT({ ...claims, nonce, iss: provider.issuer, aud: 'sessionward' })
      .setProtectedHeader({ alg: 'HS256' })
      .setIssuedAt()
      .setExpirationTime('5m')
      .sign(Buffer.from(SECRET));
    provider.mock.service.once('beforeResponse', ({ body }) => (body.id_token = token));
    expect((await comeBack(api, visit)).error).toBe('invalid_credentials');
    expect(lastWarning()).toMatch(/HS256.*signing key/);
  });
});

it('Google, which sends no auth_time, signs in and says that it cannot reauthenticate', async () => {
  const claims = person({ auth_time: undefined });
  expect(await outcome(plain, claims)).toBe(claims.email);
  const landing = await plain.land(api, claims, { purpose: 'reauthenticate' });
  expect(landing).toEqual({ page: '/account/sign-in', error: 'reauthentication_required' });
  expect(lastWarning()).toContain('no auth_time');
});

describe('Apple', () => {
  /** Posts the answer as Apple's page does, from another site and so without the cookie. */
  async function posted(claims: Claims, fields = {}) {
    const visit = await apple.visit(api, claims);
    const body = new URLSearchParams({ ...Object.fromEntries(visit.callback.searchParams), ...fields });
    const answer = await api.post('/oidc/apple/callback', { body, headers: { origin: apple.issuer } });
    bodyOf(answer, 303);
    return { ...visit, callback: new URL(answer.headers.get('location')!) };
  }

  it('is asked for a form and no profile, and signs in', async () => {
    const claims = person({ email_verified: 'true' });
    const visit = await posted(claims, { user: JSON.stringify({ email: uniqueEmail() }) });
    expect(visit.authorization.search).toContain('scope=openid%20email&response_mode=form_post');
    expect([...visit.callback.searchParams.keys()].sort()).toEqual(['code', 'state']);
    const as = bodyOf(await api.post('/sessions/code', { body: { code: (await comeBack(api, visit)).code } }), 201);
    expect(bodyOf(await api.get('/me', { as })).email).toBe(claims.email);
  });

  it('still finishes only in the browser that started', async () => {
    expect((await comeBack(api, { ...(await posted(person())), cookie: '' })).error).toBe('invalid_token');
  });

  it('passes a refusal on', async () => {
    const visit = await posted(person(), { error: 'user_cancelled_authorize' });
    expect((await comeBack(api, visit)).error).toBe('invalid_credentials');
    expect(lastWarning()).toContain('user_cancelled_authorize');
  });
});

describe('a provider that changes', () => {
  it('is discovered again after an hour, and used as it was if that fails', async () => {
    const asked = async () => (await api.get('/oidc/changing/start')).headers.get('location');
    await asked();
    changing.metadata = { authorization_endpoint: `${changing.issuer}/authorize?moved` };
    expect(await asked()).not.toContain('moved');
    advance('1h');
    expect(await asked()).toContain('moved');
    advance('1h');
    expect(await answering(changing, '/.well-known/openid-configuration', 503, asked)).toContain('moved');
  });

  it('has a new key read after one failure at most', async () => {
    expect(await outcome(changing)).toContain('@');
    // The mock takes its keys in turn, and signs the access token first.
    await changing.mock.issuer.keys.generate('RS256');
    await outcome(changing);
    expect(lastWarning()).toContain('no applicable keys');
    expect(await outcome(changing)).toContain('@');
  });

  it('is unavailable when it hangs up in the middle of an answer', async () => {
    changing.intercept = ({ path }, response, next) => {
      if (path !== '/token') return next();
      response.type('json').write('{"access_token":', () => response.destroy());
    };
    expect(await outcome(changing)).toBe('unavailable');
  });
});

describe('the diagnosis', () => {
  function inspect(metadata: Claims, env: Env = {}) {
    inspected.metadata = metadata;
    return inspectProvider(readOidcProviders(new Environment({ ...providerSettings(inspected), ...env }))[0]!);
  }

  it('passes a sound provider', () => expect(inspect({})).resolves.toBeUndefined());

  it.each<[Claims, RegExp]>([
    [{ issuer: 'http://127.0.0.1/other' }, /"http:\/\/127.0.0.1\/other". Set OIDC_INSPECTED_ISSUER/],
    [{ issuer: 'http://127.0.0.1/{tenantid}/v2.0' }, /your tenant's id/],
    [{ id_token_signing_alg_values_supported: ['HS256'] }, /HS256.*signing key/],
    [{ jwks_uri: undefined }, /no jwks_uri/],
  ])('explains %j', (metadata, message) => expect(inspect(metadata)).rejects.toThrow(message));

  it('refuses to trust the emails of every tenant', async () => {
    const env = {
      OIDC_INSPECTED_ISSUER: `${inspected.issuer}/.well-known/openid-configuration`,
      OIDC_INSPECTED_TRUST_EMAILS: 'on',
    };
    await expect(inspect({ issuer: 'http://127.0.0.1/{tenantid}/v2.0' }, env)).rejects.toThrow('TRUST_EMAILS off');
  });

  it('tells a wrong path from a provider that is down', async () => {
    const env = { OIDC_INSPECTED_ISSUER: `${inspected.issuer}/wrong` };
    await expect(inspect({}, env)).rejects.toThrow(/no discovery document.*404/);
    await inspected.stop();
    await expect(inspect({})).rejects.toThrow(/cannot be reached.*OIDC_INSPECTED_ISSUER/);
  });
});

it('a browser is given as long for a passkey as its challenge lasts', async () => {
  expect(bodyOf(await api.post('/sessions/passkey/options')).timeout).toBe(300_000);
});
