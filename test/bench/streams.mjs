// What idle streams cost, each of a session of its own, and how soon one of them hears of its revocation.
import { once } from 'node:events';
import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { median, table } from './report.mjs';
import { KEY, query, residentMb } from './stage.mjs';
import * as work from './work.mjs';

const STREAMS = 10_000;
const IDLE_SECONDS = 25;
const REVOCATIONS = 20;

export async function streams(stage) {
  const signer = await stage.product();
  const tokens = await work.signInUsers(signer, STREAMS / work.SESSIONS_PER_USER);
  await query(signer.databaseUrl, 'ANALYZE');
  // A fresh process, so that the streams cannot move into memory that the sign-ins left behind.
  const { url, pid } = await stage.product({ DATABASE_URL: signer.databaseUrl, PUBLIC_URL: signer.url });
  await sleep(2000);
  const before = residentMb(pid);

  const open = [];
  try {
    for (let first = 0; first < STREAMS; first += 50)
      open.push(...(await Promise.all(tokens.slice(first, first + 50).map((each) => stream(url, each)))));
    let most = 0;
    for (let second = 0; second < IDLE_SECONDS; second++)
      most = Math.max(most, await sleep(1000).then(() => residentMb(pid)));

    const delays = [];
    for (const { id, heard } of open.slice(0, REVOCATIONS)) {
      await sleep(Math.random() * 500);
      const beganMs = performance.now();
      await fetch(`${url}/api/v1/admin/sessions/${id}`, { method: 'DELETE', headers: work.bearer(KEY) });
      if (!(await heard).includes('admin_revoked')) throw new Error('A stream did not hear of its revocation.');
      delays.push(performance.now() - beganMs);
    }
    if (open.slice(REVOCATIONS).some(({ response }) => response.destroyed)) throw new Error('A stream was lost.');
    table(
      `${STREAMS} idle streams`,
      ['Before, MB', 'Most, MB', 'More, MB', 'Told after, ms: median', 'Most'],
      [[before, most, most - before, median(delays), Math.max(...delays)]],
    );
  } finally {
    for (const { response } of open) response.destroy();
  }
}

async function stream(url, { access_token, session }) {
  const request = get(`${url}/api/v1/sessions/current/stream`, { agent: false, headers: work.bearer(access_token) });
  const [response] = await once(request, 'response');
  if (response.statusCode !== 200) throw new Error(`A stream was refused: ${await text(response)}`);
  return { id: session.id, response, heard: text(response).catch(() => '') };
}
