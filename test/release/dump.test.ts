import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { CommandBus } from '@nestjs/cqrs';
import { decodeJwt } from 'jose';
import { Webhook } from 'standardwebhooks';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { StoreTimeouts } from '../../src/application/sessions/commands/store-timeouts.js';
import { AGENTS, bodyOf, type Call, PLACES, SERVICE_KEY, VERIFIER_KEY } from '../support/clients/api.js';
import { answerChallenge, Authenticator, challengeFor } from '../support/clients/authenticator.js';
import { SoftwarePasskey } from '../support/clients/software-passkey.js';
import { advance, useControlledClock } from '../support/clock.js';
import { TestServer } from '../support/server.js';
import { createDatabase, query } from '../support/servers/database.js';
import { useMailbox } from '../support/servers/mailbox.js';
import { comeBack, providerSettings, useProvider } from '../support/servers/provider.js';
import { eventually, until } from '../support/waiting.js';
import { FORMATS, pinned, SETTINGS } from './pinned.js';

const NEW_PASSWORD = 'seven kites over the estuary';
const laptop = { from: PLACES.london, headers: { 'user-agent': AGENTS.mac } };
const service = { as: SERVICE_KEY };

describe.each(FORMATS)('a database of %s', (format) => {
  const held = JSON.parse(pinned(format, 'secrets.json'));
  const { password } = held;
  useControlledClock();
  const mailbox = useMailbox();
  const provider = useProvider();
  const api = new TestServer({ realPasswords: true });
  const hooks: { body: string; headers: any }[] = [];
  const receiver = createServer(async (request, response) => {
    hooks.push({ body: await text(request), headers: request.headers });
    response.end();
  });

  beforeAll(async () => {
    vi.setSystemTime(held.dumpedAt);
    await once(receiver.listen(0, '127.0.0.1'), 'listening');
    // The provider and the receiver have other ports in this run. Nothing else in the dump changes.
    const dump = pinned(format, 'dump.sql')
      .replaceAll(held.issuer, provider.issuer)
      .replaceAll(held.webhook.url, `http://127.0.0.1:${(receiver.address() as AddressInfo).port}/hook`);
    const DATABASE_URL = await createDatabase();
    await query(DATABASE_URL, dump);
    await api.start({ ...SETTINGS, ...providerSettings(provider), SMTP_URL: mailbox.url, DATABASE_URL });
  });
  afterAll(async () => {
    await api.dispose();
    receiver.close();
  });

  const me = async (as: Call['as']) => bodyOf(await api.get('/me', { as }));
  const redeem = async (code: string) => bodyOf(await api.post('/sessions/code', { ...laptop, body: { code } }), 201);
  const signIn = async (email: string, given = password) =>
    (await api.trySignIn(email, { ...laptop, password: given })).outcome;
  const reset = (token: string) =>
    api.post('/password-resets/confirm', { body: { token, new_password: NEW_PASSWORD } });
  const hostSignIn = async (body: object) => (await api.post('/service/sessions', { ...service, body })).outcome;

  describe('users', () => {
    test('a built-in user is still signed in, and a sign-in replaces the session of their device', async () => {
      const { email, tokens } = held.builtIn;
      expect(await me(tokens)).toMatchObject({ email, email_verified: true, source: 'built_in' });
      const { last_activity, expires_at, ...lasting } = tokens.session;
      expect(bodyOf(await api.get('/sessions/current', { as: tokens }))).toMatchObject(lasting);
      expect(bodyOf(await api.get('/me/export', { as: tokens })).user.email).toBe(email);

      const headers = { ...laptop.headers, 'x-device-token': tokens.device_token };
      await api.signIn(email, { ...laptop, headers, password });
      expect((await api.refresh(tokens)).body.reason).toBe('replaced');
    });

    test.each(['unicode', 'punycode'])('an email registered in %s signs in, and stays taken', async (spelling) => {
      const { id, email } = held[spelling];
      expect((await api.signIn(email, { password })).session.user_id).toBe(id);
      expect((await api.post('/users', { body: { email, password } })).outcome).toBe('email_taken');
    });

    test('a changed password holds, and the one before may not come back', async () => {
      const { email, password: current } = held.changedPassword;
      expect(await signIn(email)).toBe('invalid_credentials');
      const as = await api.signIn(email, { ...laptop, password: current });
      const body = { current_password: current, new_password: password };
      expect((await api.put('/me/password', { as, body })).outcome).toBe('weak_password');
    });

    test('staff keep their roles', async () => {
      const rename = (as: Call['as']) => api.patch('/admin/users/renaming', { as, body: { tier: 'plus' } });
      expect((await api.get('/admin/users', { as: held.support })).outcome).toBe(200);
      expect((await rename(held.support)).outcome).toBe('forbidden');
      expect((await rename(held.admin)).outcome).toBe(200);
    });

    test('lockouts hold, and a count of wrong guesses goes on', async () => {
      const { byStaff, byGuesses, oneGuessLeft, international } = held.lockouts;
      await signIn(oneGuessLeft, 'not the password');
      for (const email of [byStaff, byGuesses, oneGuessLeft, international])
        expect(await signIn(email), email).toBe('rate_limited');
    });

    test("a host's events are remembered, and still hold", async () => {
      const { disabled, changed, before } = held.hostEvents;
      expect(bodyOf(await api.post('/service/events', { ...service, body: changed })).duplicate).toBe(true);
      expect(await hostSignIn({ user_id: disabled.user_id })).toBe('account_disabled');
      expect(await hostSignIn({ user_id: changed.user_id, authenticated_at: before })).toBe('stale_authentication');
      expect(await hostSignIn({ user_id: changed.user_id })).toBe(201);
    });
  });

  describe('sessions', () => {
    test("a live one refreshes, with its host's claims", async () => {
      const { live } = held.sessions;
      expect(await api.check(live)).toBe(200);
      const next = bodyOf(await api.refresh(live));
      expect(decodeJwt(next.access_token)).toMatchObject({ sub: 'host/1', ctx: { team: 'blue' } });
      expect(await me(next)).toMatchObject({ name: 'Zoë', source: 'host' });
    });

    test('an ended one stays ended, and is in the feed', async () => {
      const { ended } = held.sessions;
      expect(await api.check(ended)).toBe('session_revoked');
      expect((await api.refresh(ended)).body).toMatchObject({ code: 'session_revoked', reason: 'user_logout' });
      const { revocations } = bodyOf(await api.get('/revocations', { as: VERIFIER_KEY }));
      expect(revocations).toContainEqual(expect.objectContaining({ session_id: ended.session.id }));
    });

    test('a refresh whose answer was lost is answered again for its idempotency key', async () => {
      const { spent, idempotencyKey, current } = held.retried;
      advance('6s');
      const again = bodyOf(await api.refresh(spent, { headers: { 'idempotency-key': idempotencyKey } }));
      expect(again.refresh_token).toBe(current.refresh_token);
      expect(await api.check(bodyOf(await api.refresh(current)))).toBe(200);
    });

    test('a spent refresh token without its key is theft', async () => {
      const { spent, current } = held.robbed;
      advance('6s');
      expect((await api.refresh(spent)).outcome).toBe('refresh_token_reused');
      expect(await api.check(current)).toBe('session_revoked');
    });

    test('the signing keys are all there, and a withdrawn one stays withdrawn', async () => {
      const { withdrawn, kids } = held.keys;
      const { keys } = bodyOf(await api.get('/admin/keys', service));
      expect(keys.map(({ kid }: any) => kid)).toEqual(expect.arrayContaining(kids));
      expect(await api.check(withdrawn)).toBe('invalid_token');
      expect(await api.check(bodyOf(await api.refresh(withdrawn)))).toBe(200);
    });
  });

  describe('factors', () => {
    test('the authenticator app finishes a sign-in that was waiting for it', async () => {
      const { challenge, secret } = held.totp;
      expect((await answerChallenge(api, challenge, new Authenticator(secret).code(), laptop)).outcome).toBe(201);
    });

    test('a recovery code works, once', async () => {
      const { email, recoveryCodes } = held.totp;
      for (const outcome of [201, 'invalid_credentials']) {
        const challenge = await challengeFor(api, email, { ...laptop, password });
        expect((await answerChallenge(api, challenge, recoveryCodes[0], laptop)).outcome).toBe(outcome);
      }
    });

    test('a trusted device is asked for no code', async () => {
      const headers = { ...laptop.headers, 'x-device-token': held.totp.trustedDevice };
      expect((await api.signIn(held.totp.email, { ...laptop, headers, password })).session.is_trusted).toBe(true);
    });

    test('the passkey answers a challenge from before, and a new one', async () => {
      const { email, state, request } = held.passkey;
      const passkey = new SoftwarePasskey(state);
      const waiting = await api.post('/sessions/passkey', { ...laptop, body: { credential: passkey.get(request) } });
      for (const answer of [waiting, await passkey.trySignIn(api, laptop)])
        expect((await me(bodyOf(answer, 201))).email).toBe(email);
    });

    test('a linked identity finds its account, whatever its email is now', async () => {
      const { claims, tokens } = held.identity;
      const answer = await provider.trySignIn(api, { ...claims, email: 'renamed@example.com' });
      expect(bodyOf(answer, 201).session.user_id).toBe(tokens.session.user_id);
    });

    test('enrolments that had begun can be finished', async () => {
      const { tokens, secret } = held.totpEnrolment;
      bodyOf(await api.post('/me/totp/confirm', { as: tokens, body: { code: new Authenticator(secret).code() } }));
      const body = { credential: held.passkey.enrolment };
      bodyOf(await api.post('/me/passkeys', { as: held.passkey.tokens, body }), 201);
    });
  });

  describe('pending codes', () => {
    test("a host's code, a magic link and a provider's code sign in", async () => {
      expect((await redeem(held.hostCode)).session.user_id).toBe('coded');
      expect((await me(await redeem(held.magicLink.secret))).email).toBe(held.magicLink.email);
      expect((await me(await redeem(held.identity.signInCode))).email).toBe(held.identity.claims.email);
    });

    test('a transfer moves its session', async () => {
      expect((await redeem(held.transfer.code)).session.user_id).toBe('moving');
      expect(await api.check(held.transfer.tokens)).toBe('session_revoked');
    });

    test("a provider's code reauthenticates", async () => {
      const { tokens, reauthenticationCode: code } = held.identity;
      bodyOf(await api.post('/sessions/current/reauthenticate', { as: tokens, body: { code } }));
    });

    test('a browser that was at the provider comes back', async () => {
      const { claims, request } = held.identity;
      const authorization = new URL(request.authorization.replace(held.issuer, provider.issuer));
      provider.signedIn = claims;
      const approval = await fetch(authorization, { redirect: 'manual' });
      const callback = new URL(approval.headers.get('location')!);
      const { code } = await comeBack(api, { authorization, callback, cookie: request.cookie });
      expect((await me(await redeem(code!))).email).toBe(claims.email);
    });

    test('a verification link confirms its email', async () => {
      bodyOf(await api.post('/email-verifications/confirm', { body: { token: held.verification, password } }), 204);
      expect((await me(await api.signIn('unverified@example.com', { password }))).email_verified).toBe(true);
    });

    test('a reset link sets a password', async () => {
      bodyOf(await reset(held.reset.secret), 204);
      expect(await signIn(held.reset.email, NEW_PASSWORD)).toBe(201);
    });

    test('"this wasn\'t me" throws the intruder out, and the owner gets back in', async () => {
      const { email, intruder, link } = held.alerted;
      expect(await api.check(intruder)).toBe(200);
      expect((await api.post('/alerts/disown', { body: { token: link } })).status).toBe(204);
      expect(await api.check(intruder)).toBe('session_revoked');
      bodyOf(await reset(await mailbox.nextSecret(email, /^Reset/)), 204);
      expect(await signIn(email, NEW_PASSWORD)).toBe(201);
    });
  });

  describe('records and jobs', () => {
    test('the audit trail reads on from where it was', async () => {
      await api.patch('/admin/users/support', { ...service, body: { tier: 'premium' } });
      const { events } = bodyOf(await api.get('/admin/audit?user_id=support', service));
      expect([events[0].type, events.at(-1).type]).toEqual(['user.updated', 'user.created']);
      expect(events.find(({ type }: any) => type === 'user.role_changed').data.note).toBe('New colleague');
    });

    test('waiting mail is sent, and its link works', async () => {
      advance('30s');
      bodyOf(await reset(await mailbox.nextSecret(held.unsentMail, /^Reset/)), 204);
    });

    test('a waiting delivery is made, signed with the same secret', async () => {
      advance('30s');
      const { body, headers } = await until(() => hooks[0]);
      expect(new Webhook(held.webhook.secret).verify(body, headers)).toMatchObject({ type: 'session.renamed' });
      await eventually(async () => {
        const { deliveries } = bodyOf(await api.get(`/admin/webhooks/${held.webhook.id}/deliveries`, service));
        expect(deliveries).toMatchObject([{ status: 'delivered', event_id: headers['webhook-id'] }, { attempts: 1 }]);
      });
      expect(hooks).toHaveLength(1);
    });

    test('the timeouts of its sessions are stored', async () => {
      const unended = () => api.sql('SELECT id FROM sessions WHERE revoked_at IS NULL');
      expect(await unended()).not.toEqual([]);
      advance('91d');
      // A row whose activity is being written is left for a later sweep.
      await eventually(async () => {
        advance('10s');
        await api.app.get(CommandBus).execute(new StoreTimeouts());
        expect(await unended()).toEqual([]);
      });
    });
  });
});
