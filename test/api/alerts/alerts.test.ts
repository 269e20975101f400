import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { AGENTS, bodyOf, PASSWORD, PLACES, SERVICE_KEY, uniqueEmail } from '../../support/clients/api.js';
import { advance, useControlledClock } from '../../support/clock.js';
import { revoke } from '../../support/fleet.js';
import { useServer } from '../../support/server.js';
import { mailJobs, type Received, secretIn, untilMailIsSent, useMailbox } from '../../support/servers/mailbox.js';
import { eventually } from '../../support/waiting.js';

const NEW_PASSWORD = 'a quite different orchard';
const ALERTS_PER_HOUR = 5;

useControlledClock();
const mailbox = useMailbox();
const server = useServer(() => ({ SMTP_URL: mailbox.url, PRODUCT_NAME: 'Acme', DEFAULT_TIER: 'ultimate' }));

const on = (device: keyof typeof AGENTS, from = PLACES.london, headers = {}) => ({
  from,
  headers: { 'user-agent': AGENTS[device], ...headers },
});

/** A user who has signed in once, on a Mac in London. */
async function aUser() {
  // Verified, since the first reset of an unverified account forgets every device by itself.
  const { email } = await mailbox.verifiedUser(server);
  return { email, mac: await server.signIn(email, on('mac')) };
}

/** Every mail since the last look. */
async function mailsTo(email: string): Promise<Received[]> {
  await untilMailIsSent(server);
  return Promise.all(mailbox.unread(email).map(() => mailbox.next(email)));
}

async function onlyMailTo(email: string): Promise<Received> {
  const mails = await mailsTo(email);
  expect(mails.map(({ subject }) => subject)).toHaveLength(1);
  return mails[0]!;
}

function expectFacts(mail: Received, device: string, place: keyof typeof PLACES) {
  for (const part of [mail.text, mail.html]) {
    expect(part).toContain(device);
    expect(part).toMatch(new RegExp(place, 'i'));
    expect(part).toContain(PLACES[place]);
    expect(part).toMatch(new RegExp(`${new Date().getUTCFullYear()}.*\\d:\\d\\d`));
    expect(part).not.toMatch(/undefined|null/);
  }
}

async function signInOnNewDevices(email: string, count: number) {
  for (let index = 0; index < count; index++) {
    await server.signIn(email, on('windows', PLACES.london, { 'x-screen-resolution': `${1000 + 100 * index}x700` }));
  }
}

async function replaySpentToken(tokens: any, call: object) {
  bodyOf(await server.refresh(tokens, on('mac')));
  advance('1m');
  expect((await server.refresh(tokens, call)).outcome).toBe('refresh_token_reused');
}

async function changePassword(as: any) {
  const body = { current_password: PASSWORD, new_password: NEW_PASSWORD };
  return bodyOf(await server.put('/me/password', { as, body, ...on('mac') }));
}

describe('an alert', () => {
  it('is not sent for a first sign-in, a known device or a logout', async () => {
    const { email, mac } = await aUser();
    const again = await server.signIn(email, on('mac', PLACES.london, { 'x-device-token': mac.device_token }));
    bodyOf(await server.delete('/sessions/current', { as: again, ...on('mac') }), 204);
    await revoke(server, await server.signIn(email, on('mac')));
    expect(await mailsTo(email)).toEqual([]);
  });

  it('tells of a new device, under the name of the product', async () => {
    const { email } = await aUser();
    await server.signIn(email, on('windows'));
    const mail = await onlyMailTo(email);
    expectFacts(mail, 'Firefox on Windows', 'london');
    expect(mail.from?.value).toEqual([{ name: 'Acme', address: 'no-reply@localhost' }]);
    expect(mail.text + mail.html).not.toContain('Sessionward');
  });

  it('tells of a known device in a new place', async () => {
    const { email, mac } = await aUser();
    advance('2d');
    await server.signIn(email, on('mac', PLACES.sydney, { 'x-device-token': mac.device_token }));
    expectFacts(await onlyMailTo(email), 'Chrome on macOS', 'sydney');
  });

  it('names both devices when one ends the session of another', async () => {
    const { email, mac } = await aUser();
    const windows = await server.signIn(email, on('windows'));
    await mailsTo(email);
    bodyOf(await server.delete(`/sessions/${windows.session.id}`, { as: mac, ...on('mac') }), 204);
    const mail = await onlyMailTo(email);
    expectFacts(mail, 'Chrome on macOS', 'london');
    expect(mail.text).toContain('Firefox on Windows');
  });

  it('is one mail for a bulk revocation', async () => {
    const { email, mac } = await aUser();
    await signInOnNewDevices(email, 3);
    await mailsTo(email);
    expect(bodyOf(await server.delete('/sessions', { as: mac, ...on('mac') })).revoked_count).toBe(3);
    const mail = await onlyMailTo(email);
    expectFacts(mail, 'Chrome on macOS', 'london');
    expect(mail.subject + mail.text).toMatch(/\b3 (other )?(sessions|devices)/);
  });

  it('tells of a stolen token, and from where it came back', async () => {
    const { email, mac } = await aUser();
    await replaySpentToken(mac, on('mac', PLACES.sydney));
    expectFacts(await onlyMailTo(email), 'Chrome on macOS', 'sydney');
  });

  it('is one mail for a password change, however many sessions that ends', async () => {
    const { email, mac } = await aUser();
    await signInOnNewDevices(email, 2);
    await mailsTo(email);
    await changePassword(mac);
    const mail = await onlyMailTo(email);
    expect(mail.subject).toMatch(/password/i);
    expectFacts(mail, 'Chrome on macOS', 'london');
  });

  it('keeps markup and line breaks in a name as text', async () => {
    const { email } = await aUser();
    const name = encodeURIComponent('<img src=x>\r\nBcc: other@example.com');
    await server.signIn(email, on('windows', PLACES.london, { 'x-device-name': name }));
    const mail = await onlyMailTo(email);
    expect(mail.text).toContain('<img src=x>');
    expect(mail.text).not.toMatch(/^Bcc/m);
    expect(mail.html).not.toContain('<img');
    expect(mail.recipients).toEqual([email]);
  });
});

describe('the hourly cap', () => {
  it('holds back low-risk mail for that user and that hour only', async () => {
    const [{ email }, other] = [await aUser(), await aUser()];
    await signInOnNewDevices(email, ALERTS_PER_HOUR + 2);
    await server.signIn(other.email, on('iphone'));
    expect(await mailsTo(email)).toHaveLength(ALERTS_PER_HOUR);
    await onlyMailTo(other.email);
    advance('61m');
    await server.signIn(email, on('iphone'));
    await onlyMailTo(email);
  });

  it('never holds back high-risk or credential mail', async () => {
    const { email, mac } = await aUser();
    await signInOnNewDevices(email, ALERTS_PER_HOUR);
    expect(await mailsTo(email)).toHaveLength(ALERTS_PER_HOUR);
    await expectUrgentMailToArrive(email, mac);
  });
});

describe('a user who turns alerts off', () => {
  it('gets no low-risk mail until they are on again', async () => {
    const { email, mac } = await aUser();
    expect(bodyOf(await server.patch('/me', { as: mac, body: { alerts: false } })).alerts).toBe(false);
    await server.signIn(email, on('windows'));
    expect(await mailsTo(email)).toEqual([]);
    bodyOf(await server.patch('/me', { as: mac, body: { alerts: true } }));
    await server.signIn(email, on('iphone'));
    await onlyMailTo(email);
  });

  it('still gets high-risk and credential mail', async () => {
    const { email, mac } = await aUser();
    bodyOf(await server.patch('/me', { as: mac, body: { alerts: false } }));
    await expectUrgentMailToArrive(email, mac);
  });
});

async function expectUrgentMailToArrive(email: string, mac: any) {
  const stranger = await server.signIn(email, on('iphone', PLACES.sydney));
  expect(stranger.session.risk.level).toBe('high');
  expect((await onlyMailTo(email)).text).toContain(PLACES.sydney);
  await replaySpentToken(mac, on('mac'));
  expect((await mailsTo(email)).map(({ subject }) => subject)).toContainEqual(expect.stringMatching(/ended|signed/i));
  await changePassword(stranger);
  expect((await onlyMailTo(email)).subject).toMatch(/password/i);
  bodyOf(await server.post('/password-resets', { body: { email } }), 202);
  expect((await onlyMailTo(email)).subject).toMatch(/reset/i);
}

describe('while the mail server stalls', () => {
  it('sign-in goes on, the link waits encrypted, and delivery follows', async () => {
    const { email } = await aUser();
    await untilMailIsSent(server);
    const resume = mailbox.stall();
    await server.signIn(email, on('windows'));
    await eventually(async () => expect(mailbox.connections).toBeGreaterThan(0));
    expect(await server.check(await server.signIn(email, on('mac')))).toBe(200);
    const waiting = await mailJobs(server);
    expect(waiting).toHaveLength(1);
    expect(mailbox.unread(email)).toEqual([]);

    resume();
    const token = secretIn(await onlyMailTo(email));
    const stored = JSON.stringify([waiting, server.logs]);
    for (const text of [token, '#token=', email]) expect(stored).not.toContain(text);
  });
});

describe('"this wasn\'t me"', () => {
  const disown = async (token: unknown) => (await server.post('/alerts/disown', { body: { token } })).outcome;

  async function anIntrusion() {
    const { email, mac } = await aUser();
    const intruder = await server.signIn(email, on('windows'));
    const mail = await onlyMailTo(email);
    return { email, mac, intruder, mail, token: secretIn(mail) };
  }

  it('ends that session only, once, and mails a link that resets the password', async () => {
    const { email, mac, intruder, token } = await anIntrusion();
    expect((await Promise.all([disown(token), disown(token)])).sort()).toEqual([204, 'invalid_token']);
    expect([await server.check(intruder), await server.check(mac)]).toEqual(['session_revoked', 200]);

    const body = { token: secretIn(await onlyMailTo(email)), new_password: NEW_PASSWORD };
    bodyOf(await server.post('/password-resets/confirm', { body }), 204);
    await server.signIn(email, { password: NEW_PASSWORD });
  });

  it('forgets the device', async () => {
    const { email, intruder, token } = await anIntrusion();
    await disown(token);
    const body = { token: await mailbox.nextSecret(email, /Reset/), new_password: NEW_PASSWORD };
    bodyOf(await server.post('/password-resets/confirm', { body }), 204);
    await server.signIn(email, { password: NEW_PASSWORD, ...on('mac') });
    const back = await server.signIn(email, {
      password: NEW_PASSWORD,
      ...on('windows', PLACES.london, { 'x-device-token': intruder.device_token }),
    });
    expect(back.session.risk.signals).toContain('new_device');
  });

  it('ends the session that the same device has replaced it with', async () => {
    const { email, intruder, token } = await anIntrusion();
    const back = await server.signIn(email, on('windows', PLACES.london, { 'x-device-token': intruder.device_token }));
    expect(await disown(token)).toBe(204);
    expect(await server.check(back)).toBe('session_revoked');
  });

  it.each([
    ['ends all the other sessions', (as: any) => server.delete('/sessions', { as })],
    ['changes the password', changePassword],
  ])('still works after the intruder %s', async (_what, act) => {
    const { intruder, token } = await anIntrusion();
    await act(intruder);
    expect(await disown(token)).toBe(204);
  });

  it('is not used up by a scanner that opens the link', async () => {
    const { intruder, mail, token } = await anIntrusion();
    const link = new URL(/http\S+#token=\S+/.exec(mail.text)![0]);
    await server.get(`~${link.pathname}`);
    await server.get(`/alerts/disown?token=${token}`);
    expect(await server.check(intruder)).toBe(200);
    expect(await disown(token)).toBe(204);
  });

  it('and a password reset do not take each other’s tokens', async () => {
    const { email, token } = await anIntrusion();
    const body = { token, new_password: NEW_PASSWORD };
    expect((await server.post('/password-resets/confirm', { body })).outcome).toBe('invalid_token');
    await server.post('/password-resets', { body: { email } });
    expect(await disown(await mailbox.nextSecret(email))).toBe('invalid_token');
  });

  it("ends the session of a host's user, who gets no reset link", async () => {
    const user = { user_id: randomUUID(), email: uniqueEmail(), ip_address: PLACES.london };
    await server.hostSession({ ...user, user_agent: AGENTS.mac });
    const intruder = await server.hostSession({ ...user, user_agent: AGENTS.windows });
    const mail = await onlyMailTo(user.email);
    expectFacts(mail, 'Firefox on Windows', 'london');
    expect(await disown(secretIn(mail))).toBe(204);
    expect(await server.check(intruder)).toBe('session_revoked');
    expect(await mailsTo(user.email)).toEqual([]);
  });

  it('refuses the link of an erased user', async () => {
    const { mac, token } = await anIntrusion();
    bodyOf(await server.delete(`/admin/users/${mac.session.user_id}`, { as: SERVICE_KEY }), 204);
    expect(await disown(token)).toBe('invalid_token');
  });

  it.each([undefined, null, {}, ['a']])('refuses %j as a token', async (token) => {
    expect(await disown(token)).toBe('invalid_request');
  });
});
