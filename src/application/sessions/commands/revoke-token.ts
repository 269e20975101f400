import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { endingOf, type SessionState } from '../../../domain/sessions/session-state.js';
import { sessionTokenKind } from '../../../domain/sessions/session-token.js';
import { Clock, type Origin, UnitOfWork } from '../../kernel/index.js';
import { AccessTokens, isJwt } from '../../keys/ports/access-tokens.js';
import { addressKey, RateLimits } from '../../limits/rate-limits.js';
import { BrowserBinding } from '../browser-binding.js';
import { assertHoldsSession, UnprovenAttempts } from '../dpop/key-holders.js';
import { endSession } from '../end-sessions.js';
import { SessionQueries } from '../ports/session-queries.js';
import { RefreshTokens } from '../refresh/refresh-tokens.js';
import { SessionTokens } from '../session-tokens.js';

/** Logs out the session of any of its tokens, spent or expired ones too. An unknown token is no error (RFC 7009). */
export class RevokeToken extends Command<void> {
  constructor(
    readonly origin: Origin,
    readonly token: string,
  ) {
    super();
  }
}

@CommandHandler(RevokeToken)
export class RevokeTokenHandler implements ICommandHandler<RevokeToken> {
  constructor(
    private readonly unitOfWork: UnitOfWork,
    private readonly tokens: AccessTokens,
    private readonly sessions: SessionQueries,
    private readonly refreshTokens: RefreshTokens,
    private readonly sessionTokens: SessionTokens,
    private readonly binding: BrowserBinding,
    private readonly limits: RateLimits,
    private readonly unproven: UnprovenAttempts,
    private readonly clock: Clock,
  ) {}

  async execute({ origin, token }: RevokeToken): Promise<void> {
    const found = await this.sessionOf(token);
    // Logging out is never limited, so only misses count.
    if (!found) return this.limits.spend('default', `revoke:${addressKey(origin.ipAddress)}`, origin.ipAddress);
    try {
      // The pages inside a host's session lack its key.
      const needsKey = sessionTokenKind(token) !== 'pages' && !endingOf(found, this.clock.now());
      if (needsKey) assertHoldsSession(found, origin.proof);
      // An access token took a bound cookie to get.
      if (needsKey && !isJwt(token)) this.binding.demand(found, origin, this.clock.now());
    } catch (error) {
      return this.unproven.refuse(origin, error);
    }

    await this.unitOfWork.run(origin, async (tx) => {
      await tx.users.lock(found.userId);
      const session = await tx.sessions.find(found.userId, found.id);
      if (!session) return;
      tx.identify(found.userId);
      await endSession(tx, session, { reason: 'user_logout' }, this.clock.now());
    });
  }

  private async sessionOf(token: string): Promise<SessionState | null> {
    const kind = sessionTokenKind(token);
    if (kind) {
      // Every site of the domain sees its cookie, and none may end the session with it.
      const opened = kind === 'site' ? null : await this.sessionTokens.open(token);
      return opened && this.sessions.find(opened.sessionId);
    }
    if (!isJwt(token)) return this.refreshTokens.find(token);
    const signed = await this.tokens.read(token);
    return signed && this.tokens.standingOf(signed) === 'good' ? this.sessions.find(signed.claims.sid) : null;
  }
}
