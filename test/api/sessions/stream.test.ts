import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createConnection } from 'node:net';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { watchSession } from '../../../sdk/src/index.js';
import { ActivityRecorder } from '../../../src/application/sessions/activity-recorder.js';
import { SessionWatch } from '../../../src/application/sessions/session-watch.js';
import { bodyOf, PASSWORD, SERVICE_KEY } from '../../support/clients/api.js';
import { device } from '../../support/clients/device.js';
import { advance, useControlledClock } from '../../support/clock.js';
import { revoke, times, untilRedisIs } from '../../support/fleet.js';
import { serverWith, type TestServer, useServer } from '../../support/server.js';
import { PROXY_PROGRAMS, startNginx } from '../../support/servers/proxies.js';
import { hasRedis, redisWith } from '../../support/servers/redis.js';
import { Relay } from '../../support/servers/relay.js';
import { until } from '../../support/waiting.js';

const PATH = '/sessions/current/stream';
const IDLE = { SESSION_IDLE_TIMEOUT: '2h' };
const as = SERVICE_KEY;

useControlledClock();
const api = useServer(IDLE);

const watchOf = (server: TestServer) => server.app.get(SessionWatch);
const signedOut = (reason: string | null) => `event: signed_out\ndata: ${JSON.stringify({ reason })}\n\n`;

async function connect(url: string, headers: Record<string, string>) {
  const leaving = new AbortController();
  onTestFinished(() => leaving.abort());
  const response = await fetch(url, { headers, signal: leaving.signal });
  expect(response.status).toBe(200);
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  const next = async () => (await reader.read()).value;
  const [, ticket, early] = /^id: (.+)\n\n([^]*)/.exec((await next())!)!;
  /** Resolves at the close, to all that came but heartbeats. */
  async function rest() {
    let heard = early!;
    for (let chunk; (chunk = await next());) heard += chunk;
    return heard.replace(/^(:\n\n)+/, '');
  }
  return { headers: response.headers, ticket: ticket!, next, rest, leave: () => leaving.abort() };
}

const open = ({ url }: { url: string }, tokens: any, headers = {}) =>
  connect(`${url}/api/v1${PATH}`, {
    authorization: `Bearer ${tokens.session_token ?? tokens.access_token}`,
    ...headers,
  });
const resume = (ticket: string) => connect(`${api.url}/api/v1${PATH}/resume`, { 'last-event-id': ticket });

describe('a stream', () => {
  it.for([false, true])('outlives its token, and hears from another instance (Redis: %s)', async (redis, { skip }) => {
    if (redis && !hasRedis) skip();
    const cache = redis && { REDIS_URL: (await (await redisWith()).start()).url };
    const env = { DATABASE_URL: api.env.DATABASE_URL!, ...IDLE, ...cache };
    const [here, there] = [await serverWith(env), await serverWith(env)];
    if (redis) await untilRedisIs('up', here, there);
    const [ending, staying] = [await here.hostSession(), await here.hostSession()];
    const streams = [await open(here, ending), await open(here, ending), await open(here, staying)];
    advance('1h');
    await revoke(there, ending);
    for (const stream of streams.slice(0, 2)) expect(await stream.rest()).toBe(signedOut('user_logout'));
    watchOf(here).beat();
    expect(await streams[2]!.next()).toBe(':\n\n');
  });

  it.each<[string, string | null, (session: any) => unknown]>([
    ['an erasure', 'account_deleted', ({ user_id }) => api.delete(`/admin/users/${user_id}`, { as })],
    [
      'disabling',
      'account_disabled',
      ({ user_id }) => api.patch(`/admin/users/${user_id}`, { as, body: { disabled: true } }),
    ],
    ['a revoke-all', 'admin_revoked', () => api.post('/admin/sessions/revoke-all', { as, body: { confirm: true } })],
    ['a timeout', 'idle_timeout', () => advance('2h')],
    ['a restore that lost the session', null, ({ id }) => api.sql('DELETE FROM sessions WHERE id = $1', [id])],
  ])('tells of %s', async (_cause, reason, end) => {
    const tokens = await api.hostSession({ credential: 'session_token' });
    const stream = await open(api, tokens);
    advance('30m');
    expect(((await end(tokens.session)) as { status: number } | undefined)?.status ?? 200).toBeLessThan(300);
    expect(await stream.rest()).toBe(signedOut(reason));
  });

  it.each([{}, { credential: 'session_token' }])('is not activity, with %o', async (fields) => {
    const tokens = await api.hostSession(fields);
    advance('10m');
    const { ticket } = await open(api, tokens);
    advance('1h');
    const resumed = await resume(ticket);
    await api.app.get(ActivityRecorder).flush();
    advance('50m');
    expect(await resumed.rest()).toBe(signedOut('idle_timeout'));
  });

  it('resumes by its id alone, which opens nothing else, and tells of an end that came in between', async () => {
    const [tokens, other] = [await api.hostSession(), await api.hostSession()];
    const { ticket, leave } = await open(api, tokens);
    leave();
    advance('16m');
    expect((await api.get(PATH, { as: tokens })).outcome).toBe('token_expired');
    expect(await api.check(ticket)).toBe('invalid_token');
    for (const id of ['', tokens.session.id, ticket.replace(tokens.session.id, other.session.id)])
      expect((await api.get(`${PATH}/resume`, { headers: { 'last-event-id': id } })).outcome).toBe('invalid_token');
    await revoke(api, tokens);
    expect(await (await resume(ticket)).rest()).toBe(signedOut('user_logout'));
  });

  it('is bounded, and its place is free once its caller leaves', async () => {
    const server = await serverWith();
    const watch = watchOf(server);
    watch.limits.inAll = 17;
    const [tokens, other] = [await server.hostSession(), await server.hostSession()];
    const [first] = await times(16, () => open(server, tokens));
    const tooMany = await server.get(PATH, { as: tokens });
    await open(server, other);
    const full = await server.get(PATH, { as: other });
    expect([tooMany, full].map(({ status, body }) => [status, body.retry_after])).toEqual([
      [429, 5],
      [503, 5],
    ]);
    expect((await server.get('~/metrics', { as })).body).toContain('sessionward_open_streams 17');
    first!.leave();
    await until(() => watch.count === 16);
    await open(server, tokens);
  });

  it('carries the headers of any answer, and ends at once for HEAD', async () => {
    const tokens = await api.hostSession();
    const { headers } = await open(api, tokens, { origin: 'http://localhost:1' });
    expect(Object.fromEntries(headers)).toMatchObject({
      'content-type': 'text/event-stream',
      'access-control-allow-origin': 'http://localhost:1',
      'x-content-type-options': 'nosniff',
      'x-request-id': expect.any(String),
    });
    const head = { method: 'HEAD', headers: { authorization: `Bearer ${tokens.access_token}` } };
    expect((await fetch(`${api.url}/api/v1${PATH}`, head)).status).toBe(200);
  });

  it('says nothing in a database outage, catches up after it, and does not hold up a shutdown', async () => {
    const relay = await Relay.to(api.env.DATABASE_URL!);
    onTestFinished(() => relay.close());
    const server = await serverWith({ DATABASE_URL: relay.url });
    const [ending, staying] = [await server.hostSession(), await server.hostSession()];
    const [ended, stayed] = [await open(server, ending), await open(server, staying)];
    relay.cut();
    await until(() => server.logs.some(({ msg }) => msg.startsWith('Watching sessions failed')));
    await revoke(api, ending);
    relay.mend();
    expect(await ended.rest()).toBe(signedOut('user_logout'));
    await server.stop();
    expect(await stayed.rest()).toBe('');
  });

  it('leaves no spare connection that holds up a shutdown', async () => {
    const server = await serverWith();
    const spare = createConnection(Number(server.env.PORT), '127.0.0.1');
    await once(spare, 'connect');
    await server.get('~/health/live');
    // Left to its timeout, it would be sent a 408.
    expect((await Promise.all([text(spare), server.stop()]))[0]).toBe('');
  });

  it.skipIf(!PROXY_PROGRAMS.nginx)('passes through nginx unbuffered', async () => {
    const edit = () =>
      readFileSync('compose/nginx.conf', 'utf8')
        .replace(/sessionward-\d:3000/g, '127.0.0.1:3000')
        .replace('listen 8080', 'listen 8000');
    const url = await startNginx({ sessionward: api.url, application: api.url, edit });
    const tokens = await api.hostSession();
    const stream = await open({ url }, tokens);
    watchOf(api).beat();
    expect(await stream.next()).toMatch(/^:\n\n/);
    await revoke(api, tokens);
    expect(await stream.rest()).toBe(signedOut('user_logout'));
  });
});

describe('a client that watches', () => {
  /** Each of `answers` stands in for the network for one connection. */
  async function watching(answers: (() => Response)[] = []) {
    const server = await serverWith(IDLE);
    const paths: string[] = [];
    const app = device(server, {
      fetch: async (input) => {
        const { url } = input as Request;
        paths.push(url.replace(/.*\//, ''));
        return (url.includes(PATH) ? answers.shift()?.() : undefined) ?? fetch(input);
      },
    });
    const { email } = await server.register();
    const signIn = () => app.client.signIn.withPassword(email, PASSWORD);
    const streamsAre = (count: number) => until(() => watchOf(server).count === count);
    async function endSession() {
      bodyOf(await server.delete(`/admin/sessions/${app.client.session!.id}`, { as }), 204);
      await until(() => !app.client.session);
    }
    return { ...app, server, paths, signIn, streamsAre, endSession };
  }

  it('survives the expiry of its token and a restart without a refresh', async () => {
    const { client, server, paths, signIn, streamsAre, endSession, heard, items } = await watching();
    watchSession(client);
    await signIn();
    await streamsAre(1);
    await server.stop();
    await until(() => paths.includes('resume'));
    advance('1h');
    await server.start(server.env);
    await streamsAre(1);
    await endSession();
    expect(heard('signed_out')).toEqual([{ reason: 'admin_revoked' }]);
    expect(paths).not.toContain('refresh');
    expect(items.has('sessionward.refresh_token')).toBe(false);
  });

  it('follows a change of password into the new session, and stops when told or closed', async () => {
    const { client, signIn, streamsAre, heard, paths, server } = await watching();
    await signIn();
    const stop = watchSession(client);
    await streamsAre(1);
    await client.me.changePassword(PASSWORD, 'seven kites over the estuary');
    await until(() => paths.filter((path) => path === 'stream').length === 2);
    await watchOf(server).poll();
    await streamsAre(1);
    stop();
    await streamsAre(0);
    watchSession(client);
    await streamsAre(1);
    client.close();
    await streamsAre(0);
    expect(heard('signed_out')).toEqual([]);
  });

  it('refreshes a token that expired before it began', async () => {
    const { client, signIn, streamsAre, paths } = await watching();
    await signIn();
    advance('16m');
    watchSession(client);
    await streamsAre(1);
    expect(paths).toEqual(['sessions', 'stream', 'refresh', 'stream']);
  });

  it('gets past an older service, a gateway, and a connection that died in its sleep', async () => {
    const headers = { 'content-type': 'application/problem+json' };
    const answers = [
      () => Response.json({ code: 'not_found' }, { status: 404, headers }),
      () => new Response('Who are you?', { status: 401 }),
      () => new Response(new ReadableStream()),
    ];
    const { client, signIn, streamsAre, endSession, heard } = await watching(answers);
    await signIn();
    watchSession(client);
    await until(() => answers.length === 0);
    advance('5m');
    await streamsAre(1);
    await endSession();
    expect(heard('signed_out')).toEqual([{ reason: 'admin_revoked' }]);
  });
});
