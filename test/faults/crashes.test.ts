import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startEmbeddedPostgres } from '../../src/infrastructure/postgres/embedded/embedded-postgres.js';
import { bodyOf } from '../support/clients/api.js';
import { Fleet, revoke, times } from '../support/fleet.js';
import { type Instance, instanceWith, temporaryFolder } from '../support/instance.js';
import { createDatabase, query } from '../support/servers/database.js';
import { PLAIN_SQL, Relay } from '../support/servers/relay.js';
import { eventually } from '../support/waiting.js';

const COMMIT_OF_A_REFRESH = /UPDATE refresh_chains.*COMMIT/s;

describe('an instance that stops in mid-refresh', () => {
  const fleet = new Fleet();
  let toDatabase: Relay;
  let doomed: Instance, survivor: Instance;

  beforeAll(async () => {
    toDatabase = await Relay.to(await createDatabase());
    // Without a grace window only the Idempotency-Key tells a retry from a theft.
    [doomed, survivor] = await Promise.all([
      fleet.add({ DATABASE_URL: toDatabase.url, ...PLAIN_SQL, REFRESH_GRACE: '0s' }),
      fleet.add({ DATABASE_URL: toDatabase.target, REFRESH_GRACE: '0s' }),
    ]);
  });

  afterAll(async () => {
    await fleet.dispose();
    toDatabase.close();
  });

  it.each([
    { moment: 'before', commits: false },
    { moment: 'after', commits: true },
  ])('loses nothing and signs nobody out when killed $moment the commit', async ({ commits }) => {
    const ended = await doomed.hostSession();
    await revoke(doomed, ended);
    const tokens = bodyOf(await doomed.refresh(await doomed.hostSession()));
    const call = { headers: { 'idempotency-key': randomUUID() } };
    const held = toDatabase.hold(COMMIT_OF_A_REFRESH);
    const lost = doomed.refresh(tokens, call).catch(() => 'no answer');
    const release = await held;

    await doomed.kill();
    if (commits) release();
    else toDatabase.cut();
    toDatabase.mend();
    await doomed.start();

    expect(await lost).toBe('no answer');
    expect(bodyOf(await survivor.get('/sessions/current', { as: tokens })).rotation_count).toBe(commits ? 2 : 1);
    const retried = bodyOf(await survivor.refresh(tokens, call));
    expect(retried.session.rotation_count).toBe(2);
    expect(await doomed.check(bodyOf(await doomed.refresh(retried)))).toBe(200);
    expect(await doomed.check(ended)).toBe('session_revoked');
  });

  it('answers the request under way before it obeys SIGTERM', async () => {
    const tokens = await doomed.hostSession();
    const held = toDatabase.hold(COMMIT_OF_A_REFRESH);
    const answer = doomed.refresh(tokens).catch((error: unknown) => ({ status: error, body: null }));
    const release = await held;

    const exit = doomed.stop();
    await eventually(() => expect(doomed.get('~/health/live')).rejects.toThrow());
    release();

    const { status, body } = await answer;
    expect(status).toBe(200);
    expect(await exit).toBe(0);
    expect((await survivor.refresh(body)).status).toBe(200);
  });
});

it('answers 503 while PostgreSQL restarts, and honours the same tokens afterwards', async () => {
  const folder = await temporaryFolder();
  let postgres = await startEmbeddedPostgres(folder);
  onTestFinished(() => postgres.stop());
  // The embedded server may come back on another port.
  const relay = await Relay.to(postgres.url);
  onTestFinished(() => relay.close());
  const instance = await instanceWith({ DATABASE_URL: relay.url });
  const live = bodyOf(await instance.refresh(await instance.hostSession()));
  const ended = await instance.hostSession();
  await revoke(instance, ended);

  await postgres.stop();
  const meanwhile = [instance.get('/verify', { as: live }), instance.refresh(live), instance.get('~/health/ready')];
  for (const { status, outcome, headers } of await Promise.all(meanwhile)) {
    expect([status, outcome, headers.has('retry-after')]).toEqual([503, 'unavailable', true]);
  }
  postgres = await startEmbeddedPostgres(folder);
  relay.target = postgres.url;

  await eventually(async () => expect(await instance.check(live)).toBe(200));
  expect(bodyOf(await instance.refresh(live)).session.rotation_count).toBe(2);
  expect(await instance.check(ended)).toBe('session_revoked');
});

it('starts several instances at once on an empty database', async () => {
  const DATABASE_URL = await createDatabase();
  const relays = await times(3, () => Relay.to(DATABASE_URL));
  onTestFinished(() => relays.forEach((relay) => relay.close()));
  // Processes load at their own pace, so all are held at their first connection and let go together.
  const together = Promise.all(relays.map((relay) => relay.hold(/./s)));
  void together.then((releases) => releases.forEach((release) => release()));

  const instances = await Promise.all(relays.map(({ url }) => instanceWith({ DATABASE_URL: url })));

  for (const issuer of instances) {
    const tokens = await issuer.hostSession();
    expect(await Promise.all(instances.map((instance) => instance.check(tokens)))).toEqual([200, 200, 200]);
  }
  expect(await query(DATABASE_URL, 'SELECT 1 FROM signing_keys')).toHaveLength(1);
});
