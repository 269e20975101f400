import { randomBytes } from 'node:crypto';
import { Logger } from '@nestjs/common';
import { StartupError } from '../../../config/environment.js';
import type { Settings } from '../../../config/settings.js';
import { decrypt, deriveKey, encrypt } from '../../crypto/cipher.js';
import { Executor, sql, values } from '../plumbing/index.js';
import { PostgresRefreshTokenRepository } from '../sessions/refresh-token.repository.js';

/** What all the instances on one database share. */
export class Installation {
  private constructor(
    readonly tokenIssuer: string,
    /** Every other key derives from this one, which is stored encrypted under `APP_SECRET`. */
    readonly rootKey: Buffer,
  ) {}

  static async open(db: Executor, settings: Settings): Promise<Installation> {
    const wrappingKey = deriveKey(settings.appSecret, 'root-key');
    const proposed = { tokenIssuer: settings.publicUrl, sealedRootKey: encrypt(wrappingKey, randomBytes(32)) };
    await db.run(sql`INSERT INTO installation ${values(proposed)} ON CONFLICT DO NOTHING`);
    const stored = (await db.row<typeof proposed>(sql`SELECT * FROM installation`)) ?? proposed;

    const rootKey = decrypt(wrappingKey, stored.sealedRootKey) ?? (await rewrap(db, stored.sealedRootKey, settings));
    return new Installation(settings.tokenIssuer ?? stored.tokenIssuer, rootKey);
  }
}

/** What to tell the operator while the database still allows for instances of the first release. */
export async function upgradeNotice(db: Executor): Promise<string | null> {
  if (await new PostgresRefreshTokenRepository(db).areChainsAllowed()) return null;
  return 'Each refresh still stores a row. Once no instance of the first release is left, run "sessionward finish-upgrade".';
}

export function openRootKey(sealed: Buffer, { appSecret, previousAppSecret }: Settings): Buffer {
  for (const secret of [appSecret, previousAppSecret]) {
    const rootKey = secret && decrypt(deriveKey(secret, 'root-key'), sealed);
    if (rootKey) return rootKey;
  }
  throw new StartupError(
    'APP_SECRET is not the secret that this database uses. To change it, give the old one as PREVIOUS_APP_SECRET.',
  );
}

/** Moves the root key from the previous secret to the current one. Running instances already hold it, and go on. */
async function rewrap(db: Executor, sealed: Buffer, settings: Settings): Promise<Buffer> {
  const rootKey = openRootKey(sealed, settings);
  await db.run(
    sql`UPDATE installation SET sealed_root_key = ${encrypt(deriveKey(settings.appSecret, 'root-key'), rootKey)}`,
  );
  new Logger('Installation').log('The database now uses the new APP_SECRET. PREVIOUS_APP_SECRET can be removed.');
  return rootKey;
}
