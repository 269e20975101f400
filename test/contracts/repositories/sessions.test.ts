import { expect } from 'vitest';
import { RefreshChain } from '../../../src/domain/sessions/refresh-chain.js';
import { RefreshToken } from '../../../src/domain/sessions/refresh-token.js';
import { Session } from '../../../src/domain/sessions/session.js';
import { PostgresExportQueries } from '../../../src/infrastructure/postgres/privacy/export.queries.js';
import { PostgresSessionQueries } from '../../../src/infrastructure/postgres/sessions/session.queries.js';
import { filledRefreshChain, filledRefreshToken, filledSession, time } from './entities.js';
import { expectColumns, FIRST_PAGE, test } from './store.js';

const states = (entities: { state: object }[]) => entities.map(({ state }) => state);

test('a session comes back whole', async ({ db, tx, user }) => {
  const session = { ...filledSession(user.id), ipAddress: '198.51.100.7' };
  const { id, createdAt, expiresAt, absoluteExpiresAt, revokedAt, revokedBy, revokedReason } = session;
  const token = filledRefreshToken(id);
  await tx.sessions.add(new Session(session));
  await tx.refreshTokens.save(new RefreshToken(token));
  const queries = new PostgresSessionQueries(db);

  await expectColumns(db, 'sessions', Object.keys(session));
  expect((await tx.sessions.find(user.id, id))?.state).toEqual(session);
  expect((await tx.sessions.findById(id))?.state).toEqual(session);
  expect((await tx.sessions.findByRefreshToken(token.hash))?.state).toEqual(session);
  expect(states(await tx.sessions.findRevocable(user.id, createdAt))).toEqual([session]);
  expect(await queries.find(id)).toEqual(session);
  expect(await queries.findByRefreshToken(token.hash)).toEqual({ ...session, spentAt: token.spentAt });
  expect((await queries.listOfUser(user.id, null, FIRST_PAGE)).items).toEqual([session]);
  expect((await queries.search({ network: session.ipAddress }, createdAt, FIRST_PAGE)).items).toEqual([session]);
  expect(await queries.lifetime(id)).toEqual({
    id,
    claimsVersion: 7,
    expiresAt,
    absoluteExpiresAt,
    revokedAt,
    revokedBy,
    revokedReason,
  });
  expect((await new PostgresExportQueries(db).sessions(user.id, FIRST_PAGE)).items).toEqual([session]);

  const live = { ...filledSession(user.id), id, revokedAt: null, revokedBy: null, revokedReason: null };
  const signedInAt = time();
  await tx.sessions.save(new Session(live));
  await tx.sessions.noteHostTime(id, signedInAt);
  await expectColumns(db, 'host_sign_ins', ['sessionId', 'signedInAt']);
  expect(states(await tx.sessions.findLive(user.id, createdAt))).toEqual([live]);
  expect(await tx.sessions.findHostTimes(user.id)).toEqual(new Map([[id, signedInAt]]));
});

test('a refresh token comes back whole', async ({ db, tx, user }) => {
  const session = filledSession(user.id);
  const token = filledRefreshToken(session.id);
  const successor = { ...filledRefreshToken(session.id), generation: token.generation + 1 };
  await tx.sessions.add(new Session(session));
  await tx.refreshTokens.save(new RefreshToken(token), new RefreshToken(successor));

  await expectColumns(db, 'refresh_tokens', Object.keys(token));
  expect(states(await tx.refreshTokens.findWithSuccessors(token.hash))).toEqual([token, successor]);

  const answered = { ...successor, spentAt: time(), answeredKeys: ['third'] };
  await tx.refreshTokens.save(new RefreshToken(answered));
  expect(states(await tx.refreshTokens.findWithSuccessors(successor.hash))).toEqual([answered]);
});

test('a refresh chain comes back whole', async ({ db, tx, user }) => {
  const session = filledSession(user.id);
  const chain = filledRefreshChain(session.id);
  await tx.sessions.add(new Session(session));
  await tx.refreshTokens.addChain(new RefreshChain(chain));

  await expectColumns(db, 'refresh_chains', Object.keys(chain));
  expect((await tx.refreshTokens.findChain(session.id))?.state).toEqual(chain);

  const changed = { ...filledRefreshChain(session.id), generation: 4, answeredKeys: [] };
  await tx.refreshTokens.saveChain(new RefreshChain(changed));
  expect((await new PostgresSessionQueries(db).findRefreshChain(session.id))?.state).toEqual(changed);
});
