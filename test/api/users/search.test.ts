import { beforeAll, describe, expect, it } from 'vitest';
import { bodyOf, SERVICE_KEY } from '../../support/clients/api.js';
import { idsOnEveryPage } from '../../support/clients/paging.js';
import { useServer } from '../../support/server.js';

const USERS = [
  ['zq', null, null],
  ['no-name', 'a.b+c@x.example', null],
  ['no-email', null, 'ZQ (Ops) [1|2] {3} ^$*? a\\b'],
  ['wildcards', '50%_off@x.example', "O'Neil"],
  ['seam', 'ends@x.z', 'q begins'],
  ['kelvin', null, '\u212Aa'],
  ['dotted', null, 'Al\u0130'],
  ['accents', 'info@müller.example', 'Zoë 田中'],
];
const PUNCTUATION = [...'!"#$%&\'()*+,-./:;<=>?@[\\]^_`{|}~'];
const FRAGMENTS = ['zq', 'Zq', 'ka', 'KA', 'li', 'i', 'a.b', 'b+c', '1|2', '{3}', 'a\\b', '\\b', '%_', 'Ë', '田中'];

describe('the search of users by a short fragment', () => {
  const api = useServer();

  beforeAll(async () => {
    for (const user of USERS) {
      await api.sql(
        `INSERT INTO users (id, email, name, source, role, tier, created_at)
        VALUES ($1, $2, $3, 'host', 'user', 'essential', now())`,
        user,
      );
    }
  });

  async function found(text: string): Promise<string[]> {
    const { users } = bodyOf(await api.get(`/admin/users?query=${encodeURIComponent(text)}`, { as: SERVICE_KEY }));
    return users.map(({ id }: { id: string }) => id);
  }

  it('matches an id, and either case, but not across the end of an email', async () => {
    expect(await found('zq')).toEqual(['no-email', 'zq']);
  });

  it('takes every character literally, and folds case as the database does', async () => {
    for (const text of [...FRAGMENTS, ...PUNCTUATION]) {
      const rows = await api.sql(
        `SELECT id FROM users
        WHERE id = $1 OR strpos(lower(email), lower($1)) > 0 OR strpos(lower(name), lower($1)) > 0 ORDER BY id`,
        [text],
      );
      expect(await found(text), text).toEqual(rows.map(({ id }) => id));
    }
  });
});

describe('the search of users by a longer text', () => {
  const api = useServer();

  // With pages of three, the search looks at 200 users first. So "early" is common and then rare, and "late" the reverse.
  beforeAll(async () => {
    await api.sql(`
      INSERT INTO users (id, email, name, source, role, tier, created_at)
      SELECT 'u' || lpad(n::text, 4, '0'), CASE WHEN n % 170 = 0 THEN 'seldom' ELSE 'mail' END || n || '@x.example',
        CASE WHEN n < 12 OR n = 900 THEN 'Early' WHEN n > 985 OR n = 100 THEN 'Late' END, 'host', 'user', 'essential', now()
      FROM generate_series(1, 1000) n`);
  });

  it('refuses a cursor that holds no text, and does not take it for the end', async () => {
    const { status } = await api.get('/admin/users?query=mail&cursor=junk', { as: SERVICE_KEY });
    expect(status).toBe(400);
  });

  it.each(['early', 'late', 'seldom', 'mail77', 'u0500'])('pages through every user that %s names', async (text) => {
    const ids = await idsOnEveryPage(api, 'users', `limit=3&query=${text}`);
    const rows = await api.sql(`SELECT id FROM users WHERE id = $1 OR concat(email, name) ~* $1 ORDER BY id`, [text]);
    expect(rows).not.toEqual([]);
    expect(ids).toEqual(rows.map(({ id }) => id));
  });
});
