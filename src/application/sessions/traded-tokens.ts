import { hash } from 'node:crypto';
import { Injectable, Logger, type OnApplicationBootstrap, type OnApplicationShutdown } from '@nestjs/common';
import { MINUTE_MS, SessionwardError } from '../../domain/kernel/index.js';
import type { Role, Source } from '../../domain/users/user.js';
import { Clock, DigestMap, type Origin, Periodic, systemOrigin } from '../kernel/index.js';
import { type AccessGrant, AccessTokens, CLIENT_ID, type Signed } from '../keys/ports/access-tokens.js';
import { Renewal } from './renewal.js';
import type { Tokens } from './token-minter.js';

/** Each has room for about 220,000 credentials, and the first for fewer where sessions have claims. */
const TRADED_BYTES = 34 * 2 ** 20;
const SEEN_BYTES = 9 * 2 ** 20;
const MOST_PENDING_VISITS = 10_000;
const VISITS_EVERY_MS = 500;
/** A session that stays put is still seen there now and then, as a refresh would show it. */
const SEEN_AGAIN_MS = 15 * MINUTE_MS;

type Packed = [string, string, string, Role, Source, number, number, Pick<AccessGrant, 'ctx' | 'ctx_v' | 'cnf'>];

/**
 * Keeps what an access token says for each session token in use here. Checking one is then checking the other, so a revocation,
 * a timeout or a change of claims reaches both in the same way.
 */
@Injectable()
export class TradedTokens implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly logger = new Logger('Sessions');
  private readonly traded = new DigestMap(TRADED_BYTES);
  /** Where each credential was last seen from, and when. */
  private readonly seen = new DigestMap(SEEN_BYTES);
  private readonly trades = new Map<string, Promise<Signed>>();
  private pendingVisits = new Map<string, Origin>();
  private readonly visits = new Periodic('Noting visits', VISITS_EVERY_MS, () => this.flush());

  constructor(
    private readonly renewal: Renewal,
    private readonly tokens: AccessTokens,
    private readonly clock: Clock,
  ) {}

  onApplicationBootstrap(): void {
    this.visits.start();
  }

  onApplicationShutdown(): Promise<void> {
    return this.visits.stop();
  }

  known(credential: string): Signed | undefined {
    const packed = this.traded.get(credential);
    return packed === undefined ? undefined : unpack(packed, this.tokens);
  }

  /** Requests that wait at one moment share one trade. */
  trade(credential: string, passive: boolean): Promise<Signed> {
    const pending =
      this.trades.get(credential) ?? this.tradeAnew(credential, passive).finally(() => this.trades.delete(credential));
    this.trades.set(credential, pending);
    return pending;
  }

  /** With no refresh to tell of a move, a request from elsewhere does. It is weighed after the answer has gone. */
  noteVisit(credential: string, origin: Origin): void {
    const [seenClient, seenMs] = this.seen.get(credential)?.split(' ') ?? [];
    const client = clientOf(origin);
    const nowMs = origin.arrivedAt.getTime();
    if (seenClient === client && nowMs - Number(seenMs) < SEEN_AGAIN_MS) return;
    if (this.pendingVisits.size >= MOST_PENDING_VISITS) return;
    this.seen.set(credential, `${client} ${nowMs}`);
    this.pendingVisits.set(credential, origin);
  }

  async flush(): Promise<void> {
    const batch = this.pendingVisits;
    this.pendingVisits = new Map();
    for (const [credential, origin] of batch) {
      if (this.visits.isStopped) return;
      await this.renew(origin, credential).catch((err: unknown) => {
        // The session has ended, or the next request tries again.
        this.traded.delete(credential);
        this.seen.delete(credential);
        if (!(err instanceof SessionwardError)) this.logger.warn({ msg: 'A visit could not be noted.', err });
      });
    }
  }

  private async tradeAnew(credential: string, passive: boolean): Promise<Signed> {
    const { accessToken, isProvisional } = await this.renew(systemOrigin(this.clock.now()), credential, passive);
    const signed = await this.tokens.read(accessToken);
    if (!signed) throw new Error('A token that was just signed cannot be read.');
    if (!isProvisional) this.traded.set(credential, pack(signed));
    return signed;
  }

  private renew(origin: Origin, credential: string, passive = false): Promise<Tokens> {
    const [token = '', ...boundCookies] = credential.split(' ');
    return this.renewal.trade({ ...origin, boundCookies }, token, { passive });
  }
}

/** What a token earns beside a bound cookie is kept for that pair alone. */
export function withBoundCookies(token: string, boundCookies: string[] | undefined): string {
  return boundCookies ? [token, ...boundCookies].join(' ') : token;
}

/** Short, as it is kept for every credential. */
function clientOf({ ipAddress, headers }: Origin): string {
  return hash('sha256', `${ipAddress ?? ''} ${String(headers['user-agent'])}`, 'base64').slice(0, 8);
}

/** A quarter of the token's length: no signature, no names, and nothing that every token says. */
function pack({ keyId, claims: { sub, sid, role, source, iat, exp, ctx, ctx_v, cnf } }: Signed): string {
  return JSON.stringify([keyId, sub, sid, role, source, iat, exp, { ctx, ctx_v, cnf }] satisfies Packed);
}

function unpack(packed: string, { issuer: iss, audience: aud }: AccessTokens): Signed {
  const [keyId, sub, sid, role, source, iat, exp, rest] = JSON.parse(packed) as Packed;
  const claims = { iss, aud, client_id: CLIENT_ID, sub, sid, role, source, iat, nbf: iat, exp };
  return { keyId, claims: Object.assign(claims, rest) };
}
