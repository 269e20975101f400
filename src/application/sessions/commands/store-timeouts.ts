import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { ActivityRecorder } from '../activity-recorder.js';
import { Timeouts } from '../ports/timeouts.js';

/** Audits and publishes the endings of sessions that have timed out. Resolves to their number. */
export class StoreTimeouts extends Command<number> {
  constructor(readonly signal?: AbortSignal) {
    super();
  }
}

@CommandHandler(StoreTimeouts)
export class StoreTimeoutsHandler implements ICommandHandler<StoreTimeouts> {
  constructor(
    private readonly activity: ActivityRecorder,
    private readonly timeouts: Timeouts,
  ) {}

  async execute({ signal }: StoreTimeouts): Promise<number> {
    // After an outage of the database, activity may have waited for longer than the sweep allows for.
    await this.activity.flush();
    return this.timeouts.sweep(signal);
  }
}
