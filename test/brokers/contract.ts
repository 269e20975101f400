import { randomUUID } from 'node:crypto';
import { CommandBus } from '@nestjs/cqrs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Broker } from '../../src/application/broker/ports/broker.js';
import { StoreTimeouts } from '../../src/application/sessions/commands/store-timeouts.js';
import { type Api, APP_SECRET, bodyOf, SERVICE_KEY, uniqueEmail } from '../support/clients/api.js';
import { hasChromium, useBrowser } from '../support/clients/browser.js';
import { newVisitor, press, see, siteOf } from '../support/clients/pages.js';
import { times } from '../support/fleet.js';
import { instanceWith, runCli } from '../support/instance.js';
import { type Env, serverWith } from '../support/server.js';
import { createDatabase, query } from '../support/servers/database.js';
import { Relay } from '../support/servers/relay.js';
import { available } from '../support/servers/requirements.js';
import { eventually, until } from '../support/waiting.js';

const as = SERVICE_KEY;
const event = (user_id: string, type = 'password.changed') => ({ id: randomUUID(), type, user_id });
const health = async (api: Api) => bodyOf(await api.get('~/health/ready'));
const untilBrokerIs = (state: string, api: Api) => until(async () => (await health(api)).broker === state);
const untilOut = (api: Api, tokens: any) => until(async () => (await api.check(tokens)) === 'session_revoked');
const trail = async (api: Api, user: string, type: string) =>
  bodyOf(await api.get(`/admin/audit?user_id=${user}&type=${type}`, { as })).events;
const metric = async (api: Api, name: string) =>
  Number(
    bodyOf(await api.get('~/metrics', { as }))
      .split('\n')
      .find((line) => line.startsWith(`sessionward_${name} `))
      ?.split(' ')[1] ?? 0,
  );
const settled = (api: Api, outcome: string) => metric(api, `broker_messages_total{outcome="${outcome}"}`);

async function relayTo(url: string) {
  const relay = await Relay.to(url);
  onTestFinished(() => relay.close());
  return relay;
}

/** What every kind of broker must do. */
export function brokerContract(name: string, Kind: any) {
  describe.skipIf(!available(name, Kind.given ?? Kind.program))(name, () => {
    const broker = new Kind(Kind.given);
    beforeAll(() => broker.start());
    afterAll(() => broker.dispose());

    function names() {
      const own = `t${randomUUID().slice(0, 8)}`;
      return { BROKER_URL: broker.url, BROKER_INBOX: `${own}.in`, BROKER_DEAD_LETTERS: `${own}.dead` };
    }

    async function connected(env: Env = {}) {
      const api = await serverWith({ ...names(), ...env });
      await untilBrokerIs('up', api);
      return { api, send: (body: unknown) => broker.send(api.env.BROKER_INBOX, body) };
    }

    it('applies an event in any envelope, once, and audits its source', async () => {
      const { api, send } = await connected();
      const envelopes = [
        (data: any) => data,
        ({ id, type, ...data }: any) => ({ specversion: '1.0', source: '/shop', id, type, data }),
        (data: any) => ({ specversion: '1.0', source: '/shop', id: 'other', type: 'com.example.password', data }),
        ({ type, ...data }: any) => ({ pattern: type, data }),
      ];
      for (const [index, wrap] of envelopes.entries()) {
        const tokens = await api.hostSession();
        const { user_id } = tokens.session;
        const message = wrap(event(user_id));
        await send(message);
        await untilOut(api, tokens);
        const later = await api.hostSession({ user_id });
        await send(message);
        await until(async () => (await settled(api, 'repeated')) === index + 1);
        expect(await api.check(later)).toBe(200);
        expect(await trail(api, user_id, 'session.revoked')).toMatchObject([
          { data: { via: 'broker', reason: 'password_changed' } },
        ]);
      }
    });

    it("dates an event by its message, and leaves an operator's inbox as it is", async () => {
      const env = names();
      await broker.declare(env.BROKER_INBOX);
      const api = await serverWith();
      const before = await api.hostSession();
      const { user_id } = before.session;
      await broker.send(env.BROKER_INBOX, event(user_id));
      const after = await api.hostSession({ user_id, authenticated_at: new Date(Date.now() + 30_000).toISOString() });
      await api.restart(env);
      await untilOut(api, before);
      expect([await api.check(after), await broker.isAsDeclared(env.BROKER_INBOX)]).toEqual([200, true]);
    });

    it("keeps one user's events in their order", async () => {
      const { api, send } = await connected();
      const users = await times(5, async () => (await api.hostSession()).session.user_id);
      for (const user of users)
        await Promise.all(
          ['disabled', 'enabled', 'disabled', 'enabled'].map((type) => send(event(user, `user.${type}`))),
        );
      await until(async () => (await settled(api, 'applied')) === 20);
      for (const user of users) expect(bodyOf(await api.get(`/admin/users/${user}`, { as })).disabled).toBe(false);
    });

    it('sends what can never apply to the dead letters, with its reason, and goes on', async () => {
      const { api, send } = await connected();
      const dead = await broker.collect(api.env.BROKER_DEAD_LETTERS);
      const tokens = await api.hostSession();
      const { user_id } = tokens.session;
      const hopeless: [unknown, RegExp][] = [
        ['{"id":', /^invalid_request: .*JSON/],
        ['[1]', /^invalid_request: .*JSON/],
        [event(user_id, 'user.vanished'), /^invalid_request: type/],
        [event('nul\0'), /^invalid_request: user_id/],
        [{ ...event(user_id), padding: 'x'.repeat(70_000) }, /^payload_too_large/],
        [event((await api.register()).id), /^user_source_conflict/],
      ];
      for (const [body] of hopeless) await send(body);
      await until(() => dead.length === hopeless.length);
      for (const [body, reason] of hopeless)
        expect(
          dead.find(({ text }) => text === (typeof body === 'string' ? body : JSON.stringify(body))).reason,
        ).toMatch(reason);
      expect(await api.check(tokens)).toBe(200);
      await send(event(user_id));
      await untilOut(api, tokens);
    });

    it('holds an event through an outage of the database, and buries none', async () => {
      const relay = await relayTo(await createDatabase());
      const { api, send } = await connected({ DATABASE_URL: relay.url });
      const dead = await broker.collect(api.env.BROKER_DEAD_LETTERS);
      const tokens = await api.hostSession();
      const held = relay.hold(/host_events/);
      await send(event(tokens.session.user_id));
      await held;
      relay.cut();
      await until(async () => (await api.get('~/health/ready')).status === 503);
      relay.mend();
      await untilOut(api, tokens);
      expect(dead).toEqual([]);
    });

    it('gets each event as a CloudEvent, and does not apply one that comes back', async () => {
      const { api, send } = await connected({ BROKER_OUTBOX: `o${randomUUID().slice(0, 8)}` });
      const out = await broker.collectOutbox(api.env.BROKER_OUTBOX);
      const { user_id } = (await api.hostSession()).session;
      bodyOf(await api.get(`/admin/users/${user_id}?note=looking`, { as }));
      bodyOf(await api.post('/service/events', { as, body: event(user_id) }));
      await until(async () => out.length >= 4 && (await metric(api, 'job_backlog')) === 0);
      expect(out.map(({ key }) => key).sort()).toEqual([
        'password.changed',
        'session.created',
        'session.revoked',
        'user.created',
      ]);

      const { text } = out.find(({ key }) => key === 'password.changed');
      const [audited] = await trail(api, user_id, 'password.changed');
      expect(JSON.parse(text)).toMatchObject({
        specversion: '1.0',
        id: audited.id,
        type: audited.type,
        time: audited.occurred_at,
        data: audited,
      });
      const later = await api.hostSession({ user_id });
      await send(text);
      await until(async () => (await settled(api, 'ignored')) === 1);
      expect(await api.check(later)).toBe(200);
    });

    it('publishes a timeout as session.expired', async () => {
      const { api } = await connected({ BROKER_OUTBOX: `o${randomUUID().slice(0, 8)}` });
      const out = await broker.collectOutbox(api.env.BROKER_OUTBOX);
      const { session } = await api.hostSession();
      await api.sql(`UPDATE sessions SET expires_at = now() - interval '1 h'`);
      await api.app.get(CommandBus).execute(new StoreTimeouts());
      const { text } = await until(() => out.find(({ key }) => key === 'session.expired'));
      expect(JSON.parse(text)).toMatchObject({
        type: 'session.expired',
        data: { type: 'session.expired', session_id: session.id, data: { reason: 'idle_timeout' } },
      });
    });

    it('only delays events while it is away, and an erasure scrubs those that wait', async () => {
      const relay = await relayTo(broker.url);
      const env = { ...names(), BROKER_OUTBOX: `o${randomUUID().slice(0, 8)}` };
      const { api, send } = await connected(env);
      const out = await broker.collectOutbox(env.BROKER_OUTBOX);
      relay.cut();
      await api.restart({ BROKER_URL: relay.url });
      expect([await health(api), await metric(api, 'broker_up')]).toMatchObject([
        { status: 'degraded', broker: 'down' },
        0,
      ]);
      const [tokens, user_id] = [await api.hostSession(), uniqueEmail()];
      await api.hostSession({ user_id, ip_address: '192.0.2.7' });
      bodyOf(await api.post('/service/events', { as, body: event(user_id, 'user.deleted') }));
      await api.sql(
        `UPDATE jobs SET created_at = created_at - interval '30 days', attempts = 99 WHERE kind = 'broker'`,
      );
      await send(event(tokens.session.user_id));
      expect([await api.check(tokens), out]).toEqual([200, []]);

      relay.mend();
      await untilOut(api, tokens);
      await until(() => out.length === 8);
      expect([await health(api), await metric(api, 'broker_up')]).toMatchObject([{ status: 'ok', broker: 'up' }, 1]);
      expect(
        out.filter(({ text }) => text.includes(user_id) || text.includes('192.0.2.7')).map(({ key }) => key),
      ).toEqual(['user.deleted']);
    });

    it('declares again what is deleted while it runs', async () => {
      const { api, send } = await connected({ BROKER_OUTBOX: `o${randomUUID().slice(0, 8)}` });
      await broker.deleteOutbox(api.env.BROKER_OUTBOX);
      const tokens = await api.hostSession();
      await until(async () => (await metric(api, 'job_backlog')) === 0);

      await broker.delete(api.env.BROKER_DEAD_LETTERS);
      await send('[1]');
      await until(async () => (await broker.count(api.env.BROKER_DEAD_LETTERS)) === 1);

      await broker.delete(api.env.BROKER_INBOX);
      await until(async () => (await broker.count(api.env.BROKER_INBOX)) === 0);
      await send(event(tokens.session.user_id));
      await untilOut(api, tokens);
    });

    it('tries an event again under the same id, however old it is', async () => {
      const { api } = await connected({ BROKER_OUTBOX: `o${randomUUID().slice(0, 8)}` });
      const port = api.app.get(Broker);
      const tried: string[] = [];
      port.publish = async (type, id) => {
        if (type === 'user.created') tried.push(id);
        if (tried.length < 3) throw new Error('Not confirmed.');
      };
      await api.hostSession();
      await api.sql(
        `UPDATE jobs SET created_at = created_at - interval '30 days', attempts = attempts + 99 WHERE kind = 'broker'`,
      );
      await until(() => tried.length >= 3);
      expect(new Set(tried).size).toBe(1);
    });

    it.skipIf(!broker.isOurs)(
      'loses none and applies none twice when an instance is killed and the broker restarts',
      async () => {
        const env = { ...names(), DATABASE_URL: await createDatabase() };
        await broker.declare(env.BROKER_INBOX);
        const relay = await relayTo(env.DATABASE_URL);
        const [first, second] = await Promise.all([
          instanceWith({ ...env, DATABASE_URL: relay.url, DATABASE_PREPARED_STATEMENTS: 'off' }),
          instanceWith(env),
        ]);
        await Promise.all([untilBrokerIs('up', first), untilBrokerIs('up', second)]);
        const applied = async () =>
          (
            await query(
              env.DATABASE_URL,
              `SELECT count(*)::int AS all, count(DISTINCT user_id)::int AS users FROM audit_events WHERE type = 'password.changed'`,
            )
          )[0];
        const sendMany = (count: number) => times(count, () => broker.send(env.BROKER_INBOX, event(randomUUID())));

        await sendMany(100);
        await until(async () => (await applied()).all === 100);
        for (const instance of [first, second]) expect(await settled(instance, 'applied')).toBeGreaterThan(0);
        // One message is in the first instance's hands, and not yet committed.
        const held = relay.hold(/INSERT INTO host_events/);
        await sendMany(400);
        await held;
        await first.kill();
        relay.cut();
        await broker.crash();
        await broker.start();
        await eventually(async () => expect(await applied()).toEqual({ all: 500, users: 500 }));
        await until(async () => (await broker.waiting(env.BROKER_INBOX)) === 0);
        expect(await applied()).toEqual({ all: 500, users: 500 });
      },
    );

    it('is tried by the doctor', async () => {
      const wrong = Object.assign(new URL(broker.url), { username: 'nobody', password: 'hidden-word' }).href;
      const [good, bad] = await Promise.all(
        [broker.url, wrong].map((BROKER_URL) => runCli(['doctor'], { APP_SECRET, BROKER_URL })),
      );
      expect([good!.code, good!.stdout]).toEqual([0, expect.stringMatching(/^ok +Broker/m)]);
      expect([bad!.code, bad!.stdout]).toEqual([1, expect.stringMatching(/^fault +Broker: .*BROKER_URL/m)]);
      expect(bad!.stdout).not.toContain('hidden-word');
    });

    describe.skipIf(!hasChromium)('in a browser', () => {
      const browser = useBrowser();

      it('signs an idle page out after a password change', async () => {
        const { api, send } = await connected();
        const user_id = randomUUID();
        const page = await newVisitor(browser(), siteOf(api));
        await page.goto(bodyOf(await api.post('/service/sign-in-codes', { as, body: { user_id } }), 201).url);
        await press(page, 'Continue');
        await see(page, 'This device');
        await send(event(user_id));
        await see(page, 'You were signed out because the password was changed.');
      });
    });
  });
}
