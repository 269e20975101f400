import { Injectable, type OnApplicationBootstrap, type OnApplicationShutdown } from '@nestjs/common';
import { MINUTE_MS, SECOND_MS } from '../../domain/kernel/index.js';
import { DigestMap, Periodic } from '../kernel/index.js';
import { SessionQueries } from './ports/session-queries.js';
import { SessionsSettings } from './sessions.settings.js';

/** Room for 240,000 sessions. One that is forgotten early is written again early. */
const REMEMBERED_BYTES = 8 * 2 ** 20;
/** A statement holds its rows' locks, and a refresh of one of them waits that long. */
const MOST_PER_STATEMENT = 1000;

/** Gathers activity in memory, so that checking a session writes nothing. */
@Injectable()
export class ActivityRecorder implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly notedAtMs = new DigestMap(REMEMBERED_BYTES);
  private pending = new Map<string, Date>();
  /** Once a minute, or often enough that a short idle timeout does not catch a busy session. */
  private readonly intervalMs: number = Math.min(
    MINUTE_MS,
    this.settings.sessions.timeouts.idleMs / 10,
    (this.settings.sessions.staffTimeouts.idleMs ?? Infinity) / 10,
  );
  private readonly flushes = new Periodic('Recording activity', Math.min(SECOND_MS, this.intervalMs), () =>
    this.flush(),
  );

  constructor(
    private readonly settings: SessionsSettings,
    private readonly sessions: SessionQueries,
  ) {}

  onApplicationBootstrap(): void {
    this.flushes.start();
  }

  note(sessionId: string, now: Date): void {
    if (now.getTime() - Number(this.notedAtMs.get(sessionId) ?? 0) < this.intervalMs) return;
    this.notedAtMs.set(sessionId, String(now.getTime()));
    this.pending.set(sessionId, now);
  }

  async flush(): Promise<void> {
    const batch = Array.from(this.pending, ([sessionId, at]) => ({ sessionId, at }));
    this.pending = new Map();
    try {
      while (batch.length > 0) {
        await this.sessions.recordActivity(batch.slice(0, MOST_PER_STATEMENT));
        batch.splice(0, MOST_PER_STATEMENT);
      }
    } finally {
      for (const { sessionId, at } of batch) if (!this.pending.has(sessionId)) this.pending.set(sessionId, at);
    }
  }

  async onApplicationShutdown(): Promise<void> {
    await this.flushes.stop();
    // A database that is away must not hold up the shutdown.
    await this.flush().catch(() => undefined);
  }
}
