import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { bodyOf } from '../../support/clients/api.js';
import { serverWith } from '../../support/server.js';
import { createMigratedDatabase, query } from '../../support/servers/database.js';
import { available, findProgram } from '../../support/servers/requirements.js';

const move = (from: string, to: string) => promisify(execFile)('bash', ['docs/examples/move-database.sh', from, to]);

async function rowCounts(url: string) {
  const tables = await query(url, `SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1`);
  return query(url, `SELECT ${tables.map(({ tablename }) => `(SELECT count(*) FROM ${tablename}) AS ${tablename}`)}`);
}

describe.skipIf(!available('psql', findProgram('psql')))('move-database.sh', () => {
  test('copies every row once, and the service goes on with the copy', async () => {
    const api = await serverWith();
    const [kept, ended] = [bodyOf(await api.refresh(await api.hostSession())), await api.hostSession()];
    expect((await api.call('DELETE', '/sessions/current', { as: ended })).status).toBe(204);
    await api.stop();

    const [from, to] = [api.env.DATABASE_URL!, await createMigratedDatabase()];
    await move(from, to);
    expect(await rowCounts(to)).toEqual(await rowCounts(from));
    await expect(move(from, to)).rejects.toThrow('The target has users');

    await api.restart({ DATABASE_URL: to });
    expect(await api.check(bodyOf(await api.refresh(kept)))).toBe(200);
    expect(await api.check(ended)).toBe('session_revoked');
    expect(await api.check(await api.hostSession())).toBe(200);
  });
});
