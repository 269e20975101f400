// The product beside its peers.
import { load } from './load.mjs';
import { interleave, table } from './report.mjs';
import * as work from './work.mjs';

const PAIRS = [
  ['/verify, Redis', 'express-session, Redis'],
  ['/verify, no Redis', 'Better Auth get-session, PostgreSQL'],
  ['GET /sessions', 'Better Auth list-sessions, PostgreSQL'],
  ['POST /service/sessions', 'bare pg, sign-in'],
];

export async function compare(stage) {
  const REDIS_URL = await stage.redis();
  const cached = await stage.product({ REDIS_URL });
  const plain = await stage.product({ DATABASE_URL: cached.databaseUrl });
  const tokens = await work.signInUsers(cached);

  const betterPostgres = await stage.peer('better-auth', { ...work.SIZES, DATABASE_URL: await stage.database() });
  const express = await stage.peer('express-session', { ...work.SIZES, REDIS_URL });
  const bare = await stage.peer('bare-pg', { DATABASE_URL: cached.databaseUrl });

  const on =
    ({ port }, next) =>
    (options) =>
      load(port, next, options);
  const byCookie = (peer, path) => on(peer, work.byCookie(peer, path));
  const results = await interleave({
    '/verify, Redis': on(cached, work.checks(tokens)),
    'express-session, Redis': byCookie(express, '/session'),
    '/verify, no Redis': on(plain, work.checks(tokens)),
    'Better Auth get-session, PostgreSQL': byCookie(betterPostgres, '/api/auth/get-session'),
    'GET /sessions': on(plain, work.lists(tokens)),
    'Better Auth list-sessions, PostgreSQL': byCookie(betterPostgres, '/api/auth/list-sessions'),
    'POST /service/sessions': on(cached, work.firstSignIns),
    'bare pg, sign-in': (options) => bare.ask(options),
  });

  table(
    'Rates',
    ['Work', 'A second', 'Slowest round', 'Fastest round', 'p99, ms'],
    Object.entries(results).map(([name, { rate, least, most, p99 }]) => [name, rate, least, most, p99]),
  );
  const rows = PAIRS.filter(([ours, theirs]) => results[ours] && results[theirs]).map(([ours, theirs]) => [
    ours,
    theirs,
    results[ours].rate / results[theirs].rate,
  ]);
  table('Beside the peers', ['Work', 'Beside', 'Times as fast'], rows);
}
