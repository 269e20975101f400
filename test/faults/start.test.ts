import { once } from 'node:events';
import { readFile, stat, writeFile } from 'node:fs/promises';
import { type AddressInfo, connect, createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readSettingsFile } from '../../src/config/settings-file.js';
import { APP_SECRET, bodyOf, PASSWORD, uniqueEmail } from '../support/clients/api.js';
import {
  defaultEnvironment,
  embeddedInstance,
  instanceWith,
  type Outcome,
  runCli,
  temporaryFolder,
} from '../support/instance.js';
import { freePort } from '../support/servers/free-port.js';

describe('on the embedded database', () => {
  test('the first start generates its secrets once, for its owner only, and says where it listens', async () => {
    const instance = await embeddedInstance();
    const path = join(instance.env.DATA_DIR!, 'secrets.env');
    const secrets = readSettingsFile(path);
    const random = expect.stringMatching(/^[0-9a-f]{64}$/);

    expect(secrets).toEqual({ APP_SECRET: random, SERVICE_KEYS: random, VERIFIER_KEYS: random });
    expect((await stat(path)).mode & 0o777).toBe(0o600);
    await instance.logged(/^The service key is in /);
    expect(instance.logs.map(({ msg }) => msg)).toEqual(
      expect.arrayContaining([
        `Sessionward listens on ${instance.url}`,
        `The service key is in ${path}, unless you set SERVICE_KEYS`,
      ]),
    );

    expect(await instance.stop()).toBe(0);
    await instance.start();

    expect(readSettingsFile(path)).toEqual(secrets);
    bodyOf(await instance.post('/service/sessions', { as: secrets.SERVICE_KEYS, body: { user_id: 'ada' } }), 201);
    expect(instance.logs.filter((line) => 'text' in line)).toEqual([]);
    for (const secret of Object.values(secrets)) expect(JSON.stringify(instance.logs)).not.toContain(secret);
  });

  test('a start that makes the database says so, and where; the next does not', async () => {
    const instance = await embeddedInstance();
    await instance.stop();
    await instance.start();
    expect(instance.logs.filter(({ msg }) => msg.startsWith('Made a new, empty database'))).toMatchObject([
      { msg: expect.stringContaining(join(instance.env.DATA_DIR!, 'postgres')) },
    ]);
  });

  test('a command says so too, and warns of a misspelt setting', async () => {
    const file = join(await temporaryFolder(), 'settings.env');
    await writeFile(file, 'SESION_MAX_AGE=1h');
    const { code, stderr } = await runCli(['migrate', '--env-file', file], {});
    expect(code).toBe(0);
    expect(stderr).toMatch(/SESION_MAX_AGE .* SESSION_MAX_AGE[^]*Made a new, empty database/);
  });

  test('a misspelt setting is named also when it stops the start', async () => {
    const { code, stderr } = await runCli(['serve'], { HOST: '0.0.0.0', PUBLIC_ULR: 'https://example.com' });
    expect([code, stderr]).toEqual([1, expect.stringContaining('Did you mean PUBLIC_URL?')]);
  });

  test('Ctrl-C, which npm sends twice, exits with 0 and leaves no PostgreSQL running', async () => {
    const instance = await embeddedInstance();
    const pidFile = join(instance.env.DATA_DIR!, 'postgres', 'postmaster.pid');
    const postgresPort = Number((await readFile(pidFile, 'utf8')).split('\n')[3]);
    expect(await isListening(postgresPort)).toBe(true);

    void instance.stop('SIGINT');
    // Two signals that are pending together arrive as one.
    await instance.logged(/^Stopping/);

    expect(await instance.stop('SIGINT')).toBe(0);
    expect(instance.stderr).toBe('');
    expect(await isListening(postgresPort)).toBe(false);
    await expect(stat(pidFile)).rejects.toMatchObject({ code: 'ENOENT' });
  });

  test('after kill -9 the next start has all its data, and the same tokens work', async () => {
    const instance = await embeddedInstance();
    const { email } = await instance.register();
    const kept = await instance.signIn(email);
    const ended = await instance.signIn(email);
    bodyOf(await instance.delete('/sessions/current', { as: ended }), 204);
    const refusal = await instance.check(ended);
    expect(refusal).not.toBe(200);

    expect(await instance.kill()).toBe('SIGKILL');
    await instance.start();

    expect(await instance.check(kept)).toBe(200);
    expect(await instance.check(ended)).toBe(refusal);
    expect(bodyOf(await instance.get('/sessions', { as: kept })).sessions).toMatchObject([{ id: kept.session.id }]);
    expect(await instance.check(bodyOf(await instance.refresh(kept)))).toBe(200);
    expect((await instance.trySignIn(email)).outcome).toBe(201);
  });
});

describe('a start that cannot succeed says why in one line', () => {
  function expectRefusal({ code, stdout, stderr }: Outcome, reason: RegExp) {
    expect(stderr).toMatch(/^sessionward: .+\n$/);
    expect(stderr).toMatch(reason);
    expect(code).toBe(1);
    expect(stdout).not.toMatch(/"level":"error"|"stack"|listens on/);
  }

  test('a bad setting is named', async () => {
    const outcome = await runCli(['serve'], await defaultEnvironment({ ACCESS_TOKEN_TTL: 'soon' }));

    expectRefusal(outcome, /ACCESS_TOKEN_TTL must be a duration/);
  });

  test('a busy port is named, and the embedded database is stopped again', async () => {
    const occupant = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void occupant.close());
    await once(occupant, 'listening');
    const env = await defaultEnvironment({ PORT: String((occupant.address() as AddressInfo).port) });

    const outcome = await runCli(['serve'], env);

    await expect(stat(join(env.DATA_DIR!, 'postgres', 'postmaster.pid'))).rejects.toMatchObject({ code: 'ENOENT' });
    expectRefusal(outcome, new RegExp(`PORT.*already in use.*${env.PORT}`));
  });

  test('an unreachable DATABASE_URL is named, without its password', async () => {
    const DATABASE_URL = `postgres://ada:hidden-password@127.0.0.1:${await freePort()}/sessionward`;

    const outcome = await runCli(['serve'], await defaultEnvironment({ APP_SECRET, DATABASE_URL }));

    expectRefusal(outcome, /DATABASE_URL/);
    expect(outcome.stdout + outcome.stderr).not.toContain('hidden-password');
  });

  test('a missing --env-file is named', async () => {
    const path = join(await temporaryFolder(), 'missing.env');

    expectRefusal(
      await runCli(['serve', '--env-file', path], await defaultEnvironment()),
      /missing\.env cannot be read/,
    );
  });
});

test('--env-file supplies settings, and the environment wins over it', async () => {
  const path = join(await temporaryFolder(), 'my settings.env');
  await writeFile(path, 'ACCESS_TOKEN_TTL=2m\nREGISTRATION=closed\n');

  const instance = await instanceWith({ REGISTRATION: 'open' }, ['--env-file', path]);

  expect((await instance.hostSession()).expires_in).toBe(120);
  expect((await instance.post('/users', { body: { email: uniqueEmail(), password: PASSWORD } })).outcome).toBe(201);
});

// The schemas come from a compiler plugin, so only the built server has them.
test('/openapi.json describes requests and responses, and every $ref in it resolves', async () => {
  const document = bodyOf(await (await instanceWith()).get('~/openapi.json'));
  const resolve = (ref: string) =>
    ref
      .split('/')
      .slice(1)
      .reduce((node, key) => node?.[key], document);
  const schemaOf = (message: any) => resolve(message.content['application/json'].schema.$ref);

  const signIn = document.paths['/api/v1/sessions'].post;
  expect(schemaOf(signIn.requestBody).required).toEqual(expect.arrayContaining(['email', 'password']));
  expect(schemaOf(signIn.responses[201]).properties).toMatchObject({
    access_token: { type: 'string' },
    session: { $ref: '#/components/schemas/SessionResponse' },
  });

  const refs = [...JSON.stringify(document).matchAll(/"\$ref":"([^"]*)"/g)].map(([, ref]) => ref!);
  expect(refs.filter((ref) => !resolve(ref))).toEqual([]);
  const schemas = Object.entries<any>(document.components.schemas);
  expect(schemas.filter(([, { properties = {} }]) => Object.keys(properties).length === 0)).toEqual([]);
});

function isListening(port: number): Promise<boolean> {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}
