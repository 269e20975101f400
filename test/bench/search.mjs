// What one member of staff waits for, among a million sessions.
import { filledProduct, settle } from './filled.mjs';
import { load, request } from './load.mjs';
import { median, table } from './report.mjs';
import { KEY, query } from './stage.mjs';
import { bearer } from './work.mjs';

const SESSIONS = 1_000_000;
const CALLS = 15;

/** In fill.mjs, 32.0.0.0/6 and 2a00::/16 are in the United States, with a third of all sessions. */
const SEARCHES = {
  'An IPv4 /24': 'sessions?ip=32.0.0.0/24',
  'An IPv4 /16': 'sessions?ip=32.0.0.0/16',
  'An IPv4 /8': 'sessions?ip=32.0.0.0/8',
  'All of IPv4': 'sessions?ip=0.0.0.0/0',
  'An IPv6 /32': 'sessions?ip=2a00:1::/32',
  'An IPv6 /16': 'sessions?ip=2a00::/16',
  'An unused /8': 'sessions?ip=200.0.0.0/8',
  'A /8, in another country': 'sessions?ip=32.0.0.0/8&country=GB',
  'A /8, at low risk': 'sessions?ip=32.0.0.0/8&risk=low',
  'A small /8, ended': 'sessions?ip=64.0.0.0/8&active=false',
  'A whole email': 'users?query=sofia.haanri0@mail.example.com',
  'An unknown email': 'users?query=nobody@mail.example.com',
  'A rare name': 'users?query=haanri',
  'A common name': 'users?query=maria',
  'A domain': 'users?query=@uni.example',
  'Two common letters': 'users?query=ma',
  'Two letters that nobody has': 'users?query=zq',
  Statistics: 'stats',
};

export async function search(stage) {
  const { port, databaseUrl } = await filledProduct(stage, 'search', SESSIONS);
  // Sessions in use keep a table from being all-visible, which would flatter a scan of an index alone.
  await query(databaseUrl, `UPDATE sessions SET last_activity = last_activity WHERE id < '0d000000${'0'.repeat(24)}'`);
  await query(databaseUrl, 'ANALYZE sessions');
  await settle(databaseUrl);

  const rows = [];
  for (const [name, path] of Object.entries(SEARCHES)) {
    let found;
    const call = {
      bytes: request('GET', `/api/v1/admin/${path}`, bearer(KEY)),
      onBody: (body) => {
        const { sessions, users } = JSON.parse(body);
        found = (sessions ?? users).length;
      },
    };
    const times = [];
    for (let turn = 0; turn <= CALLS; turn++) {
      const calls = [call];
      const { max } = await load(port, () => calls.pop(), { seconds: 60, connections: 1 });
      if (turn > 0) times.push(max);
    }
    rows.push([name, found, median(times), Math.max(...times)]);
  }
  table(`One caller, ${SESSIONS.toLocaleString('en')} sessions`, ['Search', 'Results', 'Median, ms', 'Most, ms'], rows);
}
