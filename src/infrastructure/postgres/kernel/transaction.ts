import type { Clock, NewJob, Origin, Transaction } from '../../../application/kernel/index.js';
import type { Actor, DomainEvent } from '../../../domain/kernel/index.js';
import type { UserState } from '../../../domain/users/user.js';
import { PostgresOneTimeCodeRepository } from '../codes/one-time-code.repository.js';
import { PostgresFactorRepository } from '../credentials/factor.repository.js';
import { PostgresLockoutRepository } from '../credentials/lockout.repository.js';
import { PostgresPasswordResetRepository } from '../credentials/password-reset.repository.js';
import { PostgresDeviceRepository } from '../devices/device.repository.js';
import { PostgresHostEventRepository } from '../hosts/host-event.repository.js';
import { PostgresSigningKeyRepository } from '../keys/signing-key.repository.js';
import { Executor } from '../plumbing/index.js';
import { PostgresProviderSignInRepository } from '../sessions/provider-sign-in.repository.js';
import { PostgresRefreshTokenRepository } from '../sessions/refresh-token.repository.js';
import { PostgresSessionRepository } from '../sessions/session.repository.js';
import { PostgresUserRepository } from '../users/user.repository.js';
import { PostgresWebhookRepository } from '../webhooks/webhook.repository.js';
import { addJob } from './job.queue.js';

export class PostgresTransaction implements Transaction {
  readonly events: DomainEvent[] = [];
  readonly erased: UserState[] = [];
  private fallback: DomainEvent[] = [];
  actor: Actor = this.origin.actor;

  readonly users = new PostgresUserRepository(this.db, this.events, this.clock);
  readonly sessions = new PostgresSessionRepository(this.db, this.events, this.toBroker);
  readonly refreshTokens = new PostgresRefreshTokenRepository(this.db);
  readonly providerSignIns = new PostgresProviderSignInRepository(this.db);
  readonly devices = new PostgresDeviceRepository(this.db);
  readonly signingKeys = new PostgresSigningKeyRepository(this.db);
  readonly webhooks = new PostgresWebhookRepository(this.db);
  readonly codes = new PostgresOneTimeCodeRepository(this.db);
  readonly factors = new PostgresFactorRepository(this.db);
  readonly lockouts = new PostgresLockoutRepository(this.db);
  readonly passwordResets = new PostgresPasswordResetRepository(this.db);
  readonly hostEvents = new PostgresHostEventRepository(this.db);

  constructor(
    private readonly db: Executor,
    readonly origin: Origin,
    private readonly clock: Clock,
    readonly toBroker: boolean,
  ) {}

  addJob(job: NewJob): Promise<void> {
    return addJob(this.db, job);
  }

  erase(user: UserState): void {
    this.erased.push(user);
  }

  record(event: DomainEvent): void {
    this.events.push(event);
  }

  recordIfAlone(event: DomainEvent): void {
    this.fallback = [event];
  }

  eventsToStore(): DomainEvent[] {
    const fresh = this.events.filter((event) => !event.repeated);
    return fresh.length > 0 ? fresh : this.fallback;
  }

  identify(userId: string): void {
    if (this.actor.type === 'anonymous') this.actor = { type: 'user', id: userId };
  }
}
