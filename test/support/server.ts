import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hash } from '@node-rs/argon2';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { PasswordHasher } from '../../src/application/credentials/ports/password-hasher.js';
import { PasswordStrength } from '../../src/application/credentials/ports/password-strength.js';
import { Environment } from '../../src/config/environment.js';
import { Settings } from '../../src/config/settings.js';
import { normalizePassword } from '../../src/domain/users/password-policy.js';
import { PinoLogger } from '../../src/infrastructure/logging/pino.logger.js';
import { type Running, startServer } from '../../src/main.js';
import { Schedule } from '../../src/presentation/jobs/schedule.js';
import { Api, APP_SECRET, PASSWORD, SERVICE_KEY, VERIFIER_KEY } from './clients/api.js';
import { createMigratedDatabase, query } from './servers/database.js';
import { freePort } from './servers/free-port.js';

// Tests move the clock by days, and a sweep would add events at a moment of its own. They run `StoreTimeouts` instead.
Schedule.prototype.storeTimeouts = async () => {};

export type Env = Record<string, string>;

interface Options {
  /** For tests of passwords themselves: hashes at the product's cost, and rates every password. */
  realPasswords?: boolean;
}

/** Settings for a server of the tests' own. It gets a new, migrated database unless `DATABASE_URL` is given. */
export async function testEnvironment(env: Env = {}): Promise<Env> {
  return {
    APP_SECRET,
    SERVICE_KEYS: SERVICE_KEY,
    VERIFIER_KEYS: VERIFIER_KEY,
    TRUSTED_PROXIES: '127.0.0.0/8',
    RATE_LIMITS: 'off',
    PORT: env.PORT ?? String(await freePort()),
    DATA_DIR: env.DATA_DIR ?? (await mkdtemp(join(tmpdir(), 'sessionward-data-'))),
    DATABASE_URL: env.DATABASE_URL ?? (await createMigratedDatabase()),
    ...env,
  };
}

/** The whole service, running in this process so that it shares the controlled clock. */
export class TestServer extends Api {
  readonly logs: any[] = [];
  env!: Env;
  private running?: Running;

  constructor(private readonly options: Options = {}) {
    super('');
  }

  get app() {
    return this.running!.app;
  }

  async start(env: Env = {}) {
    this.env = await testEnvironment(env);
    Object.assign(this, { url: `http://127.0.0.1:${this.env.PORT}` });
    const logger = new PinoLogger('info', { write: (line) => void this.logs.push(JSON.parse(line)) });
    this.running = await startServer(new Settings(new Environment(this.env)), { logger });
    if (!this.options.realPasswords) this.cheapenPasswords();
    return this;
  }

  /** The hashes are still Argon2's and name their own cost, so the product's code checks them, in any process. */
  private cheapenPasswords() {
    this.app.get(PasswordHasher).hash = (password) => hash(normalizePassword(password), { memoryCost: 8, timeCost: 1 });
    const strength = this.app.get(PasswordStrength);
    const rate = strength.weakness.bind(strength);
    strength.weakness = async (password, personal) => (password === PASSWORD ? null : rate(password, personal));
  }

  /** Stops, and starts again on the same database and port. */
  async restart(env: Env = {}) {
    await this.stop();
    await this.start({ ...this.env, ...env });
  }

  async stop() {
    await this.running?.stop();
    this.running = undefined;
  }

  async dispose() {
    await this.stop();
    if (this.env) await rm(this.env.DATA_DIR!, { recursive: true, force: true });
  }

  sql(text: string, values?: unknown[]) {
    return query(this.env.DATABASE_URL!, text, values);
  }

  /** How many connections to its database are waiting for a lock. */
  async lockWaiters() {
    const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;
    return (await this.sql(waiting)).length;
  }
}

/** One server for the tests of a file or a `describe`. */
export function useServer(env: Env | (() => Env) = {}, options?: Options): TestServer {
  const server = new TestServer(options);
  beforeAll(async () => void (await server.start(typeof env === 'function' ? env() : env)));
  afterAll(() => server.dispose());
  return server;
}

/** A server for one test. */
export function serverWith(env: Env = {}, options?: Options): Promise<TestServer> {
  const server = new TestServer(options);
  onTestFinished(() => server.dispose());
  return server.start(env);
}

/** Without the daily cleanup, which finishes any revoke-all whenever the clock passes its hour. */
export async function serverWithoutCleanup(env: Env = {}): Promise<TestServer> {
  const server = await serverWith(env);
  await server.sql(`DELETE FROM jobs WHERE kind = 'retention'`);
  return server;
}
