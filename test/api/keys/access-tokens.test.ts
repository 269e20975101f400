import { METHODS } from 'node:http';
import {
  createLocalJWKSet,
  decodeJwt,
  decodeProtectedHeader,
  exportJWK,
  generateKeyPair,
  jwtVerify,
  SignJWT,
} from 'jose';
import { allowInsecureRequests, validateJwtAccessToken } from 'oauth4webapi';
import { expect, onTestFinished, test } from 'vitest';
import { createVerifier } from '../../../sdk/src/verifier/index.js';
import { StoredKeyRing } from '../../../src/infrastructure/crypto/stored.key-ring.js';
import { bodyOf, VERIFIER_KEY } from '../../support/clients/api.js';
import { advance, useControlledClock } from '../../support/clock.js';
import { serverWith, useServer } from '../../support/server.js';

useControlledClock();
const api = useServer();

/** A real token with some of it changed, signed again. */
async function altered(claims = {}, header = {}, key: any = api.app.get(StoredKeyRing).signer().privateKey) {
  const { access_token } = await api.hostSession();
  return new SignJWT({ ...decodeJwt(access_token), ...claims })
    .setProtectedHeader({ ...decodeProtectedHeader(access_token), ...header } as JWTHeaderParameters)
    .sign(key);
}

test('another library verifies a token from the published keys', async () => {
  const { access_token, session } = await api.hostSession({ claims: { org: 7 } });
  const jwks = bodyOf(await api.get('~/.well-known/jwks.json'));
  const { payload } = await jwtVerify(access_token, createLocalJWKSet(jwks), {
    algorithms: ['ES256'],
    typ: 'at+jwt',
    issuer: `http://localhost:${api.env.PORT}`,
    audience: 'sessionward',
    requiredClaims: ['jti', 'iat', 'nbf', 'exp'],
  });
  expect(payload).toMatchObject({
    sub: session.user_id,
    sid: session.id,
    role: 'user',
    source: 'host',
    ctx: { org: 7 },
  });
  expect(jwks.keys[0]).not.toHaveProperty('d');
});

function validateStrictly(token: string) {
  const server = { issuer: `http://localhost:${api.env.PORT}`, jwks_uri: `${api.url}/.well-known/jwks.json` };
  const request = new Request(api.url, { headers: { authorization: `Bearer ${token}` } });
  return validateJwtAccessToken(server, request, 'sessionward', { [allowInsecureRequests]: true });
}

test('a strict reader of RFC 9068 accepts first and refreshed tokens', async () => {
  const first = await api.hostSession();
  for (const { access_token } of [first, bodyOf(await api.refresh(first))]) {
    expect(await validateStrictly(access_token)).toMatchObject({ client_id: 'sessionward', sid: first.session.id });
  }
});

test('a token without client_id, which that reader refuses, stays good here and in the verifier', async () => {
  const token = await altered({ client_id: undefined });
  const verifier = await createVerifier({ url: api.url, key: VERIFIER_KEY });
  onTestFinished(() => verifier.close());
  await expect(validateStrictly(token)).rejects.toThrow('client_id');
  expect(await api.check(token)).toBe(200);
  expect(await verifier.verify(token)).toMatchObject({ source: 'host' });
});

test('a token signed again unchanged is accepted', async () => {
  expect(await api.check(await altered())).toBe(200);
});

test.each([
  ['another issuer', () => altered({ iss: 'https://other.example' })],
  ['another audience', () => altered({ aud: 'other' })],
  ['no expiry', () => altered({ exp: undefined })],
  ['a start in the future', () => altered({ nbf: Math.floor(Date.now() / 1000) + 60 })],
  ['no session', () => altered({ sid: undefined })],
  ['an unknown role', () => altered({ role: 'root' })],
  ['another type', () => altered({}, { typ: 'JWT' })],
  ['an unknown key id', () => altered({}, { kid: 'other' })],
  ["a stranger's signature", async () => altered({}, {}, (await generateKeyPair('ES256')).privateKey)],
  [
    'HS256 under the public key',
    () =>
      altered(
        {},
        { alg: 'HS256' },
        Buffer.from(api.app.get(StoredKeyRing).signer().publicKey.export({ type: 'spki', format: 'pem' })),
      ),
  ],
  [
    'a key of its own in the header',
    async () => {
      const { privateKey, publicKey } = await generateKeyPair('ES256');
      return altered({}, { jwk: await exportJWK(publicKey) }, privateKey);
    },
  ],
  ['no signature', async () => (await altered()).replace(/[^.]+$/, '')],
  ['no JSON in it', async () => 'eyJ.x.y'],
])('a token with %s is refused', async (_name, make) => {
  expect(await api.check(await make())).toBe('invalid_token');
});

test('a signature that has been accepted does not carry other claims', async () => {
  const [genuine, forged] = [await altered(), await altered({ role: 'admin' })];
  expect(await api.check(genuine)).toBe(200);
  expect(await api.check(forged.replace(/[^.]+$/, genuine.split('.')[2]!))).toBe('invalid_token');
});

test('a token that has been accepted is refused without its signature, or with one character of it changed', async () => {
  const { access_token: token } = await api.hostSession();
  expect(await api.check(token)).toBe(200);
  const changed = token.slice(0, -10) + (token.at(-10) === 'A' ? 'B' : 'A') + token.slice(-9);
  for (const forged of [token.replace(/[^.]+$/, ''), token.replace(/\.[^.]+$/, ''), changed]) {
    expect(await api.check(forged)).toBe('invalid_token');
  }
});

test('a fresh token is accepted by an instance whose clock is 5 s behind', async () => {
  const tokens = await api.hostSession();
  advance(-5000);
  expect(await api.check(tokens)).toBe(200);
});

test('tokens outlive a restart and a change of PUBLIC_URL', async () => {
  const server = await serverWith();
  const tokens = await server.hostSession();
  await server.restart({ PUBLIC_URL: 'https://sessions.example.com' });
  expect(await server.check(tokens)).toBe(200);
});

test('/verify names the user in headers, percent-encoded where a header needs it', async () => {
  const tokens = await api.hostSession({ user_id: 'auth|zoë 100%\r\n😀' });
  const { body, headers } = await api.get('/verify', { as: tokens });
  expect(body).toEqual({
    user_id: 'auth|zoë 100%\r\n😀',
    session_id: tokens.session.id,
    role: 'user',
    source: 'host',
    claims: null,
  });
  expect(Object.fromEntries(headers)).toMatchObject({
    'x-user-id': 'auth|zo%C3%AB%20100%25%0D%0A%F0%9F%98%80',
    'x-session-id': tokens.session.id,
    'x-user-role': 'user',
  });
});

test.each(['POST', 'PUT', 'DELETE', 'PATCH', 'OPTIONS', 'PROPFIND', ...METHODS.filter((name) => name === 'QUERY')])(
  '/verify answers %s and ignores its body',
  async (method) => {
    const call = { as: await api.hostSession(), body: 'x'.repeat(100_000), headers: { 'content-type': 'video/mp4' } };
    expect((await api.call(method, '/verify', call)).status).toBe(200);
  },
);

test("/verify can require a source, so that a stranger who registers is not a host's user", async () => {
  const as = await api.signIn((await api.register()).email);
  const outcomes = ['built_in', 'host', 'hosts', ''].map(
    async (source) => (await api.get(`/verify?source=${source}`, { as })).outcome,
  );
  expect(await Promise.all(outcomes)).toEqual([200, 'forbidden', 'invalid_request', 'invalid_request']);
});

test('checks that run at once each answer for their own caller', async () => {
  const sessions = await Promise.all(Array.from({ length: 20 }, () => api.hostSession()));
  const answers = await Promise.all(sessions.map((as) => api.get('/verify', { as })));
  expect(answers.map(({ body }) => body.session_id)).toEqual(sessions.map(({ session }) => session.id));
});
