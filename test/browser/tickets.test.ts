import { readFile } from 'node:fs/promises';
import type { Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { AGENTS, bodyOf, PASSWORD, PLACES, SERVICE_KEY, uniqueEmail } from '../support/clients/api.js';
import { enrol } from '../support/clients/authenticator.js';
import { hasChromium, useBrowser } from '../support/clients/browser.js';
import {
  dialog,
  follow,
  heading,
  inspect,
  newVisitor,
  press,
  row,
  search,
  see,
  signIn,
  siteOf,
  submit,
} from '../support/clients/pages.js';
import { useServer } from '../support/server.js';
import { useMailbox } from '../support/servers/mailbox.js';

const PHONE = { from: PLACES.london, headers: { 'user-agent': AGENTS.iphone, 'x-device-name': 'Phone' } };

describe.skipIf(!hasChromium)('a ticket at the support desk', () => {
  const mailbox = useMailbox();
  const api = useServer(() => ({ SMTP_URL: mailbox.url }));
  const browser = useBrowser();

  const read = async (path: string) => bodyOf(await api.get(`/admin/${path}`, { as: SERVICE_KEY }));
  const confirmIdentity = (page: Page) => submit(dialog(page, 'Confirm it’s you'), { Password: PASSWORD }, 'Confirm');

  async function staff(role: string) {
    const { id, email } = await api.register();
    bodyOf(await api.patch(`/admin/users/${id}`, { as: SERVICE_KEY, body: { role } }));
    return email;
  }

  /** Reloaded, as it is later in a shift: the proof of the sign-in is gone. */
  async function deskOf(role: string) {
    const page = await signIn(await newVisitor(browser(), siteOf(api)), await staff(role), 'admin');
    await page.reload();
    return page;
  }

  /** A user whose trusted phone holds their authenticator app. */
  async function phoneOwner() {
    const { id, email } = await mailbox.verifiedUser(api);
    const [laptop, phone] = [await api.signIn(email), await api.signIn(email, PHONE)];
    await enrol(api, phone);
    const trust = { as: phone, body: { is_trusted: true }, ...PHONE };
    const { device_token } = bodyOf(await api.patch('/sessions/current', trust));
    const signInOnPhone = () =>
      api.trySignIn(email, { ...PHONE, headers: { ...PHONE.headers, 'x-device-token': device_token } });
    return { id, email, laptop, phone, signInOnPhone };
  }

  it('"I lost my phone", for support', async () => {
    const { email, laptop, phone, signInOnPhone } = await phoneOwner();
    const page = await deskOf('support');
    await search(page, ` ${email.toUpperCase()} `);
    await press(page, 'Lost? Report Phone');
    await see(dialog(page, 'Report a lost device'), 'ask an admin');
    await submit(dialog(page, 'Report a lost device'), { Note: 'Ticket 41' }, 'Report lost');
    await see(row(page, 'Device no longer trusted'), 'Note: Ticket 41');
    expect([await api.check(phone), await api.check(laptop)]).toEqual(['session_revoked', 200]);
    expect((await signInOnPhone()).outcome).toBe('second_factor_required');
  });

  it('"I lost my phone", for an admin, who removes its factor too', async () => {
    const { id, email, phone, signInOnPhone } = await phoneOwner();
    const page = await deskOf('admin');
    await search(page, id);
    await heading(page, email);
    await press(page, 'Lost? Report Phone');
    const form = dialog(page, 'Report a lost device');
    await form.getByLabel('Authenticator app').check();
    await inspect(page);
    await submit(form, { Note: 'Ticket 42' }, 'Report lost');
    // The phone does not wait for the admin's password.
    await press(dialog(page, 'Confirm it’s you'), 'Cancel');
    expect([await api.check(phone), (await read(`users/${id}/factors`)).factors.length]).toEqual([
      'session_revoked',
      1,
    ]);

    await press(form, 'Report lost');
    await confirmIdentity(page);
    await see(row(page, 'Authenticator app removed'), 'Note: Ticket 42');
    await inspect(page);
    expect(await page.getByRole('button', { name: 'Remove' }).count()).toBe(0);
    expect(bodyOf(await signInOnPhone(), 201).session.is_trusted).toBe(false);
  });

  it('"Why was I signed out?"', async () => {
    const [{ email }, agent] = [await api.register(), await staff('support')];
    const phone = await api.signIn(email, PHONE);
    const tablet = await api.signIn(email, { headers: { 'x-device-name': 'Tablet' } });
    const laptop = await api.signIn(email);
    const end = `/admin/sessions/${phone.session.id}?note=${encodeURIComponent('Asked by <b>phone</b>')}`;
    bodyOf(await api.delete(end, { as: await api.signIn(agent) }), 204);
    const fromLaptop = { as: laptop, from: PLACES.sydney, headers: { 'user-agent': AGENTS.windows } };
    bodyOf(await api.delete(`/sessions/${tablet.session.id}`, fromLaptop), 204);

    const page = await deskOf('support');
    const answer = dialog(page, 'Why it was signed out');
    await search(page, phone.session.id);
    await press(page, 'Why Phone was signed out');
    for (const text of [`${agent} (staff)`, 'Asked by <b>phone</b>', /\d\d:\d\d \(just now\)/]) await see(answer, text);
    await inspect(page);
    await press(answer, 'Close');

    await follow(page, email);
    await press(page, 'Why Tablet was signed out');
    for (const text of ['on another of the user’s devices', /^The user$/, `Firefox on Windows · ${PLACES.sydney}`])
      await see(answer, text);
  });

  it('"Who else came from this network?"', async () => {
    const [{ email }, user_id] = [await api.register({ name: 'Grace <i>Okafor</i>' }), 'shop/7 & co?'];
    await api.signIn(email, { ...PHONE, from: '203.0.113.7' });
    await api.hostSession({ user_id, ip_address: '203.0.113.200', user_agent: AGENTS.windows });
    await api.hostSession({ user_id: 'next door', ip_address: '203.0.114.7' });
    await api.hostSession({ user_id: 'six', ip_address: '2001:db8::7' });
    const page = await deskOf('support');
    const owners = async (last: string) => {
      await see(page.getByRole('listitem'), last);
      return page.getByRole('listitem').getByRole('link').allInnerTexts();
    };

    await search(page, '203.0.113.7');
    expect(await owners('Grace <i>Okafor</i>')).toEqual([email]);
    await follow(page, 'Widen to its network');
    expect(await owners(user_id)).toEqual([user_id, email]);
    await inspect(page);
    await search(page, '2001:DB8::/32');
    expect(await owners('six')).toEqual(['six']);
    await search(page, '203.0.113.700');
    await see(page.getByRole('alert'), 'must be an IP address');

    await search(page, email);
    await press(page, 'Details of Phone');
    await inspect(page);
    await follow(page, 'Who else came from this network?');
    await follow(page, user_id);
    await heading(page, user_id);

    await api.sql(`UPDATE sessions SET ip_address = '203.0.113.0/24' WHERE ip_address = '203.0.113.7'`);
    await search(page, email);
    await press(page, 'Details of Phone');
    await follow(page, 'Who else came from this network?');
    expect(await owners(user_id)).toEqual([user_id, email]);
  });

  it('"What did staff do last week?"', async () => {
    const [{ id, email }, agent] = [await api.register(), await staff('support')];
    const as = await api.signIn(agent);
    await api.signIn(email, PHONE);
    bodyOf(await api.get(`/admin/users/${id}`, { as }));
    bodyOf(await api.delete(`/admin/users/${id}/sessions?note=Ticket+43`, { as }));
    await api.sql(
      `INSERT INTO audit_events (id, type, occurred_at, user_id, actor_type, actor_id, data)
       VALUES (gen_random_uuid(), 'user.unlocked', now() - interval '9 days', $1, 'admin', $2, '{}')`,
      [id, as.session.user_id],
    );
    // A page of users whose emails contain the agent's, and whose ids sort first.
    for (let i = 0; i < 20; i++) await api.hostSession({ user_id: `0-0000000${i}`, email: `${i}${agent}` });
    const page = await deskOf('support');
    await follow(page, 'Audit');
    await see(row(page, 'Ticket 43'), `By ${agent} · about ${email}`);
    expect(
      await page
        .getByRole('listitem')
        .getByText(/Account unlocked|Account viewed|^Signed in$/)
        .count(),
    ).toBe(0);
    await inspect(page);

    const today = await page.evaluate<string>(`new Date().toLocaleDateString('sv')`);
    await page.getByLabel('What').selectOption('Everything');
    await submit(page, { 'Done by': agent, From: '', To: today }, 'Filter');
    await see(page, 'Account unlocked');
    const [file] = await Promise.all([page.waitForEvent('download'), press(page, 'Download CSV')]);
    const csv = await readFile(await file.path(), 'utf8');
    expect([file.suggestedFilename(), csv[0]]).toEqual(['audit.csv', '\uFEFF']);
    const types = csv
      .trim()
      .split('\r\n')
      .map((line) => line.split(',')[1]);
    expect(types).toEqual(['type', '"user.unlocked"', '"session.revoked"', '"user.viewed"']);

    await submit(page, { From: '2999-01-01' }, 'Filter');
    await see(page.getByRole('alert'), '“From” is later than “To”.');
  });

  it('"Add a colleague"', async () => {
    const [taken, email] = [await api.register(), uniqueEmail()];
    const page = await deskOf('admin');
    await press(page, 'Add a user');
    const form = dialog(page, 'Add a user');
    await submit(form, { Email: taken.email }, 'Invite');
    await see(form.getByRole('alert'), 'An account with this email exists.');
    await inspect(page);
    await form.getByLabel('Role').selectOption('support');
    await submit(form, { Email: email, Name: 'Noor Haddad', Note: 'Starts on Monday' }, 'Invite');
    await confirmIdentity(page);
    await heading(page, email);
    await see(row(page, 'Account created'), 'Note: Starts on Monday');

    const body = { token: await mailbox.nextSecret(email, /invited/), new_password: PASSWORD };
    bodyOf(await api.post('/password-resets/confirm', { body }), 204);
    const me = bodyOf(await api.get('/me', { as: await api.signIn(email) }));
    expect(me).toMatchObject({ name: 'Noor Haddad', role: 'support' });
  });

  it('"My email has changed"', async () => {
    const [{ email }, next] = [await mailbox.verifiedUser(api), uniqueEmail()];
    const page = await deskOf('admin');
    await search(page, email);
    await press(page, 'Change email');
    await inspect(page);
    await submit(dialog(page, 'Change this account’s email'), { 'New email': next, Note: 'Ticket 44' }, 'Change email');
    await confirmIdentity(page);
    await heading(page, next);
    await see(page, 'Not confirmed');
    await see(row(page, 'Email changed'), 'Note: Ticket 44');

    await Promise.all([mailbox.next(email, /was changed/), mailbox.next(next, /Confirm your email/)]);
    expect([(await api.trySignIn(email)).status, (await api.trySignIn(next)).status]).toEqual([401, 201]);
  });
});
