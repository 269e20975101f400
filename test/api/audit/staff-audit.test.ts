import { randomUUID } from 'node:crypto';
import type { Command } from 'commander';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { OVERSIGHT_TYPES } from '../../../src/domain/kernel/events.js';
import { createProgram } from '../../../src/presentation/cli/program.js';
import type { Runtime } from '../../../src/presentation/cli/runtime.js';
import { bodyOf, type Call, SERVICE_KEY } from '../../support/clients/api.js';
import { useControlledClock } from '../../support/clock.js';
import { saved } from '../../support/importer.js';
import { useServer } from '../../support/server.js';
import { LOOPBACK_WEBHOOKS, Receiver } from '../../support/servers/receiver.js';
import { until } from '../../support/waiting.js';

useControlledClock();
const server = useServer(LOOPBACK_WEBHOOKS);

/** Each route under /admin, the event that it leaves, and its body. Ids are filled in from a `scene`. */
const AUDITED: [route: string, event: string, body?: object][] = [
  ['GET /users', 'users.searched'],
  ['GET /users/{id}', 'user.viewed'],
  ['GET /users/{id}/factors', 'factors.viewed'],
  ['GET /users/{id}/sessions', 'sessions.viewed'],
  ['GET /users/{id}/export', 'user.exported'],
  ['GET /sessions', 'sessions.searched'],
  ['GET /audit', 'audit.viewed'],
  ['GET /audit?format=csv', 'audit.exported'],
  ['POST /users', 'user.created', { email: 'colleague@example.com' }],
  ['PATCH /users/{id}', 'user.disabled', { disabled: true }],
  ['DELETE /users/{id}', 'user.deleted'],
  ['DELETE /users/{id}/factors/{factor_id}', 'factor.removed'],
  ['DELETE /users/{id}/sessions', 'session.revoked'],
  ['DELETE /sessions/{id}', 'session.revoked'],
  ['DELETE /sessions/{id}/device', 'session.revoked'],
  ['POST /keys/rotate', 'key.rotated'],
  ['DELETE /keys/{kid}', 'key.withdrawn'],
  ['POST /webhooks', 'webhook.created', { url: 'http://127.0.0.1/', events: ['session.disowned'] }],
  ['POST /webhooks/{id}/enable', 'webhook.enabled'],
  ['DELETE /webhooks/{id}', 'webhook.deleted'],
  ['POST /webhooks/{id}/deliveries/{delivery_id}/redeliver', 'webhook.redelivered'],
  ['POST /sessions/revoke-all', 'sessions.revoked_all', { confirm: true }],
];

const EXEMPT = {
  'GET /stats': 'Totals, which name nobody.',
  'GET /keys': 'The ids and dates of public keys.',
  'GET /webhooks': 'Configuration, whose changes are audited.',
  'GET /webhooks/{id}/deliveries': 'Statuses, without payloads or users.',
};

const AUDITED_COMMANDS = {
  'users grant': 'user.role_changed',
  'keys rotate': 'key.rotated',
  'keys withdraw': 'key.withdrawn',
  cleanup: 'retention.started',
  'finish-upgrade': 'upgrade.finished',
  import: 'user.created',
};

const EXEMPT_COMMANDS = {
  serve: 'Runs the service, which audits its own work.',
  demo: 'Serves made-up users.',
  doctor: 'Tries the settings, and shows no user’s data.',
  migrate: 'The table of migrations is its record.',
  'keys list': 'The ids and dates of public keys.',
  'geoip update': 'Replaces files of public data.',
  'database url': "Must work on any release's schema, and whoever can run it can read the database's files.",
};

async function staff(role: string) {
  const { user_id } = (await server.hostSession()).session;
  bodyOf(await server.patch(`/admin/users/${user_id}`, { as: SERVICE_KEY, body: { role } }));
  return server.hostSession({ user_id });
}

/** Something for each route to act on. */
async function scene() {
  const receiver = await Receiver.on(server, ['session.created']);
  const tokens = await server.hostSession();
  const { id, user_id } = tokens.session;
  const factor = randomUUID();
  await server.sql(
    `INSERT INTO factors (id, user_id, kind, key, data, created_at) VALUES ($1, $2, 'passkey', $2, '{}', now())`,
    [factor, user_id],
  );
  const { keys } = bodyOf(await server.post('/admin/keys/rotate', { as: SERVICE_KEY }));
  const kid = keys.find(({ status }: any) => status === 'pending').kid;
  const [delivery] = await receiver.log();

  async function call(route: string, as: Call['as'], body?: object, note = '') {
    if (route.endsWith('/enable')) {
      await server.sql('INSERT INTO disabled_webhooks VALUES ($1, now())', [receiver.webhook.id]);
    }
    const [method, path] = route
      .replace('users/{id}', `users/${user_id}`)
      .replace('sessions/{id}', `sessions/${id}`)
      .replace('webhooks/{id}', `webhooks/${receiver.webhook.id}`)
      .replace('{delivery_id}', delivery.id)
      .replace('{factor_id}', factor)
      .replace('{kid}', kid)
      .split(' ') as [string, string];
    const answer = await server.call(method, `/admin${path}${path.includes('?') ? '&' : '?'}note=${note}`, {
      as,
      body,
    });
    expect(answer.status, JSON.stringify(answer.body)).toBeLessThan(300);
  }
  return { tokens, user_id, kid, call };
}

async function eventsOf(action: () => Promise<unknown>) {
  const [{ last }] = await server.sql('SELECT max(sequence) AS last FROM audit_events');
  await action();
  return server.sql('SELECT * FROM audit_events WHERE sequence > $1', [last]);
}

describe('routes for staff', () => {
  it('are each audited, or exempt for a reason', async () => {
    const { paths } = bodyOf(await server.get('~/openapi.json'));
    const served = Object.entries<object>(paths).flatMap(([path, operations]) =>
      Object.entries(operations)
        .filter(([, operation]) => ['support', 'admin'].includes(operation['x-caller']))
        .map(([method]) => `${method.toUpperCase()} ${path.replace('/api/v1/admin', '')}`),
    );
    const listed = new Set([...AUDITED.map(([route]) => route.split('?')[0]), ...Object.keys(EXEMPT)]);
    expect(served.sort()).toEqual([...listed].sort());
  });

  it.each(AUDITED.map(([route, type, body]) => ({ route, type, body })))(
    '$route leaves $type, with who and why',
    async ({ route, type, body }) => {
      const [as, { call }] = [await staff('admin'), await scene()];
      const events = await eventsOf(() => call(route, as, body, 'Ticket7'));
      expect(events.find((event) => event.type === type)).toMatchObject({
        actor_id: as.session.user_id,
        data: { note: 'Ticket7' },
      });
      expect(events.map((event) => event.type)).not.toContain('staff.requested');
    },
  );

  it.each([
    { route: 'PATCH /users/{id}', action: 'update_user', body: { disabled: true } },
    { route: 'DELETE /users/{id}/sessions', action: 'end_sessions' },
    { route: 'DELETE /sessions/{id}', action: 'end_session' },
    { route: 'DELETE /sessions/{id}/device', action: 'end_device' },
  ])('$route is audited when there is nothing left to do', async ({ route, action, body }) => {
    const [as, { call, user_id }] = [await staff('admin'), await scene()];
    await call(route, as, body);
    expect(await eventsOf(() => call(route, as, body))).toMatchObject([
      { type: 'staff.requested', user_id, actor_id: as.session.user_id, data: { action } },
    ]);
  });

  it.each(['GET /users/{id}', 'GET /users/{id}/factors', 'GET /audit', 'PATCH /users/{id}'])(
    "a program's routine %s is recorded only with a note",
    async (route) => {
      const { call } = await scene();
      const body = route.startsWith('PATCH') ? { disabled: false } : undefined;
      expect(await eventsOf(() => call(route, SERVICE_KEY, body))).toEqual([]);
      expect(await eventsOf(() => call(route, SERVICE_KEY, body, 'Ticket7'))).toHaveLength(1);
    },
  );

  it('keep what was searched for out of the trail', async () => {
    const as = await staff('support');
    const events = await eventsOf(async () => {
      for (const path of ['users?query=zelda', 'audit?user_id=zelda', 'audit?user_id=zelda&format=csv'])
        bodyOf(await server.get(`/admin/${path}`, { as }));
    });
    expect(events).toHaveLength(3);
    expect(JSON.stringify(events)).not.toContain('zelda');
  });
});

describe('events for auditors', () => {
  it("reach only a webhook that names them, and a user's export but not their history", async () => {
    const [as, { call, tokens }] = [await staff('support'), await scene()];
    const [every, named] = [await Receiver.on(server), await Receiver.on(server, [...OVERSIGHT_TYPES])];
    await call('GET /users/{id}', as);
    await call('GET /audit?format=csv', as);

    const logged = async (receiver: Receiver) => (await receiver.log()).map(({ event_type }) => event_type);
    expect(await logged(named)).toEqual(['audit.exported', 'user.viewed']);
    expect(new Set(await logged(every))).toEqual(new Set(['webhook.created']));
    const shown = async (path: string) => JSON.stringify(bodyOf(await server.get(path, { as: tokens })).events);
    expect(await shown('/me/events')).not.toContain('user.viewed');
    expect(await shown('/me/export')).toContain('user.viewed');
  });
});

describe('commands', () => {
  const startUseCases = async () => ({ app: server.app, appliedMigrations: [], stop: async () => undefined });
  const program = () => createProgram({ startUseCases } as unknown as Runtime);
  const leaves = ({ commands }: Command): string[] =>
    commands.flatMap((command) =>
      command.commands.length > 0 ? leaves(command).map((leaf) => `${command.name()} ${leaf}`) : command.name(),
    );

  it('are each audited, or exempt for a reason', () => {
    expect(leaves(program()).sort()).toEqual(Object.keys({ ...AUDITED_COMMANDS, ...EXEMPT_COMMANDS }).sort());
  });

  it.each(Object.entries(AUDITED_COMMANDS))('%s leaves %s', async (command, type) => {
    const { user_id, kid } = await scene();
    if (command === 'finish-upgrade') await server.sql('INSERT INTO unfinished_upgrade DEFAULT VALUES');
    for (const [name, value] of Object.entries(server.env)) vi.stubEnv(name, value);
    const log = vi.spyOn(console, 'log').mockReturnValue();
    onTestFinished(() => {
      vi.unstubAllEnvs();
      log.mockRestore();
    });
    const { paths } = await saved({ 'users.csv': 'email\nnewcomer@example.com\n' });
    const operands =
      { 'users grant': [user_id, 'support'], 'keys withdraw': ['--', kid], import: paths }[command] ?? [];
    const events = await eventsOf(() => program().parseAsync([...command.split(' '), ...operands], { from: 'user' }));
    expect(events).toContainEqual(expect.objectContaining({ type, actor_type: 'system' }));
  });
});

it("support sees no path or query of a webhook's URL", async () => {
  const [support, admin, receiver] = [
    await staff('support'),
    await staff('admin'),
    await Receiver.on(server, ['session.disowned']),
  ];
  // The receiver speaks no TLS, so each try ends in an error.
  const { origin } = new URL(receiver.webhook.url.replace('http:', 'https:'));
  const url = `${origin}/hush-path?key=hush-query#hush-fragment`;
  const { id } = bodyOf(await server.post('/admin/webhooks', { as: admin, body: { url } }), 201);
  const read = async (path: string, as = support) => bodyOf(await server.get(`/admin/${path}`, { as }));
  const log = `webhooks/${id}/deliveries`;
  const failed = await until(async () => (await read(log)).deliveries.find(({ last_error }: any) => last_error));
  bodyOf(await server.post(`/admin/${log}/${failed.id}/redeliver`, { as: admin }), 202);

  expect((await read('webhooks', admin)).webhooks).toContainEqual(expect.objectContaining({ id, url }));
  expect((await read('webhooks')).webhooks).toContainEqual(expect.objectContaining({ id, url: origin }));
  const seen = [await read('webhooks'), await read(log)];
  bodyOf(await server.delete(`/admin/webhooks/${id}`, { as: admin }), 204);
  seen.push(await read('audit'), await read('audit?format=csv'), await read(`users/${admin.session.user_id}/export`));
  expect(JSON.stringify([seen, server.logs])).not.toContain('hush');
});
