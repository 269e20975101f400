import type { SessionCache } from '../../application/revocations/ports/session-cache.js';
import { MINUTE_MS } from '../../domain/kernel/index.js';
import type { Revocation, RevokedReason } from '../../domain/revocations/revocation.js';
import { SharedQueries } from '../shared-queries.js';
import type { RedisLink } from './redis-link.js';

const LIVE_MS = 5 * MINUTE_MS;
/** A tombstone matters until every instance has read the feed. This is far longer. */
const TOMBSTONE_MS = 10 * MINUTE_MS;

export class RedisSessionCache implements SessionCache {
  private readonly reads = new SharedQueries(async (ids: string[]) => {
    const keys = ids.map((id) => this.key(id));
    // A cluster refuses an MGET whose keys lie in different slots.
    const values = await this.link.attempt((client) =>
      client.isCluster ? Promise.all(keys.map((key) => client.get(key))) : client.mget(keys),
    );
    return new Map(ids.map((id, index) => [id, values?.[index]]));
  });

  constructor(private readonly link: RedisLink) {}

  get status(): 'up' | 'down' {
    return this.link.isUp ? 'up' : 'down';
  }

  get movedMs(): number {
    return this.link.movedMs;
  }

  async get(sessionId: string): Promise<'live' | RevokedReason | null> {
    const { movedMs } = this;
    const value = (await this.reads.join(sessionId)).get(sessionId) ?? null;
    // A cluster repeats a read at the new master, which the caller has not decided to trust.
    return this.movedMs === movedMs ? (value as 'live' | RevokedReason | null) : null;
  }

  async fill(sessionId: string, lifetimeMs: number): Promise<void> {
    await this.link.attempt((client) =>
      client.set(this.key(sessionId), 'live', 'PX', Math.min(LIVE_MS, lifetimeMs), 'NX'),
    );
  }

  async bury(revocations: Omit<Revocation, 'expiresAt'>[]): Promise<boolean> {
    const written = await this.link.attempt((client) =>
      Promise.all(
        revocations.map(({ sessionId, reason }) => client.set(this.key(sessionId), reason, 'PX', TOMBSTONE_MS)),
      ),
    );
    return written !== null;
  }

  private key(sessionId: string): string {
    return this.link.key(`session:${sessionId}`);
  }
}
