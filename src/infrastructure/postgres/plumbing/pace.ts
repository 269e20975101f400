import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND_MS } from '../../../domain/kernel/index.js';

const REST_PER_WORK = 4;
const LONGEST_REST_MS = 5 * SECOND_MS;

/** Repeats a batch while it answers that there is more. The busier the database, the longer the rests in between. */
export async function paced(signal: AbortSignal | undefined, batch: () => Promise<boolean>): Promise<void> {
  for (;;) {
    signal?.throwIfAborted();
    const began = performance.now();
    if (!(await batch())) return;
    await sleep(Math.min(REST_PER_WORK * (performance.now() - began), LONGEST_REST_MS), undefined, { signal });
  }
}
