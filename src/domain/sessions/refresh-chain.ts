import { MINUTE_MS } from '../kernel/index.js';
import { type RefreshAttempt, SPENT_LONG_AGO, type Standing, withKeysOf } from './refresh-decision.js';

const MOST_SPENDINGS = 8;
/** A request that arrived within the grace window may still be waiting for a connection or a lock. */
const LONGEST_WAIT_MS = MINUTE_MS;

/** The tokens from this generation up to the next entry's were spent by then. */
type Spending = [generation: number, atMs: number];

export interface RefreshChainState {
  sessionId: string;
  /** Of the current token, as is the hash. */
  generation: number;
  hash: Uint8Array;
  /** Leads from each token in `spendings` to the next, so the current one can be sent again without being stored. */
  salt: Uint8Array;
  /** Oldest first: the token spent last, and those that the grace window may still excuse. */
  spendings: Spending[];
  /** Digests of the idempotency keys that the token spent last was answered for. */
  answeredKeys: string[];
}

/** All the refresh tokens of a session, in bounded space. Each names its generation, so a spent one needs no record. */
export class RefreshChain {
  constructor(private current: RefreshChainState) {}

  static start(fields: Pick<RefreshChainState, 'sessionId' | 'generation' | 'hash'>): RefreshChain {
    return new RefreshChain({ ...fields, salt: new Uint8Array(), spendings: [], answeredKeys: [] });
  }

  get state(): Readonly<RefreshChainState> {
    return this.current;
  }

  /** Whether tokens of this generation are too old for the salt to lead on from them. */
  hasForgotten(generation: number): boolean {
    return generation < (this.current.spendings[0]?.[0] ?? this.current.generation);
  }

  standing(generation: number): Standing {
    const { generation: newest, spendings, answeredKeys } = this.current;
    if (generation === newest) return { spentAt: null, retryKeys: [] };
    const spending = spendings.findLast(([from]) => from <= generation);
    if (!spending) return SPENT_LONG_AGO;
    return { spentAt: new Date(spending[1]), retryKeys: generation === newest - 1 ? answeredKeys : [] };
  }

  /** Whether a token that is spent already may yet need the salt. If none does, the next rotation can take a new one. */
  needsSalt(now: Date, graceMs: number): boolean {
    return this.stillNeeded(now, graceMs).length > 0;
  }

  /** Spends the current token. */
  rotate(next: Pick<RefreshChainState, 'hash' | 'salt'>, now: Date, graceMs: number): void {
    const { sessionId, generation } = this.current;
    const spendings = bounded(
      [...this.stillNeeded(now, graceMs), [generation, now.getTime()]],
      now.getTime() - graceMs,
    );
    this.current = { sessionId, generation: generation + 1, ...next, spendings, answeredKeys: [] };
  }

  /** Notes an answer to a spent token. Its time stays as it is, so the grace window does not slide. */
  answer(generation: number, attempt: RefreshAttempt): void {
    if (generation !== this.current.generation - 1) return;
    this.current = { ...this.current, answeredKeys: withKeysOf(attempt, this.current.answeredKeys) };
  }

  private stillNeeded(now: Date, graceMs: number): Spending[] {
    const { spendings } = this.current;
    return spendings.slice(countBefore(spendings, now.getTime() - graceMs - LONGEST_WAIT_MS));
  }
}

/** Only from the front: instances' clocks differ, so the times need not be in order. */
function countBefore(spendings: Spending[], limitMs: number): number {
  const first = spendings.findIndex(([, atMs]) => atMs > limitMs);
  return first < 0 ? spendings.length : first;
}

/**
 * Makes room by dropping an entry whose window has closed. Failing that, the two that lie closest become one, with the
 * later time: a burst of refreshes may lengthen a token's window by a fraction, but never signs a slow tab out.
 */
function bounded(spendings: Spending[], windowStartMs: number): Spending[] {
  if (spendings.length <= MOST_SPENDINGS) return spendings;
  if (countBefore(spendings, windowStartMs) > 0) return spendings.slice(1);

  // An entry's tokens were spent after the entry before it, so this is the most that a merger could add to a window.
  const costs = spendings.map(
    (_spending, index) => (spendings[index + 1]?.[1] ?? Infinity) - (spendings[index - 1]?.[1] ?? -Infinity),
  );
  const index = costs.indexOf(Math.min(...costs));
  const [[generation, earlierMs], [, laterMs]] = spendings.slice(index) as [Spending, Spending];
  return spendings.toSpliced(index, 2, [generation, Math.max(earlierMs, laterMs)]);
}
