import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { endingOf } from '../../../domain/sessions/session-state.js';
import { Clock } from '../../kernel/index.js';
import { RefreshTokens } from '../refresh/refresh-tokens.js';

/** A browser may hold an old cookie beside the current one, and presenting the old one would look like theft. */
export class ChooseRefreshToken extends Query<string | undefined> {
  constructor(readonly candidates: string[]) {
    super();
  }
}

@QueryHandler(ChooseRefreshToken)
export class ChooseRefreshTokenHandler implements IQueryHandler<ChooseRefreshToken> {
  constructor(
    private readonly refreshTokens: RefreshTokens,
    private readonly clock: Clock,
  ) {}

  async execute({ candidates }: ChooseRefreshToken): Promise<string | undefined> {
    if (candidates.length < 2) return candidates[0];
    const ranked = await Promise.all(candidates.map(async (token) => ({ token, rank: await this.rank(token) })));
    return ranked.reduce((best, next) => (next.rank > best.rank ? next : best)).token;
  }

  /** The newest live session's current token, else the one spent last, else one whose session has ended. */
  private async rank(token: string): Promise<number> {
    const found = await this.refreshTokens.find(token);
    if (!found) return -2;
    const now = this.clock.now();
    return endingOf(found, now) ? -1 : (found.spentAt?.getTime() ?? now.getTime() + found.createdAt.getTime());
  }
}
