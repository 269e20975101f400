import type { HostClaims, Role, Source } from '../../../domain/users/user.js';

/** RFC 9068 requires one. No OAuth clients are registered here: every token is asked for through our own API. */
export const CLIENT_ID = 'sessionward';

export interface AccessGrant {
  sub: string;
  sid: string;
  role: Role;
  source: Source;
  /** Seconds since 1970, as `exp` is. */
  iat: number;
  exp: number;
  ctx?: HostClaims;
  /** The version of `ctx`, left out while it is 0. */
  ctx_v?: number;
  /** The thumbprint of the key whose proof must come with the token (RFC 9449). */
  cnf?: { jkt: string };
}

export interface AccessClaims extends AccessGrant {
  iss: string;
  aud: string;
  /** Missing from the tokens of earlier releases. */
  client_id?: string;
  /** Missing from the claims that a session token stands for. */
  jti?: string;
  nbf: number;
}

/** Claims that one of our keys has signed. */
export interface Signed {
  keyId: string;
  claims: AccessClaims;
}

export abstract class AccessTokens {
  abstract readonly issuer: string;
  abstract readonly audience: string;
  abstract sign(grant: AccessGrant): string;
  /** Null for a bad token. It leaves `exp` to the caller, who weighs it with the session's end, and the key's standing. */
  abstract read(token: string): Promise<Signed | null>;
  abstract standingOf(signed: Signed): 'good' | 'withdrawn' | 'void';
}

/** Tells access tokens from opaque tokens and keys by their look: a JWT starts as `{"` does in base64. */
export function isJwt(token: string): boolean {
  return token.startsWith('eyJ') && token.includes('.');
}
