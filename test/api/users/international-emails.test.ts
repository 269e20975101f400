import { randomUUID } from 'node:crypto';
import { domainToASCII, domainToUnicode } from 'node:url';
import { Client } from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { type Api, bodyOf, PASSWORD, SERVICE_KEY } from '../../support/clients/api.js';
import { useControlledClock } from '../../support/clock.js';
import { times } from '../../support/fleet.js';
import { runCli } from '../../support/instance.js';
import { serverWith, useServer } from '../../support/server.js';
import { useMailbox } from '../../support/servers/mailbox.js';
import { person, providerSettings, useProvider } from '../../support/servers/provider.js';
import { eventually } from '../../support/waiting.js';

const OTHER_PASSWORD = 'quiet lantern over the weir';
const WRONG = { password: 'not the right password' };
const UNICODE = 'müller.example';
const PUNYCODE = 'xn--mller-kva.example';

useControlledClock();
const mailbox = useMailbox();
const provider = useProvider();
const api = useServer(() => ({ SMTP_URL: mailbox.url, ...providerSettings(provider) }));

const tryRegister = async (email: string) =>
  (await api.post('/users', { body: { email, password: PASSWORD } })).outcome;
const whoIs = async (email: string, password = PASSWORD) => (await api.signIn(email, { password })).session.user_id;
const guess = async (email: string, on: Api = api) => (await on.trySignIn(email, WRONG)).outcome;

function spellings(...domains: [string, string]): [string, string] {
  const name = randomUUID();
  return [`${name}@${domains[0]}`, `${name}@${domains[1]}`];
}

/** The row that the first release writes, which knows nothing of other spellings. */
async function stored(email: string, password = PASSWORD): Promise<string> {
  const { id } = await api.register({ password });
  await api.sql('UPDATE users SET email = $1 WHERE id = $2', [email, id]);
  return id;
}

describe.each([
  [UNICODE, PUNYCODE],
  [PUNYCODE, UNICODE],
  ['müller.xn--p1ai', 'xn--mller-kva.рф'],
  ['oﬃce.example', 'office.example'],
])('an account at %s, typed as %s', (...domains) => {
  test('signs in, and cannot register again', async () => {
    const [email, typed] = spellings(...domains);
    const user = await api.register({ email });
    // An instance of the first release finds only the spelling that is stored.
    expect(user.email).toBe(email);
    expect([await whoIs(email), await whoIs(typed)]).toEqual([user.id, user.id]);
    expect(await tryRegister(typed)).toBe('email_taken');
  });

  test('gets its links, and is linked to a provider', async () => {
    const [email, typed] = spellings(...domains);
    const id = await stored(email);
    // The test's mail server decodes Punycode.
    const [name, domain] = email.split('@');
    const inbox = `${name}@${domainToUnicode(domainToASCII(domain!))}`;

    bodyOf(await api.post('/password-resets', { body: { email: typed } }), 202);
    const token = await mailbox.nextSecret(inbox, /^Reset/);
    bodyOf(await api.post('/password-resets/confirm', { body: { token, new_password: OTHER_PASSWORD } }), 204);
    expect(await whoIs(typed, OTHER_PASSWORD)).toBe(id);

    bodyOf(await api.post('/magic-links', { body: { email: typed } }), 202);
    const code = await mailbox.nextSecret(inbox, /sign-in link/);
    expect(bodyOf(await api.post('/sessions/code', { body: { code } }), 201).session.user_id).toBe(id);
    expect(bodyOf(await provider.trySignIn(api, person({ email: typed })), 201).session.user_id).toBe(id);
  });
});

test.each([
  [UNICODE, 'muller.example'],
  [UNICODE, 'möller.example'],
  ['straße.example', 'strasse.example'],
])('%s and %s are different domains', async (...domains) => {
  const [one, other] = spellings(...domains);
  expect([await tryRegister(one), await tryRegister(other)]).toEqual([201, 201]);
});

test('of two spellings that register at once, one is refused', async () => {
  const emails = spellings(UNICODE, PUNYCODE);
  const blocker = new Client(api.env.DATABASE_URL);
  await blocker.connect();
  onTestFinished(() => blocker.end());
  // Lets both look for the email, and neither write it.
  await blocker.query('BEGIN; LOCK users IN SHARE MODE');
  const outcomes = Promise.all(emails.map(tryRegister));
  await eventually(async () => expect(await api.lockWaiters()).toBe(2));
  await blocker.query('COMMIT');
  expect((await outcomes).sort()).toEqual([201, 'email_taken']);
});

test('staff and the command line find either spelling', async () => {
  const { user_id } = (await api.hostSession()).session;
  bodyOf(await api.patch(`/admin/users/${user_id}`, { as: SERVICE_KEY, body: { role: 'support' } }));
  const as = await api.hostSession({ user_id });
  const ids = [await stored('anna@bücher.example'), await stored('bert@xn--bcher-kva.example')];
  const found = async (query: string) =>
    bodyOf(await api.get(`/admin/users?query=${encodeURIComponent(query)}`, { as })).users.map(({ id }: any) => id);

  for (const query of ['BÜCHER', '@bücher.example', 'xn--bcher-kva.example'])
    expect(await found(query)).toEqual(ids.toSorted());
  expect(await found('anna@xn--bcher-kva.example')).toEqual([ids[0]]);
  expect(await found('bert@bücher.example')).toEqual([ids[1]]);

  const { stdout } = await runCli(['users', 'grant', 'bert@bücher.example', 'support', '--yes'], api.env);
  expect(stdout).toContain('"bert@xn--bcher-kva.example" now has the role support');
});

describe('the spellings share one count', () => {
  test.each([true, false])('of wrong passwords (registered: %s)', async (isRegistered) => {
    const emails = spellings(UNICODE, PUNYCODE);
    if (isRegistered) await stored(emails[0]);
    for (let count = 0; count < 5; count++) expect(await guess(emails[count % 2]!)).toBe('invalid_credentials');
    expect([await guess(emails[0]), await guess(emails[1])]).toEqual(['rate_limited', 'rate_limited']);
  });

  test('in the rate limits', async () => {
    const limits = { RATE_LIMIT_MAIL_PER_RECIPIENT: '1/1h', RATE_LIMIT_SIGN_IN_FAILURES: '1/1h' };
    const limited = await serverWith({ RATE_LIMITS: 'on', ...limits });
    const [one, other] = spellings(UNICODE, PUNYCODE);
    const reset = async (email: string) => (await limited.post('/password-resets', { body: { email } })).outcome;
    expect([await reset(one), await reset(other)]).toEqual([202, 'rate_limited']);
    expect([await guess(one, limited), await guess(other, limited)]).toEqual(['invalid_credentials', 'rate_limited']);
  });
});

describe('where the first release let both spellings register', () => {
  test('each owner signs in with either, and a link is for the one that was typed', async () => {
    const emails = spellings(UNICODE, PUNYCODE);
    const ids = [await stored(emails[0]), await stored(emails[1], OTHER_PASSWORD)];
    for (const [index, email] of emails.entries()) {
      expect([await whoIs(email), await whoIs(email, OTHER_PASSWORD)]).toEqual(ids);
      expect(await guess(email)).toBe('invalid_credentials');
      await api.sql('UPDATE users SET email_verified_at = now() WHERE id = $1', [ids[index]]);
      bodyOf(await api.post('/magic-links', { body: { email } }), 202);
      const code = await mailbox.nextSecret(emails[0], /sign-in link/);
      expect(bodyOf(await api.post('/sessions/code', { body: { code } }), 201).session.user_id).toBe(ids[index]);
    }
  });

  test('with one password for both, the spelling decides', async () => {
    const emails = spellings(UNICODE, PUNYCODE);
    const ids = [await stored(emails[0]), await stored(emails[1])];
    expect([await whoIs(emails[0]), await whoIs(emails[1])]).toEqual(ids);
  });

  test("one owner's sign-ins buy no guesses at the other's password", async () => {
    const [mine, theirs] = spellings(UNICODE, PUNYCODE);
    await stored(mine);
    await stored(theirs, OTHER_PASSWORD);
    await times(4, () => guess(mine));
    await whoIs(mine);
    await guess(mine);
    expect((await api.trySignIn(theirs, { password: OTHER_PASSWORD })).outcome).toBe('rate_limited');
    expect((await api.trySignIn(mine, { password: OTHER_PASSWORD })).outcome).toBe(await guess(mine));
  });
});
