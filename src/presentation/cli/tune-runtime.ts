import { executionAsyncResource } from 'node:async_hooks';
import { setFlagsFromString } from 'node:v8';

const keptAlive: object[] = [];

/** For a process that serves. docs/performance.md says what each line earns, and one that earns nothing should go. */
export function tuneRuntime(): void {
  // On a machine with memory to spare, V8 lets the heap grow to four times what is in use before it collects.
  setFlagsFromString('--heap-growing-percent=50');

  // A collection that finds no tick pending drops the hidden class of ticks. After a few such, V8 gives up on
  // `process.nextTick` for good, and makes it several times slower. A request calls it about six times.
  process.nextTick(() => keptAlive.push(executionAsyncResource()));
}
