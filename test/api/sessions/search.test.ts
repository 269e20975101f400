import { beforeAll, describe, expect, it } from 'vitest';
import { PLACES } from '../../support/clients/api.js';
import { idsOnEveryPage } from '../../support/clients/paging.js';
import { useControlledClock } from '../../support/clock.js';
import { useServer } from '../../support/server.js';

useControlledClock();

describe('the search of sessions by network', () => {
  const api = useServer();

  // With pages of three, the search samples 400 sessions. So 10.1/16 is rare at first and common further back,
  // 10.2/16 is the reverse, and 10.3/16 is rare throughout. Every five sessions share a time.
  beforeAll(async () => {
    await api.hostSession({ ip_address: PLACES.london });
    await api.sql(`
      INSERT INTO sessions
      SELECT (jsonb_populate_record(model, jsonb_build_object(
        'id', md5(n::text)::uuid,
        'created_at', created_at - n / 5 * interval '1 s',
        'ip_address', CASE
          WHEN n % 150 = 0 THEN '10.3.0.0'::inet + n
          WHEN n % 211 = 0 THEN '10.3.9.0/24'
          WHEN n < 40 AND n % 2 = 0 THEN '10.2.0.0'::inet + n
          WHEN n > 960 THEN '10.1.0.0'::inet + n
          WHEN n % 40 = 1 THEN '2001:db8::'::inet + n END,
        'place', CASE WHEN n % 7 > 0 THEN place || jsonb_build_object('countryCode', (ARRAY['GB', 'SE'])[1 + n / 2 % 2]) END,
        'risk', jsonb_build_object('level', CASE n % 3 WHEN 0 THEN 'low' ELSE 'none' END, 'signals', '[]'::jsonb)
      ) || CASE WHEN n % 4 = 1 OR n % 300 = 0
        THEN jsonb_build_object('revoked_at', created_at, 'revoked_by', 'user', 'revoked_reason', 'user_logout')
        ELSE '{}' END)).*
      FROM sessions model, generate_series(1, 1000) n`);
  });

  const everyPage = (query: string) => idsOnEveryPage(api, 'sessions', `limit=3&${query}`);

  const FILTERS = {
    '': 'true',
    'country=SE': `place ->> 'countryCode' = 'SE'`,
    'risk=low&active=true': `risk ->> 'level' = 'low' AND revoked_at IS NULL`,
    'active=false': 'revoked_at IS NOT NULL',
  };

  it.each(['10.1.0.0/16', '10.2.0.0/16', '10.3.0.0/16', '10.3.9.0/24', '10.3.0.150', '10.0.0.0/8', '2001:db8::/32'])(
    'finds in %s what a plain reading of the table finds, in the same order',
    async (network) => {
      for (const [filter, condition] of Object.entries(FILTERS)) {
        const rows = await api.sql(
          `SELECT id FROM sessions WHERE ip_address <<= $1 AND ${condition} ORDER BY created_at DESC, id DESC`,
          [network],
        );
        if (!filter) expect(rows).not.toEqual([]);
        expect(await everyPage(`ip=${network}&${filter}`), filter).toEqual(rows.map(({ id }) => id));
      }
    },
  );

  it.each(['11.0.0.0/8', '10.3.9.0/25', 'fd00::/8'])('finds nothing in %s', async (network) => {
    expect(await everyPage(`ip=${network}`)).toEqual([]);
  });
});
