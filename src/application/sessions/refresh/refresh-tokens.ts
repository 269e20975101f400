import { randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { RefreshChain } from '../../../domain/sessions/refresh-chain.js';
import { SPENT_LONG_AGO } from '../../../domain/sessions/refresh-decision.js';
import { RefreshToken } from '../../../domain/sessions/refresh-token.js';
import type { SessionState } from '../../../domain/sessions/session-state.js';
import { digest, randomToken, type Transaction } from '../../kernel/index.js';
import { SessionQueries } from '../ports/session-queries.js';
import { ChainedTokens, isChained, type Presented } from './chained-tokens.js';

/**
 * Refresh tokens of either format. Those of the first release have a row each. They are issued until the upgrade is
 * finished, and after that a session moves to a chain at its next refresh.
 */
@Injectable()
export class RefreshTokens {
  /** Once true it stays so, and is not asked again. */
  private isUpgraded = false;

  constructor(
    private readonly chained: ChainedTokens,
    private readonly sessions: SessionQueries,
  ) {}

  async issue(tx: Transaction, sessionId: string): Promise<string> {
    if (await this.usesChains(tx)) return this.chained.issue(tx, sessionId);
    const token = randomToken();
    await tx.refreshTokens.save(rowFor(token, sessionId, 0));
    return token;
  }

  /** The token's session, whether the token is spent or not. Asking is no theft. */
  async find(token: string): Promise<(SessionState & { spentAt: Date | null }) | null> {
    if (!isChained(token)) return this.sessions.findByRefreshToken(digest(token));
    const link = this.chained.read(token);
    if (!link) return null;
    const [session, chain] = await Promise.all([
      this.sessions.find(link.sessionId),
      this.sessions.findRefreshChain(link.sessionId),
    ]);
    if (!session || !chain || !this.chained.belongs(link, chain)) return null;
    return { ...session, spentAt: chain.standing(link.generation).spentAt };
  }

  /** Takes the lock of the token's user. Null for a token that is not known. */
  lock(tx: Transaction, token: string): Promise<Presented | null> {
    return isChained(token) ? this.chained.lock(tx, token) : this.lockByRow(tx, token);
  }

  private async lockByRow(tx: Transaction, token: string): Promise<Presented | null> {
    const hash = digest(token);
    // One round trip. They run in this order, so the reads see all that committed before the lock.
    const [user, rows, session, usesChains] = await Promise.all([
      tx.users.lockByRefreshToken(hash),
      tx.refreshTokens.findWithSuccessors(hash),
      tx.sessions.findByRefreshToken(hash),
      this.usesChains(tx),
    ]);
    const [presented, last] = [rows[0], rows.at(-1)?.state];
    if (!user || !session || !presented || !last) return null;

    const { sessionId, generation } = last;
    // A spent token with no row after it was followed by a chain.
    const chain = last.spentAt && (await tx.refreshTokens.findChain(sessionId));
    const standing = chain?.hasForgotten(generation) ? SPENT_LONG_AGO : presented.standing(session.state.rotationCount);

    const answer: Presented['answer'] = async (attempt, now) => {
      presented.answer(attempt, now);
      const newest = rows.slice(0, -1).reduce((parent, row) => this.chained.secretAfter(parent, row.state.salt), token);
      if (standing.spentAt) {
        await tx.refreshTokens.save(presented);
        return chain ? this.chained.follow({ token: newest, sessionId, generation }, chain) : newest;
      }
      if (!usesChains) {
        const next = this.chained.secretAfter(token, last.salt);
        await tx.refreshTokens.save(presented, rowFor(next, sessionId, generation + 1));
        return next;
      }
      const started = RefreshChain.start({ sessionId, generation, hash });
      const next = this.chained.rotate(token, started, now);
      await tx.refreshTokens.save(presented);
      await tx.refreshTokens.addChain(started);
      return next;
    };
    return { user, session, standing, answer };
  }

  private async usesChains(tx: Transaction): Promise<boolean> {
    if (!this.isUpgraded && (await tx.refreshTokens.areChainsAllowed())) this.isUpgraded = true;
    return this.isUpgraded;
  }
}

function rowFor(token: string, sessionId: string, generation: number): RefreshToken {
  return RefreshToken.issue({ hash: digest(token), sessionId, generation, salt: randomBytes(16) });
}
