// Fills a database with the sessions of 25 days, far faster than signing in would.
import pg from 'pg';

const SESSIONS_PER_USER = 5;

const PLACES = [
  ['US', 'United States', 'New York', 'New York', 40.7128, -74.006],
  ['GB', 'United Kingdom', 'England', 'London', 51.5072, -0.1276],
  ['DE', 'Germany', 'Berlin', 'Berlin', 52.52, 13.405],
  ['IN', 'India', 'Maharashtra', 'Mumbai', 19.076, 72.8777],
  ['BR', 'Brazil', 'São Paulo', 'São Paulo', -23.5558, -46.6396],
  ['FR', 'France', 'Île-de-France', 'Paris', 48.8566, 2.3522],
  ['JP', 'Japan', 'Tokyo', 'Tokyo', 35.6764, 139.65],
  ['CA', 'Canada', 'Ontario', 'Toronto', 43.6532, -79.3832],
  ['AU', 'Australia', 'Victoria', 'Melbourne', -37.8136, 144.9631],
  ['SE', 'Sweden', 'Stockholm', 'Stockholm', 59.3293, 18.0686],
].map(([countryCode, country, region, city, latitude, longitude]) => {
  return { countryCode, country, region, city, latitude, longitude };
});

const CLIENTS = [
  ['desktop', 'Windows', 'Windows NT 10.0; Win64; x64'],
  ['mobile', 'Android', 'Linux; Android 10; K'],
  ['desktop', 'macOS', 'Macintosh; Intel Mac OS X 10_15_7'],
  ['tablet', 'iOS', 'iPad; CPU OS 17_7 like Mac OS X'],
].map(([type, os, platform]) => ({
  device: { type, os, browser: 'Chrome', browserVersion: '131' },
  agent: `Mozilla/5.0 (${platform}) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/131.0.0.0 Safari/537.36`,
  label: `Chrome on ${os}`,
}));

const GIVEN_NAMES = 'maria james wei anna mohammed sofia david yuki priya lucas emma olga noah fatima liam ines';
const SYLLABLES = 'son ber ma ri ko an del ton li va sch mit ner ga ro wen ski ha mo ur tan ez pa lo chi ford';
const DOMAINS = 'mail.example.com post.example.org inbox.example.net corp.example uni.example';

/** A number in [0, 1) that depends only on its arguments, so that every table computes the same one. */
const chance = (of, salt) => `((hashint8extended(${of}, ${salt}) & 2147483647) / 2147483648::float8)`;
/** An index from 1. As in life, the first few are the most common. */
const skewed = (length, of, salt) => `(1 + floor(${length} * ${chance(of, salt)} * ${chance(of, -salt)})::int)`;
const arrayOf = (type, items) =>
  `(ARRAY[${items.map((item) => pg.escapeLiteral(type === 'jsonb' ? JSON.stringify(item) : item))}]::${type}[])`;
const nth = (type, items, part, index) => `${arrayOf(type, items.map(part))}[${index}]`;
const word = (words, salt) => `${arrayOf('text', words.split(' '))}[${skewed(words.split(' ').length, 'u', salt)}]`;
const between = (from, to, share) => `date_trunc('milliseconds', ${from} + (${to} - ${from}) * ${share})`;

/** Row `n` is the nth oldest session, and `u` its user, whose sessions lie far apart. */
function seeds(count) {
  const network = skewed(2 ** 18, 'u', 2);
  return `
    CREATE TEMP VIEW seeds AS
    SELECT *, CASE WHEN ${chance('n', 1)} < 0.1 THEN active_at END AS ended_at,
      CASE WHEN ${chance('n', 3)} < 0.7
        THEN '32.0.0.0'::inet + (((country - 1) * 262144 + ${network} - 1)::bigint * 256 + n % 251)
        ELSE format('2a0%s:%s:%s::%s', country - 1, to_hex(${network} / 64), to_hex(u % 65536), to_hex(n % 65536))::inet
      END AS address
    FROM (
      SELECT *, ${between(`greatest(at, now() - interval '5 d')`, 'now()', chance('n', 4))} AS active_at
      FROM (
        SELECT n, u, md5('session' || n)::uuid AS id, 'filler-' || left(md5('user' || u), 29) AS user_id,
          ${between(`(now() - interval '25 d')`, 'now()', `(n / ${count}::float8)`)} AS at,
          ${skewed(PLACES.length, 'u', 5)} AS country, ${skewed(CLIENTS.length, 'n', 6)} AS client
        FROM (SELECT n, n % ${Math.ceil(count / SESSIONS_PER_USER)} AS u FROM (SELECT generate_series(0, ${count - 1}) AS n) s) s
        OFFSET 0) s
      OFFSET 0) s
    OFFSET 0`;
}

const PLACE = nth('jsonb', PLACES, (place) => place, 'country');

/** For each table, where its rows come from and the value of each column. */
const ROWS = {
  users: {
    from: `(SELECT *, ${word(GIVEN_NAMES, 7)} AS given, ${[8, 9, 10].map((salt) => word(SYLLABLES, salt)).join(' || ')} AS family
      FROM seeds WHERE n = u) s`,
    id: 'user_id',
    source: `'host'`,
    email: `given || '.' || family || u || '@' || ${word(DOMAINS, 11)}`,
    name: `initcap(given || ' ' || family)`,
    role: `'user'`,
    tier: `'essential'`,
    created_at: 'at',
    history: `jsonb_build_object(
      'places', jsonb_build_array(${PLACE} - '{city,region,country}'::text[]
        || jsonb_build_object('atMs', (date_part('epoch', at) * 1000)::bigint, 'network', right(user_id, 12), 'deviceId', id)),
      'fingerprints', jsonb_build_array(jsonb_build_object(
        'os', ${nth('text', CLIENTS, ({ device }) => device.os, 'client')}, 'software', 'Chrome', 'deviceId', id)))`,
  },
  devices: {
    from: 'seeds',
    id: 'id',
    user_id: 'user_id',
    token_hash: 'sha256(int4send(n))',
    created_at: 'at',
    last_sign_in_at: 'at',
  },
  sessions: {
    from: 'seeds',
    id: 'id',
    user_id: 'user_id',
    device_id: 'id',
    user_agent: nth('text', CLIENTS, ({ agent }) => agent, 'client'),
    device: nth('jsonb', CLIENTS, ({ device }) => device, 'client'),
    ip_address: 'address',
    place: PLACE,
    risk: `CASE WHEN ${chance('n', 12)} < 0.02 THEN '{"level": "low", "signals": ["new_device"]}'::jsonb
      ELSE '{"level": "none", "signals": []}' END`,
    auth_methods: `'{host}'`,
    rotation_count: '1',
    created_at: 'at',
    authenticated_at: 'at',
    located_at: 'at',
    last_activity: 'active_at',
    idle_timeout_ms: 14 * 86_400_000,
    absolute_expires_at: `at + interval '720 h'`,
    expires_at: `least(at + interval '720 h', active_at + interval '336 h')`,
    access_expires_at: `at + interval '15 min'`,
    revoked_at: 'ended_at',
    revoked_by: `CASE WHEN ended_at IS NOT NULL THEN 'user' END`,
    revoked_reason: `CASE WHEN ended_at IS NOT NULL THEN 'user_logout' END`,
  },
  timeout_checks: { from: 'sessions WHERE revoked_at IS NULL', due_at: 'expires_at', session_id: 'id' },
  refresh_chains: {
    from: 'seeds',
    session_id: 'id',
    generation: '1',
    hash: 'sha256(uuid_send(id))',
    // As long as they are after a refresh.
    salt: 'uuid_send(id)',
    spendings: `jsonb_build_array(jsonb_build_array(0, (date_part('epoch', at) * 1000)::bigint))`,
    answered_keys: `'{}'`,
  },
  refresh_tokens: {
    from: 'seeds',
    hash: 'sha256(uuid_send(id))',
    session_id: 'id',
    generation: '1',
    salt: 'uuid_send(id)',
    answered_keys: `'{}'`,
  },
  audit_events: {
    from: `(SELECT false AS is_end, at, id, user_id, address, country, client FROM seeds
      UNION ALL SELECT true, ended_at, id, user_id, address, country, client FROM seeds WHERE ended_at IS NOT NULL
      ORDER BY at) s`,
    id: 'md5(uuid_send(id) || boolsend(is_end))::uuid',
    type: `CASE WHEN is_end THEN 'session.revoked' ELSE 'session.created' END`,
    occurred_at: 'at',
    user_id: 'user_id',
    session_id: 'id',
    actor_type: `CASE WHEN is_end THEN 'user' ELSE 'service' END`,
    actor_id: 'CASE WHEN is_end THEN user_id END',
    ip_address: 'address',
    data: `(ARRAY[${[false, true].flatMap((isEnd) => PLACES.flatMap((place) => CLIENTS.map((client) => auditData(isEnd, place, client))))}]::jsonb[])
      [(is_end::int * ${PLACES.length} + country - 1) * ${CLIENTS.length} + client]`,
  },
};

function auditData(isEnd, { city, countryCode }, { label }) {
  const facts = isEnd ? { reason: 'user_logout', revoked_by: 'user' } : { auth_methods: ['host'] };
  const data = { ...facts, location: `${city}, ${countryCode}`, device_info: label, actor_device: label };
  return pg.escapeLiteral(JSON.stringify(data));
}

/**
 * Adds `count` sessions to a migrated database, once: five to a user, whose id starts with `filler-`, each with its
 * device, refresh token and audit rows. A tenth have ended. Nothing times out or falls due for cleanup within four days.
 * It needs a superuser, and locks the tables until it is done. What an older schema lacks is left out.
 */
export async function fill(databaseUrl, count) {
  const db = new pg.Client(databaseUrl);
  await db.connect();
  try {
    // As a replica, the session fires no triggers.
    await db.query(`SET maintenance_work_mem = '1GB'; SET work_mem = '512MB'; SET session_replication_role = replica`);
    const inserts = await insertsFor(db);
    const tables = Object.keys(inserts);
    await db.query(`BEGIN; LOCK ${tables}; ${seeds(count)}`);
    const parts = await indexesAndKeys(db, tables);
    for (const { drop } of parts.toReversed()) await db.query(drop);
    for (const insert of Object.values(inserts)) await db.query(insert);
    for (const { create } of parts) await db.query(create);
    await db.query('COMMIT');
    await db.query(`VACUUM (FREEZE, ANALYZE) ${tables}`);
    await db.query('CHECKPOINT');
  } finally {
    await db.end();
  }
}

async function insertsFor(db) {
  const inserts = {};
  for (const [table, { from, ...values }] of Object.entries(ROWS)) {
    const { rows } = await db.query('SELECT attname FROM pg_attribute WHERE attrelid = to_regclass($1)', [table]);
    const columns = rows.map(({ attname }) => attname).filter((column) => column in values);
    if (columns.length === 0) continue;
    inserts[table] = `INSERT INTO ${table} (${columns}) SELECT ${columns.map((name) => values[name])} FROM ${from}`;
  }
  // Only the first release's tokens have a row each.
  if (inserts.refresh_chains) delete inserts.refresh_tokens;
  return inserts;
}

/** How to drop and to make each, in the order of making. Building an index costs far less than growing it. */
async function indexesAndKeys(db, tables) {
  const { rows } = await db.query(
    `SELECT contype = 'f' AS is_foreign, format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) AS drop,
      format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)) AS create
    FROM pg_constraint WHERE contype IN ('p', 'u', 'f') AND ARRAY[conrelid, confrelid]::regclass[] && $1::regclass[]
    UNION ALL
    SELECT false, format('DROP INDEX %s', indexrelid::regclass), pg_get_indexdef(indexrelid)
    FROM pg_index WHERE indrelid = ANY($1::regclass[]) AND indexrelid NOT IN (SELECT conindid FROM pg_constraint)
    ORDER BY is_foreign`,
    [tables],
  );
  return rows;
}
