import { Logger } from '@nestjs/common';
import type { Settings } from '../../../config/settings.js';
import { startEmbeddedPostgres } from '../embedded/embedded-postgres.js';
import { Database } from '../plumbing/index.js';
import { migrate } from '../plumbing/migrate.js';
import { Installation } from './installation.js';

/** A migrated database that `APP_SECRET` opens. It is ready before the application starts, and closes after it. */
export interface Storage {
  database: Database;
  installation: Installation;
  appliedMigrations: string[];
  close: () => Promise<void>;
}

export async function openStorage(settings: Settings, stopping?: AbortSignal): Promise<Storage> {
  const server = settings.databaseUrl
    ? { url: settings.databaseUrl, notice: null, stop: () => Promise.resolve() }
    : await startEmbeddedPostgres(settings.dataDir);
  if (server.notice) new Logger('Storage').warn(server.notice);
  let database: Database | undefined;
  const close = async (): Promise<void> => {
    await database?.close();
    await server.stop();
  };

  try {
    const appliedMigrations = await migrate(server.url, { stopping });
    database = await Database.connect(server.url, settings);
    return { database, installation: await Installation.open(database, settings), appliedMigrations, close };
  } catch (error) {
    await close();
    throw error;
  }
}
