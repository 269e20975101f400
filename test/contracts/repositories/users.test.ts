import { expect } from 'vitest';
import { RefreshToken } from '../../../src/domain/sessions/refresh-token.js';
import { Session } from '../../../src/domain/sessions/session.js';
import { User } from '../../../src/domain/users/user.js';
import { PostgresUserQueries } from '../../../src/infrastructure/postgres/users/user.queries.js';
import { filledCode, filledRefreshToken, filledSession, filledUser } from './entities.js';
import { expectColumns, FIRST_PAGE, test } from './store.js';

test('a user comes back whole', async ({ db, tx, user }) => {
  const session = filledSession(user.id);
  const token = filledRefreshToken(session.id);
  const code = filledCode(user.id);
  await tx.sessions.add(new Session(session));
  await tx.refreshTokens.save(new RefreshToken(token));
  await tx.codes.save(code);
  const queries = new PostgresUserQueries(db);

  await expectColumns(db, 'users', Object.keys(user));
  expect((await tx.users.lock(user.id))?.state).toEqual(user);
  expect((await tx.users.lockBuiltIn(user.email!))?.state).toEqual(user);
  expect((await tx.users.lockBySession(session.id))?.state).toEqual(user);
  expect((await tx.users.lockByRefreshToken(token.hash))?.state).toEqual(user);
  expect((await tx.users.lockByCode(code.hash))?.state).toEqual(user);
  expect(await tx.users.findAllBuiltIn(user.email!)).toEqual([user]);
  expect(await queries.find(user.id)).toEqual(user);
  expect(await queries.findBuiltIn(user.email!)).toEqual(user);
  expect((await queries.search(user.id, FIRST_PAGE)).items).toEqual([user]);
  expect(await queries.ipDisplay(user.id)).toBe(user.ipDisplay);

  const changed = { ...filledUser(), id: user.id };
  await tx.users.save(new User(changed));
  expect(await queries.find(user.id)).toEqual(changed);
});
