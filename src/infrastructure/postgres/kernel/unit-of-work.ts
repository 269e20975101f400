import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { EventEmitter2 } from '@nestjs/event-emitter';
import { DeviceReader } from '../../../application/devices/ports/device-reader.js';
import {
  BEFORE_COMMIT,
  Clock,
  type Origin,
  type Transaction,
  type UnitOfWork,
  Vault,
} from '../../../application/kernel/index.js';
import { Settings } from '../../../config/settings.js';
import { describeDevice } from '../../../domain/devices/client.js';
import type { Actor, AuditEvent, DomainEvent } from '../../../domain/kernel/index.js';
import { sessionEndedError } from '../../../domain/sessions/session-state.js';
import { userNotFoundError } from '../../../domain/users/user.js';
import { appendToAudit } from '../audit/audit.queries.js';
import { Database, Executor, sql } from '../plumbing/index.js';
import { eraseUser } from '../privacy/personal-data.js';
import { appendToFeed } from '../revocations/revocation.feed.js';
import { PostgresTransaction } from './transaction.js';

type Listener = (tx: Transaction, events: DomainEvent[]) => Promise<void>;

@Injectable()
export class PostgresUnitOfWork implements UnitOfWork {
  constructor(
    private readonly settings: Settings,
    private readonly db: Database,
    private readonly emitter: EventEmitter2,
    private readonly devices: DeviceReader,
    private readonly vault: Vault,
    private readonly clock: Clock,
  ) {}

  async run<T>(origin: Origin, work: (tx: Transaction) => Promise<T>): Promise<Exclude<T, Error>> {
    const { result, events } = await this.db.prepared.transaction(async (db) => {
      const tx = new PostgresTransaction(db, origin, this.clock, !!this.settings.broker?.outbox);
      const result = await work(tx);
      await this.store(db, tx);
      return { result, events: tx.events };
    });
    await this.announce(events);
    if (result instanceof Error) throw result;
    return result as Exclude<T, Error>;
  }

  record(origin: Origin, event: DomainEvent): Promise<void> {
    return this.run(origin, async (tx) => {
      if (event.userId && !(await tx.users.lock(event.userId))) throw userNotFoundError();
      tx.record(event);
    });
  }

  /** Writes all that must commit together with the work. */
  private async store(db: Executor, tx: PostgresTransaction): Promise<void> {
    const events = tx.eventsToStore();
    if (events.length === 0) return;
    for (const listen of this.emitter.listeners(BEFORE_COMMIT) as Listener[]) await listen(tx, events);
    await holdStaff(db, tx.actor);
    await appendToAudit(db, this.stamp(events, tx), tx.toBroker);
    await appendToFeed(db, events);
    for (const user of tx.erased) await eraseUser(db, this.vault, user);
  }

  private stamp(events: DomainEvent[], { origin, actor: caller }: Transaction): AuditEvent[] {
    const { userAgent, device } = this.devices.read(origin.headers);
    const context = {
      actor_device: userAgent ? describeDevice(device) : undefined,
      actor_session_id: caller.sessionId,
      note: origin.note,
      via: origin.via,
    };
    return events.map(({ type, userId, sessionId = null, actor = caller, data }) => ({
      id: randomUUID(),
      type,
      occurredAt: this.clock.now(),
      userId,
      sessionId,
      // What the system does at the behest of staff is theirs to answer for, and carries their address.
      actorType: caller.type === 'admin' ? caller.type : actor.type,
      actorId: caller.type === 'admin' ? caller.id : actor.id,
      ipAddress: origin.ipAddress,
      data: { ...data, ...context },
    }));
  }

  /** Listeners get all the events of their type at once, so that a bulk revocation costs them one round trip. */
  private async announce(events: DomainEvent[]): Promise<void> {
    const types = new Set(events.map(({ type }) => type));
    await Promise.all(
      Array.from(types, (type) =>
        this.emitter.emitAsync(
          type,
          events.filter((event) => event.type === type),
        ),
      ),
    );
  }
}

/**
 * Makes the erasure of a member of staff wait for this commit, or undoes their work if it came first. The lock is
 * weaker than a user's own, so that two who act on each other do not deadlock.
 */
async function holdStaff(db: Executor, { type, id }: Actor): Promise<void> {
  if (type !== 'admin') return;
  if ((await db.run(sql`SELECT FROM users WHERE id = ${id} FOR KEY SHARE`)) === 0) throw sessionEndedError(null);
}
