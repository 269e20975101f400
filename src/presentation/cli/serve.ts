import { Logger } from '@nestjs/common';
import { secretsPath } from '../../config/generated-secrets.js';
import type { Settings } from '../../config/settings.js';
import { stopSignal } from './runtime.js';
import { tuneRuntime } from './tune-runtime.js';

const LONGEST_DRAIN_MS = 25_000;

/** Runs a server until SIGINT or SIGTERM. */
export async function serve(
  start: (stopping: AbortSignal) => Promise<{ stop: () => Promise<void> }>,
  welcome: () => void,
): Promise<void> {
  tuneRuntime();
  const logger = new Logger('Server');
  const stopping = new AbortController();
  const signalled = stopSignal().then(() => stopping.abort());
  const server = await start(stopping.signal).catch((error: unknown) => {
    if (!stopping.signal.aborted || error !== stopping.signal.reason) throw error;
    logger.log('Stopped before the migrations were done. The next start goes on with them.');
  });
  if (!server) return;
  welcome();

  await signalled;
  logger.log('Stopping.');
  setTimeout(() => {
    logger.error('Some requests did not finish in time.');
    process.exit(1);
  }, LONGEST_DRAIN_MS).unref();
  await server.stop();
}

export function welcome(settings: Settings): void {
  const { host, port, publicUrl } = settings;
  const lines = [
    `Sessionward listens on http://${host.includes(':') ? `[${host}]` : host}:${port}`,
    `Open ${publicUrl}/account, or try the API at ${publicUrl}/docs`,
    ...(settings.databaseUrl
      ? []
      : [`The service key is in ${secretsPath(settings.dataDir)}, unless you set SERVICE_KEYS`]),
  ];
  const logger = new Logger('Server');
  for (const line of lines) logger.log(line);
}
