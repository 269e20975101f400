// Starts the servers of a run on loopback, and stops them again.
import { execFileSync, fork, spawn } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, mkdtemp, open, readFile, rm } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { startEmbeddedPostgres } from '../../dist/infrastructure/postgres/embedded/embedded-postgres.js';

/** A folder whose databases outlast the run, since a large one takes long to fill. */
const KEPT = process.env.BENCH_DATA;
const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
/** A kept database opens only with the secret that it was made with. */
export const KEY = KEPT ? createHash('sha256').update(KEPT).digest('hex') : randomBytes(24).toString('hex');

export class Stage {
  #children = [];

  static async open() {
    const stage = new Stage();
    stage.folder = KEPT ?? (await mkdtemp(join(tmpdir(), 'sessionward-bench-')));
    await mkdir(stage.folder, { recursive: true });
    stage.log = await open(join(stage.folder, 'output.log'), 'a');
    stage.postgres = await startEmbeddedPostgres(stage.folder, { max_connections: '200' });
    return stage;
  }

  /** A new database, or the one of that name if an earlier run has left it. */
  async database(name) {
    const url = new URL(this.postgres.url);
    url.pathname = name ?? `bench_${randomBytes(4).toString('hex')}`;
    const { rowCount } = await query(this.postgres.url, 'SELECT FROM pg_database WHERE datname = $1', [name]);
    if (rowCount === 0) await query(this.postgres.url, `CREATE DATABASE ${url.pathname.slice(1)}`);
    return url.href;
  }

  async redis() {
    const port = await freePort();
    const args = ['--port', port, '--bind', '127.0.0.1', '--save', ''];
    await listening(port, this.#keep(spawn('redis-server', args, { cwd: this.folder, stdio: 'ignore' })));
    return `redis://127.0.0.1:${port}`;
  }

  /** The built product, on its default settings but for the rate limits and what `settings` gives. */
  async product(settings = {}, cli = CLI) {
    const port = await freePort();
    const env = {
      PORT: port,
      DATA_DIR: this.folder,
      DATABASE_URL: settings.DATABASE_URL ?? (await this.database()),
      APP_SECRET: KEY,
      SERVICE_KEYS: KEY,
      RATE_LIMITS: 'off',
      ACCESS_TOKEN_TTL: '1h',
      NODE_OPTIONS: process.env.BENCH_NODE_OPTIONS,
      ...settings,
    };
    // Started as its own first line would start it.
    const flags = /^#!.* node (.*)/.exec(await readFile(cli, 'utf8'))[1].split(' ');
    const run = (...args) =>
      this.#keep(spawn(process.execPath, [...flags, cli, ...args], { env, stdio: ['ignore', this.log.fd, 'inherit'] }));
    const child = run('serve');
    await listening(port, child);
    return { port, url: `http://127.0.0.1:${port}`, databaseUrl: env.DATABASE_URL, env, pid: child.pid, run };
  }

  /** A script in peers/. It answers each message with one, and sends the first when it is ready. */
  async peer(name, settings) {
    const port = await freePort();
    const env = { PORT: port, NODE_ENV: 'production', ...settings };
    const child = this.#keep(fork(new URL(`peers/${name}.js`, import.meta.url), { env }));
    const answer = () =>
      new Promise((resolve, reject) => {
        const fail = () => reject(new Error(`The peer ${name} has ended.`));
        child.once('exit', fail).once('message', (message) => (child.off('exit', fail), resolve(message)));
      });
    return { port, ready: await answer(), ask: (message) => (child.send(message), answer()) };
  }

  async close() {
    for (const child of this.#children.reverse()) {
      if (child.exitCode === null && child.signalCode === null && child.kill()) await once(child, 'exit');
    }
    await this.postgres.stop();
    await this.log.close();
    if (!KEPT) await rm(this.folder, { recursive: true, force: true });
  }

  #keep(child) {
    this.#children.push(child);
    return child;
  }
}

export const residentMb = (pid) => (Number(execFileSync('ps', ['-o', 'rss=', '-p', pid])) * 1024) / 1e6;

export async function query(url, text, values) {
  const client = new pg.Client(url);
  await client.connect();
  return client.query(text, values).finally(() => client.end());
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function listening(port, child) {
  await once(child, 'spawn');
  for (let tries = 0; tries < 600 && child.exitCode === null; tries++) {
    const socket = connect(port, '127.0.0.1');
    const isUp = await once(socket, 'connect').catch(() => false);
    socket.destroy();
    if (isUp) return;
    await sleep(100);
  }
  throw new Error(`${child.spawnargs.join(' ')} did not start.`);
}
