import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { SessionwardError } from '../../../domain/kernel/index.js';
import { dpopKeyOf, endingOf } from '../../../domain/sessions/session-state.js';
import { sessionTokenKind } from '../../../domain/sessions/session-token.js';
import { Clock } from '../../kernel/index.js';
import { type AccessClaims, isJwt } from '../../keys/ports/access-tokens.js';
import { BrowserBinding } from '../browser-binding.js';
import { RefreshTokens } from '../refresh/refresh-tokens.js';
import { CheckSession } from './check-session.js';

export type TokenFacts = Partial<AccessClaims> & { kind: 'access' | 'refresh' };

/** Resolves to null for a token that is not active. Asking about a spent refresh token is no theft. */
export class IntrospectToken extends Query<TokenFacts | null> {
  constructor(readonly token: string) {
    super();
  }
}

@QueryHandler(IntrospectToken)
export class IntrospectTokenHandler implements IQueryHandler<IntrospectToken> {
  constructor(
    private readonly queries: QueryBus,
    private readonly refreshTokens: RefreshTokens,
    private readonly binding: BrowserBinding,
    private readonly clock: Clock,
  ) {}

  execute({ token }: IntrospectToken): Promise<TokenFacts | null> {
    return isJwt(token) || sessionTokenKind(token) === 'session' ? this.accessToken(token) : this.refreshToken(token);
  }

  private async accessToken(token: string): Promise<TokenFacts | null> {
    try {
      return { kind: 'access', ...(await this.queries.execute(new CheckSession(token, { leavesBinding: true }))) };
    } catch (error) {
      // An outage says nothing about the token.
      if (error instanceof SessionwardError && error.code !== 'unavailable') return null;
      throw error;
    }
  }

  private async refreshToken(token: string): Promise<TokenFacts | null> {
    const session = await this.refreshTokens.find(token);
    if (!session || session.spentAt || endingOf(session, this.clock.now())) return null;
    if (this.binding.isEnforced(session)) return null;
    const jkt = dpopKeyOf(session);
    return {
      kind: 'refresh',
      sub: session.userId,
      sid: session.id,
      exp: Math.floor(session.expiresAt.getTime() / 1000),
      ...(jkt && { cnf: { jkt } }),
    };
  }
}
