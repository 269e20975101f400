import { createHash, randomUUID } from 'node:crypto';
import { CommandBus } from '@nestjs/cqrs';
import pg from 'pg';
import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { ApplyRetention } from '../../../src/application/privacy/commands/apply-retention.js';
import { bodyOf, SERVICE_KEY } from '../../support/clients/api.js';
import { advance, useControlledClock } from '../../support/clock.js';
import { useServer } from '../../support/server.js';
import { eventually } from '../../support/waiting.js';

useControlledClock();
const api = useServer();
const as = SERVICE_KEY;
const HOUR = 3_600_000;
const STALE = 'stale_authentication';

let user_id: string;
beforeEach(() => void (user_id = `${randomUUID()}@example.com`));

const inMs = (ms: number) => new Date(Date.now() + ms).toISOString();
const start = (path: string, authenticated_at?: string) =>
  api.post(`/service/${path}`, { as, body: { user_id, authenticated_at } });
const trySignIn = async (at?: string) => (await start('sessions', at)).outcome;
const tryCode = async (at?: string) => (await start('sign-in-codes', at)).outcome;
const redeem = async ({ code }: { code: string }) => bodyOf(await api.post('/sessions/code', { body: { code } }), 201);
const signIn = async (at?: string) => bodyOf(await start('sessions', at), 201);
const signInByCode = async (at?: string) => redeem(bodyOf(await start('sign-in-codes', at), 201));
const report = async (type: string, occurred_at?: string) =>
  bodyOf(await api.post('/service/events', { as, body: { id: randomUUID(), type, user_id, occurred_at } }));
const staffSet = async (disabled: boolean) =>
  bodyOf(await api.patch(`/admin/users/${user_id}`, { as, body: { disabled } }));
const vouch = async (tokens: any) => ({
  ...tokens,
  ...bodyOf(await api.post(`/service/sessions/${tokens.session.id}/reauthenticated`, { as })),
});
const transfer = async (tokens: any) =>
  redeem(bodyOf(await api.post('/sessions/current/transfer', { as: await vouch(tokens) }), 201));
const tryExport = async (tokens: any) => (await api.get('/me/export', { as: tokens })).outcome;
const exists = async () => (await api.get(`/admin/users/${user_id}`, { as })).status === 200;
const checks = (...sessions: any[]) => Promise.all(sessions.map((tokens) => api.check(tokens)));

describe.each([
  ['a session', signIn],
  ['a code', signInByCode],
])('the reauth_token of %s', (_way, begin) => {
  it('is of no use after an old authentication, until the host vouches', async () => {
    const tokens = await begin(inMs(-HOUR));
    expect(tokens.reauth_token).toEqual(expect.any(String));
    expect(await tryExport(tokens)).toBe('reauthentication_required');
    expect(await tryExport(await vouch(tokens))).toBe(200);
  });

  it.each([
    [-540_000, 60_000],
    [30_000, 600_000],
    [HOUR, 600_000],
  ])('authenticated at %i ms lasts %i ms', async (offset, lifetime) => {
    const tokens = await begin(inMs(offset));
    advance(lifetime - 1);
    expect(await tryExport(tokens)).toBe(200);
    advance(1);
    expect(await tryExport(tokens)).toBe('reauthentication_required');
  });
});

describe.each([500, 59_000, 0, -500, -HOUR])("with the host's clock off by %i ms", (skew) => {
  const host = (ms = 0) => inMs(skew + ms);

  it.each(['password.changed', 'user.deleted'])('%s refuses only the sign-ins before it', async (type) => {
    await signIn(host(-100));
    await report(type, host());
    await report(type, host(-50));
    expect([await trySignIn(host(-20)), await tryCode(host(-20))]).toEqual([STALE, STALE]);
    expect([await trySignIn(host()), await tryCode(host(20)), await trySignIn()]).toEqual([201, 201, 201]);
    expect(await trySignIn(host(-20))).toBe(STALE);
  });

  describe.each(['password.changed', 'user.disabled'])('a late %s', (type) => {
    async function arriveLate(occurredAt: string) {
      await report('user.enabled', host());
      await report(type, occurredAt);
    }

    it.each([
      ['sessions', signIn],
      ['codes', signInByCode],
      ['transfers', async (at: string) => transfer(await signIn(at))],
    ])('ends only the earlier %s', async (_way, begin) => {
      const [before, occurredAt, after] = [host(-20), host(), host(20)];
      advance(40);
      const sessions = [await begin(before), await begin(after)];
      await arriveLate(occurredAt);
      expect(await checks(...sessions)).toEqual(['session_revoked', 200]);
    });

    it('ends an earlier session that was vouched for and transferred since', async () => {
      const [before, occurredAt] = [host(-20), host()];
      advance('2m');
      const vouched = await vouch(await signIn(before));
      const moved = await transfer(await signIn(before));
      await arriveLate(occurredAt);
      expect(await checks(vouched, moved)).toEqual(['session_revoked', 'session_revoked']);
    });
  });

  it.each([
    ['user.disabled', 'user.enabled', 'account_disabled'],
    ['user.enabled', 'user.disabled', 201],
  ])('%s wins over an older %s', async (newer, older, outcome) => {
    const [earlier, later] = [host(-20), host()];
    await report(newer, later);
    advance(10);
    await report(older, earlier);
    expect(await trySignIn(host())).toBe(outcome);
    await report(older, host());
    expect(await trySignIn(host())).not.toBe(outcome);
  });

  it.each([
    ['staff', staffSet],
    ['an event without a time', (disabled: boolean) => report(disabled ? 'user.disabled' : 'user.enabled')],
  ])('%s can overrule the last event, and older ones do not undo that', async (_who, set) => {
    await report('user.enabled', host());
    await set(true);
    await report('user.enabled', host(-20));
    expect(await trySignIn()).toBe('account_disabled');
    await report('user.disabled', host());
    await set(false);
    await report('user.disabled', host(-20));
    expect(await trySignIn()).toBe(201);
  });

  it('a password change without a time ends every session', async () => {
    const sessions = [await signIn(host()), await signIn()];
    await report('password.changed');
    expect(await checks(...sessions)).toEqual(['session_revoked', 'session_revoked']);
  });

  it('a password change ends a session without a time that is older by both clocks', async () => {
    await signIn();
    advance(Math.max(0, -skew) + 1);
    expect((await report('password.changed', host())).revoked_count).toBe(1);
  });

  it('no event brings a deleted user back', async () => {
    await signIn(host(-100));
    await report('user.deleted', host());
    for (const type of ['password.changed', 'user.disabled', 'user.enabled'])
      for (const at of [host(-20), undefined]) await report(type, at);
    expect([await trySignIn(host(-10)), await exists()]).toEqual([STALE, false]);
  });

  it('only a disabling that is newer than the deletion holds', async () => {
    await report('user.disabled', host(-40));
    await report('user.deleted', host());
    await report('user.disabled', host(-20));
    expect(await trySignIn(host(10))).toBe(201);
    await report('user.deleted', host(20));
    await report('user.disabled', host(40));
    await report('user.deleted', host(30));
    expect([await trySignIn(host(50)), await exists()]).toEqual(['account_disabled', false]);
    await report('user.enabled', host(60));
    expect(await trySignIn(host(70))).toBe(201);
  });

  it('a late deletion erases a user who has signed in since', async () => {
    const tokens = await signIn(host());
    await report('user.deleted', host(-20));
    expect([await api.check(tokens), await exists()]).toEqual(['session_revoked', false]);
    expect([await trySignIn(host(-30)), await trySignIn(host(-10))]).toEqual([STALE, 201]);
  });
});

describe.each([60_001, 1000 * HOUR])('a time that is %i ms ahead', (lead) => {
  it.each(['password.changed', 'user.deleted'])('lets %s take effect, and keeps nobody out', async (type) => {
    await signIn(inMs(0));
    expect((await report(type, inMs(lead))).revoked_count).toBe(1);
    expect([await trySignIn(inMs(-1)), await trySignIn(inMs(0))]).toEqual([STALE, 201]);
    expect(JSON.stringify(api.logs)).toContain(`${inMs(lead)}, which is too far ahead`);
  });

  it('does not outrank the next change of status', async () => {
    await report('user.enabled', inMs(lead));
    await report('user.disabled', inMs(0));
    expect(await trySignIn()).toBe('account_disabled');
  });

  it('does not shield a session from a password change', async () => {
    const sessions = [await signIn(inMs(lead)), await signInByCode(inMs(lead))];
    await report('password.changed', inMs(0));
    expect(await checks(...sessions)).toEqual(['session_revoked', 'session_revoked']);
  });
});

describe('what an earlier release wrote', () => {
  it('is ordered by the times in its rows', async () => {
    const sessions = [await signIn(inMs(-30)), await signIn(inMs(-10))];
    await api.sql('DELETE FROM host_sign_ins');
    await report('password.changed', inMs(-20));
    expect(await checks(...sessions)).toEqual(['session_revoked', 200]);
    await api.sql('DELETE FROM host_events');
    expect(await trySignIn(inMs(-30))).toBe(STALE);
  });

  it('may be a code with any time, which shields no session', async () => {
    const issued = bodyOf(await start('sign-in-codes'), 201);
    const data = { claims: null, authenticatedAt: inMs(HOUR) };
    await api.sql('UPDATE one_time_codes SET data = $1 WHERE user_id = $2', [data, user_id]);
    await redeem(issued);
    expect((await report('password.changed', inMs(0))).revoked_count).toBe(1);
  });
});

describe('the mark of a deleted user', () => {
  const eraseByStaff = () => api.delete(`/admin/users/${user_id}`, { as });

  it.each<[string, () => Promise<unknown>]>([
    ['a user who was never seen', () => report('user.deleted')],
    ['an erasure by staff', () => signIn().then(eraseByStaff)],
    ["the user's own erasure", async () => api.delete('/me', { as: await signIn() })],
  ])('is set for %s', async (_case, erase) => {
    await erase();
    expect([await trySignIn(inMs(-1)), await tryCode(inMs(-1)), await exists()]).toEqual([STALE, STALE, false]);
    expect(await trySignIn(inMs(0))).toBe(201);
  });

  it('holds neither the id nor a plain hash of it', async () => {
    await report('user.deleted');
    const stored = JSON.stringify(await api.sql('SELECT host_events::text FROM host_events'));
    const plain = [user_id, Buffer.from(user_id).toString('hex'), createHash('sha256').update(user_id).digest('hex')];
    for (const form of plain) expect(stored).not.toContain(form);
  });

  it.each<[string, () => Promise<unknown>, () => Promise<unknown>]>([
    ['an unseen user', () => Promise.resolve(), () => report('user.deleted')],
    ['a known user', signIn, () => report('user.deleted')],
    ['a user whom staff erase', signIn, eraseByStaff],
  ])('stops a sign-in that starts while the deletion of %s is about to commit', async (_case, prepare, erase) => {
    await prepare();
    const gate = new pg.Client(api.env.DATABASE_URL);
    await gate.connect();
    onTestFinished(() => gate.end());
    await gate.query(`
      CREATE OR REPLACE FUNCTION wait_at_gate() RETURNS trigger LANGUAGE plpgsql
        AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NEW; END';
      CREATE OR REPLACE TRIGGER gate AFTER INSERT ON host_events FOR EACH ROW
        WHEN (NEW.deleted_at IS NOT NULL) EXECUTE FUNCTION wait_at_gate();
      SELECT pg_advisory_lock(1)`);
    const waiting = (count: number) => eventually(async () => expect(await api.lockWaiters()).toBe(count));

    const erased = erase();
    await waiting(1);
    const late = trySignIn(inMs(-1));
    await waiting(2);
    await gate.query('SELECT pg_advisory_unlock(1)');
    await erased;
    expect([await late, await exists()]).toEqual([STALE, false]);
  });

  it('goes with retention', async () => {
    const before = inMs(-1);
    await report('user.deleted');
    for (const [wait, outcome] of [
      ['364d', STALE],
      ['2d', 201],
    ] as const) {
      advance(wait);
      await api.app.get(CommandBus).execute(new ApplyRetention());
      expect(await trySignIn(before)).toBe(outcome);
    }
  });
});
