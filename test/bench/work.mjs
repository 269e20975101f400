// The calls that load the product. Each knows what its answer must hold.
import { randomUUID } from 'node:crypto';
import { CONNECTIONS, cycle, load, request } from './load.mjs';
import { KEY } from './stage.mjs';

export const USERS = 200;
export const SESSIONS_PER_USER = 5;
/** For a peer to make as many. */
export const SIZES = { USERS, SESSIONS_PER_USER };

const AGENT =
  'Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/131.0.0.0 Safari/537.36';
/** Look-up keys, one for each file of the location data. Nothing is sent to them. */
const ADDRESSES = ['81.2.69.142', '2a00:1450:4009:81f::200e'];

export const bearer = (token) => ({ authorization: `Bearer ${token}` });

function signIn(user_id, ip_address, onBody) {
  const bytes = request('POST', '/api/v1/service/sessions', bearer(KEY), { user_id, ip_address, user_agent: AGENT });
  return { bytes, status: 201, holds: [user_id, 'refresh_token'], onBody };
}

/** Resolves to the Tokens of five live sessions for each of so many new users. */
export async function signInUsers({ port }, users = USERS) {
  const tokens = [];
  const calls = Array.from({ length: users }, (_unused, index) =>
    Array(SESSIONS_PER_USER).fill(signIn(randomUUID(), ADDRESSES[index % 2], (body) => tokens.push(JSON.parse(body)))),
  ).flat();
  await load(port, () => calls.pop(), { seconds: 300 });
  return tokens;
}

export const firstSignIns = () => signIn(randomUUID(), ADDRESSES[0]);

export const check = ({ access_token, session }) => ({
  bytes: request('GET', '/api/v1/verify', bearer(access_token)),
  holds: [session.id],
});

export const checks = (tokens) => cycle(tokens.map(check));

export const byCookie = (peer, path) =>
  cycle(peer.ready.map(({ cookie, holds }) => ({ bytes: request('GET', path, { cookie }), holds })));

export const lists = (tokens) =>
  cycle(
    tokens.map(({ access_token, session }) => ({
      bytes: request('GET', '/api/v1/sessions', bearer(access_token)),
      holds: [session.id, `"total_count":${SESSIONS_PER_USER}`],
    })),
  );

/** Each connection rotates sessions of its own, so that every call presents a current token. */
export function refreshes(tokens, onTokens) {
  const held = tokens.map(({ refresh_token, session }) => ({
    refresh_token,
    id: session.id,
    count: session.rotation_count,
  }));
  const shares = Array.from({ length: CONNECTIONS }, (_unused, share) =>
    cycle(held.filter((_session, index) => index % CONNECTIONS === share)),
  );
  return (connection) => {
    const session = shares[connection]();
    return {
      bytes: request(
        'POST',
        '/api/v1/tokens/refresh',
        { 'user-agent': AGENT, 'idempotency-key': randomUUID() },
        { refresh_token: session.refresh_token },
      ),
      holds: [session.id, `"rotation_count":${++session.count},`],
      onBody: (body) => {
        const answer = JSON.parse(body);
        session.refresh_token = answer.refresh_token;
        onTokens?.(answer);
      },
    };
  };
}

export const revocation = (id) => ({
  bytes: request('DELETE', `/api/v1/admin/sessions/${id}`, bearer(KEY)),
  status: 204,
});
