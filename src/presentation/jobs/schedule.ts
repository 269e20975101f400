import { Injectable, type OnApplicationBootstrap, type OnApplicationShutdown } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { Clock, Periodic, systemOrigin } from '../../application/kernel/index.js';
import { RotateKeys } from '../../application/keys/commands/rotate-keys.js';
import { TrimFeed } from '../../application/revocations/commands/trim-feed.js';
import { StoreTimeouts } from '../../application/sessions/commands/store-timeouts.js';
import { Settings } from '../../config/settings.js';
import { MINUTE_MS, SECOND_MS } from '../../domain/kernel/index.js';

/** Upkeep that every instance may try, since doing it twice changes nothing. */
@Injectable()
export class Schedule implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly stopping = new AbortController();
  private readonly tasks: Periodic[] = [
    new Periodic('Rotating keys', Math.min(MINUTE_MS, this.settings.keyRotationIntervalMs / 10), () =>
      this.commands.execute(new RotateKeys(systemOrigin(this.clock.now()), 'if_due')),
    ),
    new Periodic('Trimming the feed', 5 * MINUTE_MS, () => this.commands.execute(new TrimFeed())),
    new Periodic('Storing timeouts', 5 * SECOND_MS, () => this.storeTimeouts()),
  ];

  constructor(
    private readonly settings: Settings,
    private readonly commands: CommandBus,
    private readonly clock: Clock,
  ) {}

  onApplicationBootstrap(): void {
    for (const task of this.tasks) task.start();
  }

  async onApplicationShutdown(): Promise<void> {
    this.stopping.abort();
    await Promise.all(this.tasks.map((task) => task.stop()));
  }

  async storeTimeouts(): Promise<void> {
    const { signal } = this.stopping;
    try {
      await this.commands.execute(new StoreTimeouts(signal));
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  }
}
