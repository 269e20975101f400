import { randomBytes, timingSafeEqual } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { RefreshChain } from '../../../domain/sessions/refresh-chain.js';
import type { RefreshAttempt, Standing } from '../../../domain/sessions/refresh-decision.js';
import type { Session } from '../../../domain/sessions/session.js';
import type { User } from '../../../domain/users/user.js';
import { digest, randomToken, type Transaction, Vault } from '../../kernel/index.js';
import { SessionsSettings } from '../sessions.settings.js';

/** The session and the generation, 256 secret bits, and a tag over all that comes before it. */
const SHAPE = /^(swr_([\w-]{27})[\w-]{43})([\w-]{22})$/;
const TAG_LENGTH = 22;

export interface Link {
  token: string;
  sessionId: string;
  generation: number;
}

/** A refresh token that we issued, under its user's lock. */
export interface Presented {
  user: User;
  session: Session;
  standing: Standing;
  /** Spends the token, unless it is spent already, and resolves to the session's current one. */
  answer(attempt: RefreshAttempt, now: Date): Promise<string>;
}

/** By its look alone. */
export function isChained(token: string): boolean {
  return SHAPE.test(token);
}

/**
 * Refresh tokens that say where they stand in their session's `RefreshChain`. The tag shows that we issued one, which
 * is enough to call it spent. To be given anything, its secret must also lead to the stored hash.
 */
@Injectable()
export class ChainedTokens {
  constructor(
    private readonly settings: SessionsSettings,
    private readonly vault: Vault,
  ) {}

  async issue(tx: Transaction, sessionId: string): Promise<string> {
    const token = this.write(sessionId, 0, randomToken());
    await tx.refreshTokens.addChain(RefreshChain.start({ sessionId, generation: 0, hash: digest(token) }));
    return token;
  }

  async lock(tx: Transaction, token: string): Promise<Presented | null> {
    const link = this.read(token);
    if (!link) return null;
    // One round trip. They run in this order, so the reads see all that committed before the lock.
    const [user, session, chain] = await Promise.all([
      tx.users.lockBySession(link.sessionId),
      tx.sessions.findById(link.sessionId),
      tx.refreshTokens.findChain(link.sessionId),
    ]);
    if (!user || !session || !chain || !this.belongs(link, chain)) return null;

    const standing = chain.standing(link.generation);
    const answer: Presented['answer'] = async (attempt, now) => {
      const current = standing.spentAt ? this.follow(link, chain) : this.rotate(token, chain, now);
      chain.answer(link.generation, attempt);
      await tx.refreshTokens.saveChain(chain);
      return current;
    };
    return { user, session, standing, answer };
  }

  /** Null unless we issued it. */
  read(token: string): Link | null {
    const [, signed, label, tag] = SHAPE.exec(token) ?? [];
    if (!signed || !label || !tag || !timingSafeEqual(Buffer.from(tag), Buffer.from(this.tagOf(signed)))) return null;
    const bytes = Buffer.from(label, 'base64url');
    const sessionId = bytes.toString('hex', 0, 16).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
    return { token, sessionId, generation: bytes.readUInt32BE(16) };
  }

  /** Not so for a token that a restore has undone: it is ahead of the chain, or leads elsewhere. */
  belongs(link: Link, chain: RefreshChain): boolean {
    if (link.generation > chain.state.generation) return false;
    return chain.hasForgotten(link.generation) || digest(this.follow(link, chain)).equals(chain.state.hash);
  }

  /** The chain's current token, from one that it has not forgotten. */
  follow({ token, generation }: Link, { state }: RefreshChain): string {
    let current = token;
    for (let next = generation + 1; next <= state.generation; next++) {
      current = this.write(state.sessionId, next, this.secretAfter(current, state.salt));
    }
    return current;
  }

  /** Spends the chain's current token, and returns the next. */
  rotate(token: string, chain: RefreshChain, now: Date): string {
    const { sessionId, generation } = chain.state;
    const { refreshGraceMs } = this.settings.sessions;
    const salt = chain.needsSalt(now, refreshGraceMs) ? chain.state.salt : randomBytes(16);
    const next = this.write(sessionId, generation + 1, this.secretAfter(token, salt));
    chain.rotate({ hash: digest(next), salt }, now, refreshGraceMs);
    return next;
  }

  /** Derived, so that it can be sent again without being stored. That takes the parent, a stored salt and our key. */
  secretAfter(parent: string, salt: Uint8Array): string {
    return this.vault.mac('refresh-token', `${parent}.${Buffer.from(salt).toString('base64url')}`);
  }

  private write(sessionId: string, generation: number, secret: string): string {
    const label = Buffer.from(sessionId.replaceAll('-', '') + generation.toString(16).padStart(8, '0'), 'hex');
    const signed = `swr_${label.toString('base64url')}${secret}`;
    return signed + this.tagOf(signed);
  }

  private tagOf(signed: string): string {
    return this.vault.mac('refresh-tag', signed).slice(0, TAG_LENGTH);
  }
}
