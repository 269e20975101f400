// /verify with few and with many tokens in use, beside a bare route and Better Auth.
import { clearInterval, setInterval } from 'node:timers';
import { Redis } from 'ioredis';
import { digest, randomToken } from '../../dist/application/kernel/index.js';
import { AccessTokens } from '../../dist/application/keys/ports/access-tokens.js';
import { Environment } from '../../dist/config/environment.js';
import { Settings } from '../../dist/config/settings.js';
import { startUseCases } from '../../dist/main.js';
import { fill } from './fill.mjs';
import { cycle, load } from './load.mjs';
import { SECONDS, table } from './report.mjs';
import { query, residentMb } from './stage.mjs';
import * as work from './work.mjs';

const FEW = 1000;
const MANY = Number(process.env.BENCH_TOKENS ?? 200_000);
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 2);
/** Activity is written once a minute for each session, so a shorter turn would see too many writes or too few. */
const LONG_SECONDS = 60;
const CACHED_MS = 5 * 60_000;

export async function checks(stage) {
  const settings = { REDIS_URL: await stage.redis(), DATABASE_URL: await stage.database() };
  const [forAccess, forSession] = [await stage.product(settings), await stage.product(settings)];
  const sessions = await liveSessions(settings.DATABASE_URL);
  const kinds = {
    'access tokens': { ...forAccess, calls: await accessTokenChecks(forAccess, sessions) },
    'session tokens': { ...forSession, calls: await sessionTokenChecks(forSession, sessions) },
  };
  const bare = await stage.peer('bare-fastify');
  const better = await stage.peer('better-auth', { ...work.SIZES, ...settings, DATABASE_URL: await stage.database() });

  const unanswered = kinds['access tokens'].calls.slice(0, FEW).map(({ bytes }) => ({ bytes, holds: ['"ok"'] }));
  const short = {
    'Bare Fastify': [bare.port, cycle(unanswered)],
    'Better Auth get-session, 1,000 sessions': [better.port, work.byCookie(better, '/api/auth/get-session')],
  };
  for (const [kind, { port, calls }] of Object.entries(kinds))
    short[nameOf(FEW, kind)] = [port, cycle(calls.slice(0, FEW))];

  const turns = {};
  const shortTurns = async () => {
    for (const [name, [port, next]] of Object.entries(short))
      (turns[name] ??= []).push(await load(port, next, { seconds: SECONDS }));
  };
  const firsts = [];
  for (const [kind, { port, calls }] of Object.entries(kinds)) {
    const unseen = calls.toReversed();
    firsts.push([kind, (await load(port, () => unseen.pop(), { seconds: 3600 })).rate]);
  }
  for (const [port, next] of Object.values(short)) await load(port, next, { seconds: 2 * SECONDS });

  await shortTurns();
  for (let round = 0; round < ROUNDS; round++) {
    for (const [kind, instance] of Object.entries(kinds)) {
      await staggerCache(settings.REDIS_URL, sessions);
      (turns[nameOf(MANY, kind)] ??= []).push(await longTurn(instance));
      await shortTurns();
    }
  }
  report(turns);
  table('The first check of a token', ['Kind', 'A second'], firsts);
}

const nameOf = (count, kind) => `${count.toLocaleString('en')} ${kind}`;

async function liveSessions(url) {
  await fill(url, Math.ceil(MANY * 1.15));
  const live = 'SELECT id, user_id FROM sessions WHERE revoked_at IS NULL ORDER BY id LIMIT $1';
  return (await query(url, live, [MANY])).rows;
}

/** Signed by the product's own code, in this process: so many sign-ins would take longer than the measuring. */
async function accessTokenChecks({ env }, sessions) {
  const given = Object.entries(env).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  const { app, stop } = await startUseCases(new Settings(new Environment(Object.fromEntries(given))));
  const tokens = app.get(AccessTokens);
  const iat = Math.floor(Date.now() / 1000);
  const grant = { role: 'user', source: 'host', iat, exp: iat + 3600 };
  const calls = sessions.map((session) =>
    work.check({ access_token: tokens.sign({ sub: session.user_id, sid: session.id, ...grant }), session }),
  );
  await stop();
  return calls;
}

async function sessionTokenChecks({ databaseUrl }, sessions) {
  const tokens = sessions.map(() => `sws_${randomToken()}`);
  const columns = [tokens.map(digest), sessions.map(({ id }) => id)];
  await query(databaseUrl, 'INSERT INTO session_tokens SELECT * FROM unnest($1::bytea[], $2::uuid[])', columns);
  await query(databaseUrl, 'ANALYZE session_tokens');
  return sessions.map((session, index) => work.check({ access_token: tokens[index], session }));
}

/** On a real site the entries run out evenly. Here they were all made at once, and a turn would meet all or none. */
async function staggerCache(url, sessions) {
  const redis = new Redis(url);
  const [anyKey] = await redis.keys(`*session:${sessions[0].id}`);
  const prefix = anyKey.slice(0, -sessions[0].id.length);
  const lifetimeMs = () => Math.ceil(Math.random() * CACHED_MS);
  await redis.pipeline(sessions.slice(FEW).map(({ id }) => ['set', prefix + id, 'live', 'PX', lifetimeMs()])).exec();
  await redis.quit();
}

async function longTurn({ port, pid, calls }) {
  let mostMb = 0;
  const sampling = setInterval(() => (mostMb = Math.max(mostMb, residentMb(pid))), 2000);
  const result = await load(port, cycle(calls), { seconds: LONG_SECONDS }).finally(() => clearInterval(sampling));
  return { ...result, mostMb };
}

function report(turns) {
  const all = (results, field) => results.map((result) => result[field]);
  const mean = (results, field) => all(results, field).reduce((sum, value) => sum + value) / results.length;
  const [bare, better] = Object.values(turns).map((results) => mean(results, 'rate'));
  table(
    '/verify with Redis',
    ['Work', 'A second', 'Slowest', 'Fastest', 'p99, ms', '% of bare', 'Times Better Auth', 'Most MB', 'Load, % CPU'],
    Object.entries(turns).map(([name, results]) => [
      name,
      mean(results, 'rate'),
      Math.min(...all(results, 'rate')),
      Math.max(...all(results, 'rate')),
      mean(results, 'p99'),
      (100 * mean(results, 'rate')) / bare,
      mean(results, 'rate') / better,
      Math.max(...all(results, 'mostMb')),
      100 * mean(results, 'busy'),
    ]),
  );
}
