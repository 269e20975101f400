export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
export const SECONDS = Number(process.env.BENCH_SECONDS ?? 4);

/** V8 optimises by the number of calls, and the slowest contenders make only hundreds a second. */
const WARM_UP_SECONDS = 3 * SECONDS;

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** Warms each contender up, then runs them in turn, round after round. Resolves to each one's medians. */
export async function interleave(contenders) {
  const only = new RegExp(process.env.BENCH_ONLY ?? '');
  const entries = Object.entries(contenders).filter(([name]) => only.test(name));
  const rounds = Object.fromEntries(entries.map(([name]) => [name, []]));
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [name, run] of entries) {
      const result = await run({ seconds: round > 0 ? SECONDS : WARM_UP_SECONDS });
      if (round > 0) rounds[name].push(result);
    }
  }
  return Object.fromEntries(
    Object.entries(rounds).map(([name, results]) => {
      const rates = results.map(({ rate }) => rate);
      const summary = {
        rate: median(rates),
        least: Math.min(...rates),
        most: Math.max(...rates),
        p99: median(results.map(({ p99 }) => p99)),
      };
      return [name, summary];
    }),
  );
}

export const figure = (value) =>
  Number.isFinite(value) ? value.toLocaleString('en', { maximumSignificantDigits: 3 }) : '';

export function table(title, head, rows) {
  const cells = [head, head.map(() => '---'), ...rows].map((row) =>
    row.map((cell) => (typeof cell === 'number' ? figure(cell) : cell)),
  );
  console.log(`\n## ${title}\n\n${cells.map((row) => `| ${row.join(' | ')} |`).join('\n')}`);
}
