import 'reflect-metadata';
import { type INestApplicationContext, Logger, type LoggerService } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { AppModule } from './app.module.js';
import type { Clock } from './application/kernel/index.js';
import type { Settings } from './config/settings.js';
import { PinoLogger } from './infrastructure/logging/pino.logger.js';
import { upgradeNotice } from './infrastructure/postgres/operations/installation.js';
import { openStorage, type Storage } from './infrastructure/postgres/operations/storage.js';
import type { Running } from './presentation/cli/runtime.js';
import { createHttpServer, listen } from './presentation/http/http-server.js';
import { HttpModule } from './presentation/http/http.module.js';
import { JobsModule } from './presentation/jobs/jobs.module.js';

export { examine } from './infrastructure/doctor.js';
export { startEmbeddedPostgres } from './infrastructure/postgres/embedded/embedded-postgres.js';
export type { Running };

export function startServer(
  settings: Settings,
  { logger = new PinoLogger(settings.logLevel), stopping }: { logger?: LoggerService; stopping?: AbortSignal } = {},
): Promise<Running> {
  Logger.overrideLogger(logger);
  return boot(
    settings,
    async (storage) => {
      const notice = await upgradeNotice(storage.database);
      if (notice) new Logger('Storage').warn(notice);
      return createHttpServer(AppModule.with(settings, storage, [HttpModule, JobsModule]), settings, logger);
    },
    (app) => listen(app, settings),
    stopping,
  );
}

/** The use cases alone, for a command that runs beside the server or without it. */
export function startUseCases(settings: Settings, clock?: Clock): Promise<Running> {
  const logger = new PinoLogger('warn', process.stderr);
  Logger.overrideLogger(logger);
  return boot(settings, (storage) =>
    NestFactory.createApplicationContext(AppModule.with(settings, storage, [], clock), { logger, abortOnError: false }),
  );
}

async function boot<App extends INestApplicationContext>(
  settings: Settings,
  create: (storage: Storage) => Promise<App>,
  start?: (app: App) => Promise<void>,
  stopping?: AbortSignal,
): Promise<Running> {
  const storage = await openStorage(settings, stopping);
  let app: App | undefined;
  const stop = async (): Promise<void> => {
    await app?.close();
    await storage.close();
  };

  try {
    app = await create(storage);
    await start?.(app);
    return { app, appliedMigrations: storage.appliedMigrations, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
