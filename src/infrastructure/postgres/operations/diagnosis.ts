import { serverUrls } from '../../../config/database.js';
import { Settings } from '../../../config/settings.js';
import type { ServerFacts } from '../plumbing/client.js';
import { Database, sql } from '../plumbing/index.js';
import { notOwnerError } from '../plumbing/migrate.js';
import { readMigrations } from '../plumbing/migration-files.js';
import { addressOf, findServer, findSupportedServer } from '../plumbing/servers.js';
import { openRootKey, upgradeNotice } from './installation.js';

type Diagnosis = Pick<ServerFacts, 'version' | 'isPrimary' | 'isPooled' | 'clockAheadMs'>;

/** Describes the server that the service would use, and changes nothing. An error's message names the cure. */
export async function inspectDatabase(url: string): Promise<Diagnosis> {
  const { version, isPrimary, isPooled, clockAheadMs } = await findSupportedServer(url);
  return { version, isPrimary, isPooled, clockAheadMs };
}

/**
 * Throws what a start would: for a user who may not make the tables, or a secret that does not open them. Resolves to
 * what it would warn of.
 */
export async function inspectInstallation(url: string, settings: Settings): Promise<string | null> {
  const db = await Database.connect(url, settings);
  try {
    const found = await db.row<{ isMigrated: boolean; hasChains: boolean; mayCreate: boolean | null }>(sql`
      SELECT to_regclass('installation') IS NOT NULL AS is_migrated,
        to_regclass('unfinished_upgrade') IS NOT NULL AS has_chains,
        has_schema_privilege(current_schema(), 'CREATE') AS may_create`);
    if (!found?.isMigrated && !found?.mayCreate) throw notOwnerError();
    const stored =
      found.isMigrated && (await db.row<{ key: Buffer }>(sql`SELECT sealed_root_key AS key FROM installation`));
    if (stored) openRootKey(stored.key, settings);
    return found.hasChains ? await upgradeNotice(db) : null;
  } finally {
    await db.close();
  }
}

/** What the next start would apply to a database that is in use. An empty one has nothing to upgrade. */
export async function pendingMigrations(url: string, settings: Settings): Promise<string[]> {
  const db = await Database.connect(url, settings);
  try {
    if (await db.row(sql`SELECT 1 AS is_empty WHERE to_regclass('migrations') IS NULL`)) return [];
    const applied = (await db.rows<{ name: string }>(sql`SELECT name FROM migrations`)).map(({ name }) => name);
    return (await readMigrations()).map(({ name }) => name).filter((name) => !applied.includes(name));
  } finally {
    await db.close();
  }
}

/** The listed hosts that do not answer, which would otherwise show only in a failover. */
export async function silentHosts(url: string): Promise<string[]> {
  const silent = serverUrls(url).map((each) =>
    findServer([each]).then(
      () => [],
      () => [addressOf(each)],
    ),
  );
  return (await Promise.all(silent)).flat();
}
