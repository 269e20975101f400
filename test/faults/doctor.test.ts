import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { pinned } from '../release/pinned.js';
import { APP_SECRET, uniqueEmail } from '../support/clients/api.js';
import { embeddedInstance, runCli, temporaryFolder } from '../support/instance.js';
import { createDatabase, query } from '../support/servers/database.js';
import { freePort } from '../support/servers/free-port.js';
import { useMailbox } from '../support/servers/mailbox.js';
import { providerSettings, useProvider } from '../support/servers/provider.js';
import { hasRedis, redisWith } from '../support/servers/redis.js';

const mailbox = useMailbox();
const provider = useProvider();

/** Node.js options that run a line of code before the product. */
const preloading = (code: string) => ({ NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(code)}` });

describe('sessionward doctor', () => {
  it.skipIf(!hasRedis)('passes sound parts, and leaves no trace in any', async () => {
    const [DATABASE_URL, redis] = await Promise.all([createDatabase(), redisWith().then((server) => server.start())]);
    const env = {
      APP_SECRET,
      DATABASE_URL,
      REDIS_URL: redis.url,
      SMTP_URL: mailbox.url,
      ...providerSettings(provider),
    };
    const { code, stdout } = await runCli(['doctor'], env);
    expect(stdout.trim().split('\n')).toEqual([
      expect.stringMatching(/^ok +Database: PostgreSQL 1\d.*primary, no pooler, clocks \d\.\d s apart/),
      expect.stringMatching(/^ok +Redis: Redis \d/),
      expect.stringMatching(/^ok +Mail: /),
      expect.stringMatching(/^ok +Provider corp: /),
      expect.stringMatching(/^(ok|warning) +Locations: .*\d+ days old/),
    ]);
    expect(code).toBe(0);
    expect(await query(DATABASE_URL, `SELECT FROM pg_tables WHERE schemaname = 'public'`)).toEqual([]);
    expect([await redis.call('DBSIZE'), mailbox.received]).toEqual([0, []]);
  });

  it('names every part that is away, without its password, and exits with 1', async () => {
    const away = `127.0.0.1:${await freePort()}`;
    const { code, stdout, stderr } = await runCli(['doctor'], {
      APP_SECRET,
      DATABASE_URL: `postgres://user:hidden-word@${away}/db`,
      REDIS_URL: `redis://:hidden-word@${away}`,
      SMTP_URL: `smtp://user:hidden-word@${away}`,
      ...providerSettings(provider),
      OIDC_CORP_ISSUER: `http://${away}`,
      GEOIP_DB_PATH: `${await temporaryFolder()}/missing.mmdb`,
    });
    for (const setting of ['DATABASE_URL', 'REDIS_URL', 'SMTP_URL', 'OIDC_CORP_ISSUER', 'GEOIP_DB_PATH'])
      expect(stdout).toMatch(new RegExp(`^fault .*${setting}`, 'm'));
    expect(stdout + stderr).not.toContain('hidden-word');
    expect(code).toBe(1);
  });

  it('warns until an upgrade from the first release is finished', async () => {
    const env = { APP_SECRET, DATABASE_URL: await createDatabase() };
    await query(env.DATABASE_URL, pinned('format-1', 'dump.sql'));
    expect((await runCli(['migrate'], env)).code).toBe(0);
    expect((await runCli(['doctor'], env)).stdout).toMatch(/^warning +Database: .*"sessionward finish-upgrade"/);
    expect((await runCli(['finish-upgrade'], env)).stdout).toContain('The upgrade is finished.');
    expect((await runCli(['doctor'], env)).stdout).toMatch(/^ok +Database/);
  });

  it('finds a clock that is far off', async () => {
    const late = preloading('const { now } = Date; Date.now = () => now() - 120_000;');
    const { code, stdout } = await runCli(['doctor'], { APP_SECRET, DATABASE_URL: await createDatabase(), ...late });
    expect([code, stdout]).toEqual([
      1,
      expect.stringMatching(/^fault +Database: .*clocks 1[12]\d\.\d s apart. Run NTP/),
    ]);
  });

  it('makes neither a database nor secrets, and mails only the address that it is given', async () => {
    const [DATA_DIR, to] = [await temporaryFolder(), uniqueEmail()];
    const { code, stdout } = await runCli(['doctor', '--mail-to', to], { DATA_DIR, SMTP_URL: mailbox.url });
    expect([code, stdout]).toEqual([0, expect.stringMatching(/^warning +Database: .*check DATA_DIR/)]);
    expect(readdirSync(DATA_DIR)).toEqual([]);
    expect(mailbox.received.map(({ recipients }) => recipients)).toEqual([[to]]);
  });

  it('names the cure for a database that is not ours to change, as the start does', async () => {
    const url = new URL(await createDatabase());
    const role = url.pathname.slice(1);
    await query(url.href, `CREATE ROLE ${role} LOGIN PASSWORD 'word'`);
    const env = { APP_SECRET, DATABASE_URL: Object.assign(url, { username: role, password: 'word' }).href };
    const [doctor, start] = await Promise.all([runCli(['doctor'], env), runCli(['migrate'], env)]);
    expect(doctor.stdout).toMatch(/^fault +Database: .*OWNER TO/);
    expect(start.stderr).toMatch(/^sessionward: .*OWNER TO <user>.\n$/);
  });

  it('warns of a listed host that does not answer', async () => {
    const away = `127.0.0.1:${await freePort()}`;
    const DATABASE_URL = (await createDatabase()).replace('@', `@${away},`);
    expect((await runCli(['doctor'], { APP_SECRET, DATABASE_URL })).stdout).toMatch(
      new RegExp(`^warning +Database: .*${away}`),
    );
  });

  it('tries an embedded database that is running, and its secret', async () => {
    const { env } = await embeddedInstance();
    expect((await runCli(['doctor'], { ...env, APP_SECRET })).stdout).toMatch(/^fault +Database: APP_SECRET is not/);
    expect((await runCli(['doctor'], env)).stdout).toMatch(/^ok +Database: PostgreSQL 18/);
  });
});

describe('on a Node.js that cannot run it, the product says so', () => {
  it.each(['20.18.3', '21.7.3', '22.12.0', '23.11.0', '24.10.0'])('%s', async (version) => {
    const env = preloading(`Object.defineProperty(process.versions, "node", { value: "${version}" })`);
    const { code, stderr } = await runCli(['--version'], env);
    expect([code, stderr]).toEqual([1, expect.stringContaining(`Node.js ${version} is not supported`)]);
  });

  it('without require() of ES modules', async () => {
    const { code, stderr } = await runCli(['--version'], { NODE_OPTIONS: '--no-experimental-require-module' });
    expect([code, stderr]).toEqual([1, expect.stringContaining('require() ES modules')]);
  });
});
