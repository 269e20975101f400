import { type KeyObject, randomUUID, sign } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { JwtService } from '@nestjs/jwt';
import { Clock, DigestMap } from '../../application/kernel/index.js';
import {
  type AccessClaims,
  type AccessGrant,
  type AccessTokens,
  CLIENT_ID,
  type Signed,
} from '../../application/keys/ports/access-tokens.js';
import { Settings } from '../../config/settings.js';
import { ROLES, SOURCES } from '../../domain/users/user.js';
import { Installation } from '../postgres/operations/installation.js';
import { UUID } from '../uuid.js';
import { StoredKeyRing } from './stored.key-ring.js';

const TOKEN_TYPE = 'at+jwt';
/** How far ahead of ours the issuing instance's clock may be. Expiry gets no such allowance. */
const CLOCK_SKEW_SECONDS = 30;
/** Room for 330,000 tokens. */
const REMEMBERED_BYTES = 12 * 2 ** 20;

@Injectable()
export class JwtAccessTokens implements AccessTokens {
  readonly issuer: string = this.installation.tokenIssuer;
  readonly audience: string = this.settings.tokenAudience;

  /** Each known token's key. A signature check costs more than the rest of a request, and its outcome never changes. */
  private readonly signers = new DigestMap(REMEMBERED_BYTES);

  constructor(
    private readonly settings: Settings,
    private readonly installation: Installation,
    private readonly jwt: JwtService,
    private readonly keyRing: StoredKeyRing,
    private readonly clock: Clock,
  ) {}

  sign(grant: AccessGrant): string {
    const { id, privateKey } = this.keyRing.signer();
    const claims: AccessClaims = {
      iss: this.issuer,
      aud: this.audience,
      client_id: CLIENT_ID,
      jti: randomUUID(),
      nbf: grant.iat,
      ...grant,
    };
    // By hand, because the library's checks of our own input cost nearly as much as the signature.
    const signed = `${encoded({ alg: 'ES256', typ: TOKEN_TYPE, kid: id })}.${encoded(claims)}`;
    const signature = sign('sha256', Buffer.from(signed), { key: privateKey, dsaEncoding: 'ieee-p1363' });
    const token = `${signed}.${signature.toString('base64url')}`;
    this.signers.set(token, id);
    return token;
  }

  async read(token: string): Promise<Signed | null> {
    const keyId = this.signers.get(token);
    return keyId
      ? { keyId, claims: decoded(token.slice(token.indexOf('.') + 1, token.lastIndexOf('.'))) as AccessClaims }
      : this.verify(token);
  }

  standingOf({ keyId, claims }: Signed): 'good' | 'withdrawn' | 'void' {
    const key = this.keyRing.find(keyId);
    if (!key) return 'void';
    if (key.withdrawnAt) return 'withdrawn';
    // A retired key that leaks later must not be able to sign tokens that are good today.
    const isPastKey = key.expiresAt && this.clock.now() >= key.expiresAt && claims.exp * 1000 > Number(key.expiresAt);
    return isPastKey ? 'void' : 'good';
  }

  private async verify(token: string): Promise<Signed | null> {
    const keyId = keyIdOf(token);
    if (!keyId) return null;
    // Another instance may have made the key a moment ago.
    if (!this.keyRing.find(keyId)) await this.keyRing.reload();
    const key = this.keyRing.find(keyId);
    const claims = key && this.readClaims(token, key.publicKey);
    if (!claims) return null;
    this.signers.set(token, keyId);
    return { keyId, claims };
  }

  private readClaims(token: string, key: KeyObject): AccessClaims | null {
    try {
      const claims = this.jwt.verify<AccessClaims>(token, {
        // JwtService passes a KeyObject through, though its type names only text. Text would be parsed on each call.
        publicKey: key as unknown as string,
        algorithms: ['ES256'],
        issuer: this.issuer,
        audience: this.audience,
        clockTimestamp: this.clock.now().getTime() / 1000,
        clockTolerance: CLOCK_SKEW_SECONDS,
        ignoreExpiration: true,
      });
      return isComplete(claims) ? claims : null;
    } catch {
      return null;
    }
  }
}

function encoded(part: object): string {
  return Buffer.from(JSON.stringify(part)).toString('base64url');
}

function decoded(part: string): unknown {
  return JSON.parse(Buffer.from(part, 'base64url').toString());
}

function keyIdOf(token: string): string | null {
  try {
    const header = decoded(token.split('.', 1).join()) as Record<string, unknown>;
    return header.typ === TOKEN_TYPE && typeof header.kid === 'string' ? header.kid : null;
  } catch {
    return null;
  }
}

function isComplete({ sub, sid, jti, iat, nbf, exp, role, source }: AccessClaims): boolean {
  return (
    [sub, sid, jti].every((claim) => typeof claim === 'string') &&
    [iat, nbf, exp].every(Number.isFinite) &&
    UUID.test(sid) &&
    ROLES.includes(role) &&
    SOURCES.includes(source)
  );
}
