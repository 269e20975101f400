// Resident memory under five minutes of mixed load, with both files of the location data in use.
import { load } from './load.mjs';
import { median, table } from './report.mjs';
import { residentMb } from './stage.mjs';
import * as work from './work.mjs';

const MINUTES = Number(process.env.BENCH_SOAK_MINUTES ?? 5);

export async function soak(stage) {
  const product = await stage.product({ REDIS_URL: await stage.redis() });
  const tokens = await work.signInUsers(product);
  const unseen = [];
  const refreshes = work.refreshes(tokens, (fresh) => unseen.push(work.check(fresh)));
  const works = [work.checks(tokens), refreshes, () => unseen.pop(), work.lists(tokens), work.firstSignIns];

  const rows = [];
  for (let minute = 1; minute <= MINUTES; minute++) {
    const samples = [];
    for (const endsAt = performance.now() + 60_000; performance.now() < endsAt;) {
      for (const next of works) {
        await load(product.port, next, { seconds: 1.5 });
        samples.push(residentMb(product.pid));
      }
    }
    rows.push([minute, median(samples), Math.max(...samples)]);
  }
  table('Resident memory', ['Minute', 'Median, MB', 'Most, MB'], rows);
}
