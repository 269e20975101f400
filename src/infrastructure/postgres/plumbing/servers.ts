import { serverUrls } from '../../../config/database.js';
import { StartupError } from '../../../config/environment.js';
import { DatabaseClient, type ServerFacts } from './client.js';

const OLDEST_SERVER_VERSION = 150_000;

/** By what the error's code and message say. The first that matches is told. */
const CURES: [RegExp, string][] = [
  [
    /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|ALTNAME_INVALID|CERT_HAS_EXPIRED/,
    'Unlike psql, sslmode=require verifies the certificate and its host name. Give its authority as ' +
      'sslrootcert=<file>, or add uselibpqcompat=true to encrypt without verifying.',
  ],
  [/does not support SSL/, 'Turn TLS on at the server, or set sslmode=disable.'],
  [
    /no encryption|SSL (off|required)/,
    'If the server wants TLS, add sslmode=verify-full. If not, see its pg_hba.conf.',
  ],
  [/statement pooling/, 'Set pool_mode=transaction in the pooler.'],
  [/unsupported startup parameter/, 'The pooler refuses that parameter. Set it with ALTER ROLE, not in the URL.'],
  [/^28|password|authentication failed/i, 'Check the user and password, percent-encoded, and pg_hba.conf.'],
  [/^3D000|no such database/, 'Create the database, or correct its name.'],
  [/^53300/, 'Raise max_connections, or lower DATABASE_POOL_SIZE.'],
  [/^57P03/, 'Wait until the server has started.'],
  [/^(ENOENT|EACCES).* open /, 'Check the files that sslrootcert, sslcert and sslkey name.'],
  [/./, 'Check the host and port, and that the server is running and can be reached from here.'],
];

export interface Server extends ServerFacts {
  /** Names this server alone. */
  url: string;
}

/** The first primary among these, or failing that the first that answers. All are asked at once. */
export async function findServer(urls: string[]): Promise<Server> {
  const outcomes = urls.map((url) => visit(url).catch((error: unknown) => explain(url, error)));
  const others: (Server | string)[] = [];
  for (const pending of outcomes) {
    const outcome = await pending;
    if (typeof outcome !== 'string' && outcome.isPrimary) return outcome;
    others.push(outcome);
  }
  const standby = others.find((outcome) => typeof outcome !== 'string');
  if (standby) return standby;
  const failures = others.filter((outcome) => typeof outcome === 'string');
  throw new StartupError(`The database at DATABASE_URL cannot be opened: ${failures.join('\n')}`);
}

/** Like `findServer`, for a whole `DATABASE_URL`, and refuses a server that the service cannot run on. */
export async function findSupportedServer(url: string): Promise<Server> {
  const server = await findServer(serverUrls(url));
  if (server.versionNumber < OLDEST_SERVER_VERSION) {
    throw new StartupError('DATABASE_URL must name PostgreSQL 15 or later.');
  }
  if (!['UTF8', 'SQL_ASCII'].includes(server.encoding)) {
    throw new StartupError(`DATABASE_URL must name a UTF8 database, and this one is ${server.encoding}.`);
  }
  return server;
}

export async function findPrimary(url: string): Promise<Server> {
  const server = await findSupportedServer(url);
  if (server.isPrimary) return server;
  throw new StartupError(
    `DATABASE_URL leads to no primary: ${addressOf(server.url)} is a standby, or read-only. ` +
      'Name the primary, or list every host.',
  );
}

/** The part of a server's URL that may be shown. */
export function addressOf(url: string): string {
  const { hostname, port, searchParams } = new URL(url);
  return `${searchParams.get('host') || hostname || 'localhost'}:${searchParams.get('port') || port || 5432}`;
}

async function visit(url: string): Promise<Server> {
  const client = new DatabaseClient(url);
  try {
    await client.connect();
    return { ...(await client.greet()), url };
  } finally {
    client.hangUp();
  }
}

function explain(url: string, error: unknown): string {
  // A name with several addresses fails with a code and no message.
  const { message, code = '' } = error as NodeJS.ErrnoException;
  const cure = CURES.find(([pattern]) => pattern.test(`${code} ${message}`))?.[1];
  return `${message || code} (${addressOf(url)}). ${cure}`;
}
