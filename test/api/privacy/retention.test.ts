import { CommandBus } from '@nestjs/cqrs';
import pg from 'pg';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { ApplyRetention } from '../../../src/application/privacy/commands/apply-retention.js';
import { Retention } from '../../../src/application/privacy/ports/retention.js';
import { StoreTimeouts } from '../../../src/application/sessions/commands/store-timeouts.js';
import { bodyOf, PLACES, SERVICE_KEY as as } from '../../support/clients/api.js';
import { advance, useControlledClock } from '../../support/clock.js';
import { revoke } from '../../support/fleet.js';
import { serverWith, type TestServer, useServer } from '../../support/server.js';
import { eventually } from '../../support/waiting.js';

useControlledClock();

async function clean(on: TestServer) {
  await on.app.get(CommandBus).execute(new StoreTimeouts());
  return on.app.get(CommandBus).execute(new ApplyRetention());
}

/** What is stored of a session once the time has passed and retention has run. */
async function after(duration: string, on: TestServer, { session }: any) {
  advance(duration);
  await clean(on);
  const [row] = await on.sql('SELECT * FROM sessions WHERE id = $1', [session.id]);
  const { events } = bodyOf(await on.get(`/admin/audit?session_id=${session.id}`, { as }));
  return { row, events, addresses: [row?.ip_address, events.at(-1)?.ip_address] };
}

describe('retention', () => {
  const server = useServer({ SESSION_IDLE_TIMEOUT: '40d', SESSION_MAX_AGE: '60d' });

  it.each([
    ['idle_timeout', '41d', {}],
    ['expired', '2h', { session_expires_in: 3600 }],
  ])('marks a session as ended by the system with %s, once', async (reason, wait, fields) => {
    const tokens = await server.hostSession(fields);
    await after(wait, server, tokens);
    const { row, events } = await after('1s', server, tokens);
    expect(row).toMatchObject({
      revoked_by: 'system',
      revoked_reason: reason,
      revoked_at: new Date(tokens.session.expires_at),
    });
    expect(events).toMatchObject([{ actor: { type: 'system' }, data: { reason } }, { type: 'session.created' }]);
  });

  it.each([
    [PLACES.london, '81.2.69.0/24'],
    ['2001:db8:1:2::6', '2001:db8:1::/48'],
  ])('cuts %s after 30 days, deletes the session after 90 and its events after 365', async (ip_address, network) => {
    const tokens = await server.hostSession({ ip_address });
    await revoke(server, tokens);
    expect((await after('29d', server, tokens)).addresses).toEqual([ip_address, ip_address]);
    expect((await after('2d', server, tokens)).addresses).toEqual([network, network]);
    expect((await after('58d', server, tokens)).row).toBeDefined();
    expect((await after('2d', server, tokens)).row).toBeUndefined();
    expect((await after('273d', server, tokens)).events).toHaveLength(2);
    expect((await after('2d', server, tokens)).events).toEqual([]);
  });

  it('takes each period from its setting, and leaves a live session its address and theft detection', async () => {
    const brief = await serverWith({ ADDRESS_RETENTION: '1d', SESSION_RETENTION: '3d', AUDIT_RETENTION: '5d' });
    const [live, ended] = [await brief.hostSession(), await brief.hostSession({ ip_address: PLACES.london })];
    const current = bodyOf(await brief.refresh(live, { from: PLACES.sydney }));
    await revoke(brief, ended);
    expect((await after('2d', brief, ended)).addresses).toEqual(['81.2.69.0/24', '81.2.69.0/24']);
    expect((await after('2d', brief, ended)).addresses).toEqual([undefined, '81.2.69.0/24']);
    expect((await after('2d', brief, ended)).events).toEqual([]);

    expect((await after('1s', brief, live)).row).toMatchObject({ ip_address: PLACES.sydney, revoked_at: null });
    expect((await brief.refresh(live)).outcome).toBe('refresh_token_reused');
    expect((await brief.refresh(current)).status).toBe(401);
  });

  it('runs daily at 02:00 UTC on one of two instances', async () => {
    vi.setSystemTime('2040-03-01T01:59:00Z');
    const first = await serverWith();
    const second = await serverWith({ DATABASE_URL: first.env.DATABASE_URL! });
    const spies = [first, second].map(({ app }) => vi.spyOn(app.get(Retention), 'apply'));
    const runsOnceDueAt = async (time: string) => {
      const due = () => first.sql("SELECT run_at FROM jobs WHERE kind = 'retention'");
      await eventually(async () => expect(await due()).toEqual([{ run_at: new Date(time) }]));
      return spies.flatMap((spy) => spy.mock.calls).length;
    };
    expect(await runsOnceDueAt('2040-03-01T02:00:00Z')).toBe(0);
    advance('1m');
    expect(await runsOnceDueAt('2040-03-02T02:00:00Z')).toBe(1);
    advance('1d');
    expect(await runsOnceDueAt('2040-03-03T02:00:00Z')).toBe(2);
  });
});

describe('POST /admin/sessions/revoke-all', () => {
  it('ends every session over several batches, and waits for one that a request holds', async () => {
    const server = await serverWith();
    const [held, free] = [await server.hostSession(), await server.hostSession()];
    await server.sql(
      `INSERT INTO sessions SELECT copy.* FROM sessions s, generate_series(1, 4500) n,
        jsonb_populate_record(s, jsonb_build_object('id', md5(n::text))) copy WHERE s.id = $1`,
      [free.session.id],
    );
    const holder = new pg.Client(server.env.DATABASE_URL);
    await holder.connect();
    onTestFinished(() => holder.end());
    await holder.query('BEGIN');
    await holder.query('SELECT FROM sessions WHERE id = $1 FOR UPDATE', [held.session.id]);

    const answer = server.post('/admin/sessions/revoke-all?note=Breach', { as, body: { confirm: true } });
    const live = () => server.sql('SELECT id FROM sessions WHERE revoked_at IS NULL LIMIT 2');
    await eventually(async () => expect(await live()).toEqual([{ id: held.session.id }]));
    await holder.query('COMMIT');

    expect(bodyOf(await answer)).toEqual({ revoked_count: 4502 });
    expect([await server.check(held), await server.check(free)]).toEqual(['session_revoked', 'session_revoked']);
    expect(
      await server.sql(
        `SELECT count(*)::int FROM audit_events WHERE type = 'session.revoked' AND data ->> 'note' = 'Breach'`,
      ),
    ).toEqual([{ count: 4502 }]);
  });
});
