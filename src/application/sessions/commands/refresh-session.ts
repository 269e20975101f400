import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { SessionwardError } from '../../../domain/kernel/index.js';
import { decide, type RefreshAttempt } from '../../../domain/sessions/refresh-decision.js';
import { assertLive, endingOf } from '../../../domain/sessions/session-state.js';
import { sessionTokenKind } from '../../../domain/sessions/session-token.js';
import type { Session } from '../../../domain/sessions/session.js';
import { Clock, digest, type Origin, type Transaction, UnitOfWork } from '../../kernel/index.js';
import { BrowserBinding } from '../browser-binding.js';
import { assertHoldsSession, UnprovenAttempts } from '../dpop/key-holders.js';
import { endSession, endSessions } from '../end-sessions.js';
import { CalmRefreshes } from '../ports/calm-refreshes.js';
import { ChainedTokens } from '../refresh/chained-tokens.js';
import { RefreshTokens } from '../refresh/refresh-tokens.js';
import { Renewal } from '../renewal.js';
import { SessionTokens } from '../session-tokens.js';
import { SessionsSettings } from '../sessions.settings.js';
import { TokenMinter, type Tokens } from '../token-minter.js';

/** A shorter key could be guessed by a thief, so it counts as none. */
const SHORTEST_IDEMPOTENCY_KEY = 16;

export class RefreshSession extends Command<Tokens> {
  /** Any one of them marks a later call as a retry of this one. */
  readonly idempotencyKeys: string[];

  constructor(
    readonly origin: Origin,
    readonly refreshToken: string,
    ...idempotencyKeys: (string | undefined)[]
  ) {
    super();
    this.idempotencyKeys = idempotencyKeys.filter((key) => key !== undefined);
  }
}

@CommandHandler(RefreshSession)
export class RefreshSessionHandler implements ICommandHandler<RefreshSession> {
  constructor(
    private readonly settings: SessionsSettings,
    private readonly unitOfWork: UnitOfWork,
    private readonly clock: Clock,
    private readonly binding: BrowserBinding,
    private readonly renewal: Renewal,
    private readonly refreshTokens: RefreshTokens,
    private readonly chained: ChainedTokens,
    private readonly calm: CalmRefreshes,
    private readonly sessionTokens: SessionTokens,
    private readonly minter: TokenMinter,
    private readonly unproven: UnprovenAttempts,
  ) {}

  execute(command: RefreshSession): Promise<Tokens> {
    return this.refresh(command).catch((error: unknown) => this.unproven.refuse(command.origin, error));
  }

  private async refresh({ origin, refreshToken, idempotencyKeys }: RefreshSession): Promise<Tokens> {
    if (sessionTokenKind(refreshToken) === 'pages')
      return { ...(await this.renewal.trade(origin, refreshToken)), refreshToken };

    const keyDigests = idempotencyKeys
      .filter((key) => key.length >= SHORTEST_IDEMPOTENCY_KEY)
      .map((key) => digest(key).toString('base64url'));
    const attempt = { arrivedAt: origin.arrivedAt, keyDigests };
    const tokens =
      (await this.refreshCalmly(origin, refreshToken, attempt)) ??
      (await this.refreshLocked(origin, refreshToken, attempt));
    return { ...tokens, siteToken: this.sessionTokens.forSite(tokens.session) };
  }

  /** The usual case: a current token, from the same device and address. Null for any other, and when it loses a race. */
  private async refreshCalmly(origin: Origin, refreshToken: string, attempt: RefreshAttempt): Promise<Tokens | null> {
    const link = this.chained.read(refreshToken);
    const glimpse = link && (await this.calm.glimpse(link.sessionId));
    if (!glimpse) return null;
    const { user, session, chain } = glimpse;

    const now = this.clock.now();
    if (!digest(refreshToken).equals(chain.state.hash) || endingOf(session.state, now)) return null;
    if (!this.isProven(session, origin, now) || !this.renewal.visitCalmly(origin, user, session, now)) return null;

    const current = this.chained.rotate(refreshToken, chain, now);
    chain.answer(link.generation, attempt);
    session.countRotation();
    const tokens = this.minter.mint(user, session, now, this.binding.demand(session.state, origin, now));
    return (await glimpse.save()) ? { ...tokens, refreshToken: current } : null;
  }

  /** A refusal is left to the locked path, since an ending that the glimpse does not show would come first. */
  private isProven({ state }: Session, origin: Origin, now: Date): boolean {
    try {
      assertHoldsSession(state, origin.proof);
      this.binding.demand(state, origin, now);
      return true;
    } catch {
      return false;
    }
  }

  private refreshLocked(origin: Origin, refreshToken: string, attempt: RefreshAttempt): Promise<Tokens> {
    return this.unitOfWork.run(origin, async (tx) => {
      const presented = await this.refreshTokens.lock(tx, refreshToken);
      if (!presented) throw new SessionwardError('invalid_token', 'This refresh token is not known.');
      const { user, session, standing } = presented;

      const now = this.clock.now();
      assertLive(session.state, now);
      // Before all else, so that a copy can neither get a retry's answer nor end the session as a theft.
      assertHoldsSession(session.state, origin.proof);
      const provenUntil = this.binding.demand(session.state, origin, now);
      const decision = decide(standing, attempt, this.settings.sessions.refreshGraceMs);
      // A copy of a bound browser's cookies dies in minutes. Spending the token first must not cost the owner the session.
      if (decision === 'theft' && !provenUntil) return this.answerTheft(tx, session, now);

      const refusal = await this.renewal.visit(tx, user, session, now);
      if (refusal) return refusal;
      const current = await presented.answer(attempt, now);
      if (decision === 'rotate') session.countRotation();
      const tokens = this.minter.mint(user, session, now, provenUntil);
      await tx.sessions.save(session);
      return { ...tokens, refreshToken: current };
    });
  }

  /** The error is returned, not thrown, so that the revocation commits before the refusal goes out. */
  private async answerTheft(tx: Transaction, session: Session, now: Date): Promise<SessionwardError> {
    session.reportTokenReuse();
    await endSession(tx, session, { reason: 'refresh_token_reused', by: 'system' }, now);
    if (this.settings.sessions.theftEnds === 'all') {
      await endSessions(tx, session.state.userId, { reason: 'refresh_token_reused', by: 'system' }, now);
    }
    return new SessionwardError(
      'refresh_token_reused',
      'This refresh token was used before, so someone else may hold a copy. The session has been signed out.',
    );
  }
}
