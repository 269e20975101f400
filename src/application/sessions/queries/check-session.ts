import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { SessionwardError } from '../../../domain/kernel/index.js';
import { assertLive, type Lifetime, sessionEndedError } from '../../../domain/sessions/session-state.js';
import { Clock, type KeyProof, type Origin } from '../../kernel/index.js';
import { type AccessClaims, AccessTokens, isJwt, type Signed } from '../../keys/ports/access-tokens.js';
import { KeyRing } from '../../keys/ports/key-ring.js';
import { FeedFollower } from '../../revocations/feed-follower.js';
import { SessionCache } from '../../revocations/ports/session-cache.js';
import { ActivityRecorder } from '../activity-recorder.js';
import { assertHoldsToken } from '../dpop/key-holders.js';
import { SessionQueries } from '../ports/session-queries.js';
import { TradedTokens, withBoundCookies } from '../traded-tokens.js';

/** A shared trade may have begun before the change that outdated the last one. */
const MOST_TRADES = 3;

export interface CheckOptions {
  /** It is not the user's activity. */
  passive?: boolean;
  /** The user's own request, where a proxy has passed its address on. */
  visit?: Origin;
  /** Of a token that came as `Authorization: DPoP`. */
  proof?: KeyProof;
  /** The caller is not the token's holder, and compares `cnf` with a proof by itself. */
  leavesBinding?: boolean;
  boundCookies?: string[];
}

/** Resolves to the claims of a good access token or session token whose session is live. */
export class CheckSession extends Query<AccessClaims> {
  constructor(
    readonly token: string,
    readonly options: CheckOptions = {},
  ) {
    super();
  }
}

@QueryHandler(CheckSession)
export class CheckSessionHandler implements IQueryHandler<CheckSession> {
  /** How checks were answered since the start, for the metrics. */
  readonly counts = { hit: 0, miss: 0 };

  constructor(
    private readonly tokens: AccessTokens,
    private readonly keyRing: KeyRing,
    private readonly cache: SessionCache,
    private readonly follower: FeedFollower,
    private readonly sessions: SessionQueries,
    private readonly activity: ActivityRecorder,
    private readonly traded: TradedTokens,
    private readonly clock: Clock,
  ) {}

  execute({ token, options }: CheckSession): Promise<AccessClaims> {
    return isJwt(token) ? this.checkSigned(token, options) : this.checkTraded(token, options);
  }

  private async checkSigned(token: string, options: CheckOptions): Promise<AccessClaims> {
    const signed = await this.tokens.read(token);
    if (!signed) throw invalidError();
    return await this.check(signed, options);
  }

  private async checkTraded(token: string, options: CheckOptions): Promise<AccessClaims> {
    const credential = withBoundCookies(token, options.boundCookies);
    let signed = this.traded.known(credential);
    for (let trades = 0; ; trades++) {
      signed ??= await this.traded.trade(credential, options.passive ?? false).catch(asExpiry);
      try {
        const claims = await this.check(signed, options);
        if (options.visit) this.traded.noteVisit(credential, options.visit);
        return claims;
      } catch (error) {
        if (!(error instanceof SessionwardError) || !['token_expired', 'invalid_token'].includes(error.code))
          throw error;
        // The session token is good, so its holder must not be told otherwise.
        if (trades === MOST_TRADES)
          throw new SessionwardError('unavailable', 'The session is changing. Try again.', { retry_after: 1 });
        if (error.code === 'invalid_token') await this.keyRing.reload();
        signed = undefined;
      }
    }
  }

  private async check(signed: Signed, { passive, proof, leavesBinding }: CheckOptions): Promise<AccessClaims> {
    if (!this.follower.isFresh) await this.keyRing.reload();
    const { claims } = signed;
    const standing = this.tokens.standingOf(signed);
    if (standing === 'withdrawn') await this.assertStands(claims.sid);
    if (standing !== 'good') throw invalidError();

    const now = this.clock.now();
    if (now.getTime() >= claims.exp * 1000) {
      // The session's end is told before the token's, since only the latter is mended by a refresh.
      await this.readLive(claims.sid, now);
      throw expiredError();
    }

    // No token outlasts its session's timeouts, so from here on only a revocation can stand in the way.
    const cached =
      this.follower.reasonFor(claims.sid) ?? (this.follower.canVouch(now) ? await this.cache.get(claims.sid) : null);
    this.counts[cached === null ? 'miss' : 'hit']++;
    let version = this.follower.claimsVersionOf(claims.sid);
    if (cached === null) {
      const { expiresAt, claimsVersion } = await this.readLive(claims.sid, now);
      version = claimsVersion;
      void this.cache.fill(claims.sid, expiresAt.getTime() - now.getTime());
    } else if (cached !== 'live') {
      throw sessionEndedError(cached);
    }
    if ((claims.ctx_v ?? 0) < version) throw expiredError();

    // Before the activity, so that a copy keeps no session from timing out.
    if ((claims.cnf ?? proof) && !leavesBinding) assertHoldsToken(claims, proof);
    if (!passive) this.activity.note(claims.sid, now);
    return claims;
  }

  /** A revoke-all withdraws the keys, and its tokens' holders are owed the real reason: no refresh will help them. */
  private async assertStands(sessionId: string): Promise<void> {
    const session = await this.sessions.find(sessionId);
    if (!session) throw sessionEndedError(null);
    assertLive(session, this.clock.now());
  }

  private async readLive(sessionId: string, now: Date): Promise<Lifetime> {
    const lifetime = await this.sessions.lifetime(sessionId);
    if (!lifetime) throw sessionEndedError(null);
    assertLive(lifetime, now);
    return lifetime;
  }
}

/** A proxy takes only a 401 for a refusal. It then leads to our pages, where the browser renews its bound cookie. */
function asExpiry(error: unknown): never {
  const isUnproven = error instanceof SessionwardError && error.code === 'binding_required';
  throw isUnproven ? new SessionwardError('token_expired', error.message) : error;
}

function invalidError(): SessionwardError {
  return new SessionwardError('invalid_token', 'This is not a valid access token.');
}

function expiredError(): SessionwardError {
  return new SessionwardError('token_expired', 'This access token has expired. Refresh it.');
}
