import { Injectable } from '@nestjs/common';
import { after, earliest } from '../../domain/kernel/index.js';
import { dpopKeyOf, type SessionState } from '../../domain/sessions/session-state.js';
import type { Session } from '../../domain/sessions/session.js';
import type { User } from '../../domain/users/user.js';
import { AccessTokens } from '../keys/ports/access-tokens.js';
import { withAddressShown } from '../users/disclosure.js';
import { SessionsSettings } from './sessions.settings.js';

export interface Tokens {
  accessToken: string;
  tokenType: 'Bearer' | 'DPoP';
  expiresInSeconds: number;
  /** A session has this or a `sessionToken`. */
  refreshToken?: string;
  sessionToken?: string;
  /** For the domain's cookie. */
  siteToken?: string;
  /** These two at sign-in only. */
  deviceToken?: string;
  reauthToken?: string;
  /** The access token must not be kept for another request. */
  isProvisional?: boolean;
  session: SessionState;
}

@Injectable()
export class TokenMinter {
  constructor(
    private readonly settings: SessionsSettings,
    private readonly accessTokens: AccessTokens,
  ) {}

  /** Save the session afterwards: it remembers how long its tokens last. */
  mint(user: User, session: Session, now: Date, notAfter?: Date): Tokens {
    const iat = Math.floor(now.getTime() / 1000);
    const until = after(now, this.settings.sessions.accessTokenTtlMs);
    const exp = session.grantAccess(earliest(until, notAfter ?? until)).getTime() / 1000;
    const { role, source } = user.state;
    const [ctx, ctx_v] = [session.state.claims ?? undefined, session.state.claimsVersion || undefined];
    // In a DPoP session, only the pages that its host has let in have a `notAfter`. They lack the client's key.
    const jkt = notAfter ? undefined : dpopKeyOf(session.state);
    const grant = { sub: user.id, sid: session.id, role, source, iat, exp, ctx, ctx_v };
    const accessToken = this.accessTokens.sign(jkt ? { ...grant, cnf: { jkt } } : grant);
    return {
      accessToken,
      tokenType: jkt ? 'DPoP' : 'Bearer',
      expiresInSeconds: exp - iat,
      session: withAddressShown(session.state, user.state.ipDisplay),
    };
  }
}
