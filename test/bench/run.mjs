// npm run bench [-- <parts>]. docs/performance.md has the method.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cpus } from 'node:os';
import { binding } from './binding.mjs';
import { brokers } from './brokers.mjs';
import { checks } from './checks.mjs';
import { cleanup } from './cleanup.mjs';
import { compare } from './compare.mjs';
import { details } from './details.mjs';
import { failover } from './failover.mjs';
import { importUsers } from './import.mjs';
import { refresh } from './refresh.mjs';
import { scale } from './scale.mjs';
import { search } from './search.mjs';
import { soak } from './soak.mjs';
import { Stage } from './stage.mjs';
import { streams } from './streams.mjs';
import { upgrade } from './upgrade.mjs';

const PARTS = {
  checks,
  compare,
  details,
  refresh,
  binding,
  scale,
  cleanup,
  search,
  soak,
  streams,
  brokers,
  import: importUsers,
  failover,
  upgrade,
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((name) => name in PARTS)) throw new Error(`Choose among: ${Object.keys(PARTS).join(', ')}.`);

const peers = new URL('peers/', import.meta.url);
if (['checks', 'compare'].some((name) => chosen.includes(name)) && !existsSync(new URL('node_modules', peers))) {
  execFileSync('npm', ['ci', '--no-audit', '--no-fund'], { cwd: peers, stdio: ['ignore', 2, 2] });
}

// Ctrl-C reaches the servers too. The load then fails, and the stage is cleared below.
process.on('SIGINT', () => (process.exitCode = 130));
console.log(`Node.js ${process.versions.node} on ${cpus().length} x ${cpus()[0].model}`);
for (const name of chosen) {
  if (process.exitCode) break;
  const stage = await Stage.open();
  try {
    await PARTS[name](stage);
  } finally {
    await stage.close();
  }
}
