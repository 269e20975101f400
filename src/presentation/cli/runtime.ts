import type { INestApplicationContext } from '@nestjs/common';
import { CommandBus, QueryBus } from '@nestjs/cqrs';
import type { Command } from 'commander';
import { type Clock, type Origin, systemOrigin } from '../../application/kernel/index.js';
import type { Finding } from '../../application/operations/finding.js';
import { loadSettings } from '../../config/load-settings.js';
import type { Settings } from '../../config/settings.js';

export interface Running {
  app: INestApplicationContext;
  appliedMigrations: string[];
  /** Drains requests, flushes what is pending, and closes the database. */
  stop: () => Promise<void>;
}

/** What the commands need from the composition root. */
export interface Runtime {
  /** A start that is still migrating when `stopping` aborts rejects with its reason. */
  startServer: (settings: Settings, options?: { stopping: AbortSignal }) => Promise<Running>;
  /** On the system's clock, unless another is given. */
  startUseCases: (settings: Settings, clock?: Clock) => Promise<Running>;
  examine: (settings: Settings, mailTo?: string) => Promise<Finding>[];
  startEmbeddedPostgres: (
    dataDir: string,
  ) => Promise<{ url: string; notice: string | null; stop: () => Promise<void> }>;
}

export interface UseCases {
  commands: CommandBus;
  queries: QueryBus;
  origin: Origin;
  appliedMigrations: string[];
}

export function settingsFor(command: Command, { writesNothing = false } = {}): Settings {
  const { envFile } = command.optsWithGlobals<{ envFile?: string }>();
  // Not through the log, which needs the settings.
  return loadSettings(process.env, envFile, (message) => console.warn(`Warning: ${message}`), writesNothing);
}

/** Call it before starting: a signal may come during the start. It listens for good, as npm passes Ctrl-C on twice. */
export function stopSignal(): Promise<unknown> {
  return new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
}

/** Opens the database for one task, and closes it again. */
export async function runTask(
  runtime: Runtime,
  command: Command,
  task: (useCases: UseCases) => Promise<void> | void,
): Promise<void> {
  const { app, appliedMigrations, stop } = await runtime.startUseCases(settingsFor(command));
  try {
    const origin = { ...systemOrigin(new Date()), note: 'command line' };
    await task({ commands: app.get(CommandBus), queries: app.get(QueryBus), origin, appliedMigrations });
  } finally {
    await stop();
  }
}
