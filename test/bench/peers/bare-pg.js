// The floor: a sign-in's writes on the product's tables, prepared, with no HTTP, reads, locks or signatures.
import { randomBytes, randomUUID } from 'node:crypto';
import pg from 'pg';

const WORKERS = 32;
const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 10, idleTimeoutMillis: 0 });
const { rows } = await pool.query('SELECT sessions.*, history FROM sessions JOIN users ON users.id = user_id LIMIT 1');
const [model] = rows;

const STATEMENTS = {
  user: `INSERT INTO users (id, source, role, tier, history, created_at) VALUES ($1, 'host', 'user', 'essential', $2, now())`,
  device:
    'INSERT INTO devices (id, user_id, token_hash, created_at, last_sign_in_at) VALUES ($1, $2, $3, now(), now())',
  session: `
    INSERT INTO sessions (id, user_id, device_id, user_agent, device, ip_address, place, auth_methods, rotation_count,
      created_at, authenticated_at, last_activity, idle_timeout_ms, absolute_expires_at, expires_at, access_expires_at)
    VALUES ($1, $2, $3, $4, $5, $6, $7, '{host}', 0, now(), now(), now(), 1e9, $8, $8, $8)`,
  chain: `
    INSERT INTO refresh_chains (session_id, generation, hash, salt, spendings, answered_keys)
    VALUES ($1, 0, $2, '', '[]', '{}')`,
  audit: `
    INSERT INTO audit_events (id, type, occurred_at, user_id, session_id, actor_type, ip_address, data) VALUES
    (gen_random_uuid(), 'user.created', now(), $1, NULL, 'service', $3, '{"source": "host"}'),
    (gen_random_uuid(), 'session.created', now(), $1, $2, 'service', $3, '{"device_info": "Chrome on macOS"}')`,
};

async function commit(...writes) {
  const client = await pool.connect();
  await client.query('BEGIN');
  for (const [name, ...values] of writes) {
    const { rowCount } = await client.query({ name, text: STATEMENTS[name], values });
    if (rowCount === 0) throw new Error(`${name} wrote nothing.`);
  }
  await client.query('COMMIT');
  client.release();
}

async function signIn() {
  const [id, userId, deviceId] = [randomUUID(), randomUUID(), randomUUID()];
  await commit(
    ['user', userId, model.history],
    ['device', deviceId, userId, randomBytes(32)],
    ['session', id, userId, deviceId, model.user_agent, model.device, model.ip_address, model.place, model.expires_at],
    ['chain', id, randomBytes(32)],
    ['audit', userId, id, model.ip_address],
  );
}

process.on('message', async ({ seconds }) => {
  const began = performance.now();
  let count = 0;
  const loop = async () => {
    for (; performance.now() - began < seconds * 1000; count++) await signIn();
  };
  await Promise.all(Array.from({ length: WORKERS }, loop));
  process.send({ rate: (1000 * count) / (performance.now() - began) });
});
process.send('ready');
