import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { AGENTS, bodyOf, PLACES } from '../../support/clients/api.js';
import { advance, useControlledClock } from '../../support/clock.js';
import { useServer } from '../../support/server.js';

useControlledClock();
const api = useServer();

async function laptopAndPhone() {
  const { email, id } = await api.register();
  const laptop = await api.signIn(email, { from: PLACES.london, headers: { 'user-agent': AGENTS.mac } });
  advance('1s');
  const phone = await api.signIn(email, { from: PLACES.sydney, headers: { 'user-agent': AGENTS.iphone } });
  return { email, id, laptop, phone };
}

describe('seeing devices', () => {
  test('the list shows each device and its place, latest activity first', async () => {
    const { id, laptop, phone } = await laptopAndPhone();
    expect(bodyOf(await api.get('/sessions', { as: phone }))).toMatchObject({
      total_count: 2,
      next_cursor: null,
      sessions: [
        { id: phone.session.id, device_info: 'Safari on iOS', location: 'Sydney, AU', is_current: true },
        {
          id: laptop.session.id,
          user_id: id,
          device_info: 'Chrome on macOS',
          device: { type: 'desktop', browser_version: '131', os_version: null },
          ip_address: PLACES.london,
          geo: { city: 'London', country: 'United Kingdom', country_code: 'GB' },
          auth_methods: ['password'],
          is_current: false,
          revoked_at: null,
        },
      ],
    });
  });

  test('paging returns each session once, also when they share a time', async () => {
    const user_id = randomUUID();
    const all = await Promise.all(Array.from({ length: 5 }, () => api.hostSession({ user_id })));
    const seen = [];
    for (let cursor = ''; cursor !== null;) {
      const page = bodyOf(await api.get(`/sessions?limit=2&cursor=${cursor}`, { as: all[0] }));
      expect(page.total_count).toBe(5);
      seen.push(...page.sessions.map((session) => session.id));
      cursor = page.next_cursor;
    }
    expect(seen.sort()).toEqual(all.map((tokens) => tokens.session.id).sort());
  });

  test.each([
    'limit=0',
    'limit=201',
    'limit=x',
    'limit=1&limit=2',
    'cursor=junk',
    'cursor=%00',
    'include_revoked=maybe',
  ])('a list with %s is refused', async (query) => {
    expect((await api.get(`/sessions?${query}`, { as: await api.hostSession() })).outcome).toBe('invalid_request');
  });

  test('a name is kept as text, and can be removed', async () => {
    const tokens = await api.hostSession({ headers: { 'X-Device-Name': 'Zo%C3%AB%27s iPad' } });
    const rename = async (body) => bodyOf(await api.patch(`/sessions/${tokens.session.id}`, { as: tokens, body })).name;
    expect(await rename({})).toBe("Zoë's iPad");
    expect(await rename({ name: '<b>=1+1</b>' })).toBe('<b>=1+1</b>');
    expect(bodyOf(await api.get('/sessions/current', { as: tokens })).name).toBe('<b>=1+1</b>');
    expect(await rename({ name: null })).toBeNull();
  });

  test("someone else's session looks like none, is left alone, and the attempt is audited", async () => {
    const [owner, stranger] = [await api.hostSession(), await api.hostSession()];
    for (const id of [owner.session.id, randomUUID(), 'null', '1%20OR%201=1']) {
      for (const method of ['GET', 'PATCH', 'DELETE']) {
        const body = method === 'PATCH' ? { name: 'mine' } : undefined;
        expect((await api.call(method, `/sessions/${id}`, { as: stranger, body })).outcome).toBe('session_not_found');
      }
    }
    expect(bodyOf(await api.get('/sessions/current', { as: owner })).name).toBeNull();
    const denied = await api.sql(
      `SELECT actor_id FROM audit_events WHERE type = 'session.access_denied' AND session_id = $1`,
      [owner.session.id],
    );
    expect(denied).toEqual(Array(3).fill({ actor_id: stranger.session.user_id }));
  });
});

describe('signing out', () => {
  test('a revoked session is refused at its next request, and keeps who ended it, when and why', async () => {
    const { laptop, phone } = await laptopAndPhone();
    expect(await api.check(phone)).toBe(200);
    const revokedAt = new Date().toISOString();
    expect((await api.delete(`/sessions/${phone.session.id}`, { as: laptop })).status).toBe(204);

    expect((await api.get('/verify', { as: phone })).body).toMatchObject({
      code: 'session_revoked',
      reason: 'user_revoked',
    });
    expect((await api.refresh(phone)).outcome).toBe('session_revoked');

    advance('1s');
    expect((await api.delete(`/sessions/${phone.session.id}`, { as: laptop })).status).toBe(204);
    expect(bodyOf(await api.get(`/sessions/${phone.session.id}`, { as: laptop }))).toMatchObject({
      revoked_at: revokedAt,
      revoked_by: 'user',
      revoked_reason: 'user_revoked',
    });
    expect(bodyOf(await api.get('/sessions', { as: laptop })).total_count).toBe(1);
    expect(bodyOf(await api.get('/sessions?include_revoked=true', { as: laptop })).total_count).toBe(2);
  });

  test('the audit trail has the revocation once, with the address and device that it came from', async () => {
    const { id, laptop, phone } = await laptopAndPhone();
    const call = { as: laptop, from: PLACES.london, headers: { 'user-agent': AGENTS.mac } };
    await Promise.all([1, 2, 3].map(() => api.delete(`/sessions/${phone.session.id}`, call)));
    expect(
      await api.sql(`SELECT * FROM audit_events WHERE type = 'session.revoked' AND user_id = $1`, [id]),
    ).toMatchObject([
      {
        session_id: phone.session.id,
        actor_type: 'user',
        actor_id: id,
        ip_address: PLACES.london,
        data: { reason: 'user_revoked', device_info: 'Safari on iOS', actor_device: 'Chrome on macOS' },
      },
    ]);
  });

  test('a revocation whose audit row cannot be written does not happen', async () => {
    const { id, laptop, phone } = await laptopAndPhone();
    await api.sql(`ALTER TABLE audit_events ADD CONSTRAINT broken CHECK (user_id <> '${id}') NOT VALID`);
    const answer = await api.delete(`/sessions/${phone.session.id}`, { as: laptop });
    await api.sql('ALTER TABLE audit_events DROP CONSTRAINT broken');
    expect(answer.outcome).toBe('internal_error');
    expect(await api.check(phone)).toBe(200);
  });

  test('the current session is ended by logging out, not by its id', async () => {
    const tokens = await api.hostSession();
    for (const id of [tokens.session.id, tokens.session.id.toUpperCase()]) {
      expect((await api.delete(`/sessions/${id}`, { as: tokens })).outcome).toBe('cannot_revoke_current_session');
    }
    expect((await api.delete('/sessions/current', { as: tokens })).status).toBe(204);
    expect((await api.get('/verify', { as: tokens })).body.reason).toBe('user_logout');
  });

  test('signing out the others keeps this one, and keep_current=false does not', async () => {
    const { email, laptop, phone } = await laptopAndPhone();
    const bystander = await api.hostSession();
    expect(bodyOf(await api.delete('/sessions', { as: laptop }))).toEqual({ revoked_count: 1 });
    expect([await api.check(laptop), await api.check(phone)]).toEqual([200, 'session_revoked']);

    await api.signIn(email);
    expect(bodyOf(await api.delete('/sessions?keep_current=false', { as: laptop }))).toEqual({ revoked_count: 2 });
    expect([await api.check(laptop), await api.check(bystander)]).toEqual(['session_revoked', 200]);
  });

  test('an empty id does not turn one revocation into all of them', async () => {
    const { laptop, phone } = await laptopAndPhone();
    expect((await api.delete('/sessions/', { as: laptop })).status).toBe(404);
    expect(await api.check(phone)).toBe(200);
  });

  test('a forgotten session leaves the list and stays refused', async () => {
    const { laptop, phone } = await laptopAndPhone();
    await api.delete('/sessions/current', { as: phone });
    expect(bodyOf(await api.delete('/sessions/ended', { as: laptop }))).toEqual({ deleted_count: 1 });
    expect(bodyOf(await api.get('/sessions?include_revoked=true', { as: laptop })).total_count).toBe(1);
    expect(await api.check(phone)).toBe('session_revoked');
    expect((await api.refresh(phone)).status).toBe(401);
  });
});

test('every sign-in gets new tokens of 256 bits', async () => {
  // It lies between the session's label and the tag.
  const secretOf = (refreshToken: string) => refreshToken.slice(31, -22);
  const { laptop, phone } = await laptopAndPhone();
  const tokens = [laptop, phone].flatMap(({ refresh_token, device_token }) => [secretOf(refresh_token), device_token]);
  expect(new Set(tokens).size).toBe(4);
  expect(tokens.map((token) => Buffer.from(token, 'base64url').length)).toEqual([32, 32, 32, 32]);
});
