import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { type CodeData, invalidCodeError } from '../../domain/codes/one-time-code.js';
import { after, earliest } from '../../domain/kernel/index.js';
import { isTooFarAhead, signedInAt } from '../../domain/sessions/host-time.js';
import { makeRoom, policyFor, sessionLimit } from '../../domain/sessions/session-policy.js';
import { endingOf } from '../../domain/sessions/session-state.js';
import { Session } from '../../domain/sessions/session.js';
import type { ProviderSignIn } from '../../domain/users/auth-method.js';
import type { HostClaims, User } from '../../domain/users/user.js';
import { Clock, type Transaction } from '../kernel/index.js';
import { endSession } from './end-sessions.js';
import { REAUTH_TTL_MS, ReauthTokens } from './reauth-tokens.js';
import { RefreshTokens } from './refresh/refresh-tokens.js';
import type { Arrival } from './risk-assessor.js';
import { SessionTokens } from './session-tokens.js';
import { SessionsSettings } from './sessions.settings.js';
import { TokenMinter, type Tokens } from './token-minter.js';

/** How a user was authenticated, and what the host wants of the session. */
export interface Authentication {
  methods: string[];
  at?: Date;
  claims?: HostClaims | null;
  expiresInMs?: number;
  /** False for a short session, whose cookies end with the browser. */
  remember?: boolean;
  through?: ProviderSignIn;
  credential?: 'refresh_token' | 'session_token';
  /** The thumbprint of the key that the session's tokens are bound to. */
  dpopKey?: string;
  /** The session that a transfer moves. The new one inherits its claims, deadline and time of authentication. */
  moved?: Session;
}

/** Every way of signing in ends here, so that limits, risk, audit and alerts apply to all of them alike. */
@Injectable()
export class SessionIssuer {
  constructor(
    private readonly settings: SessionsSettings,
    private readonly clock: Clock,
    private readonly minter: TokenMinter,
    private readonly refreshTokens: RefreshTokens,
    private readonly sessionTokens: SessionTokens,
    private readonly reauthTokens: ReauthTokens,
  ) {}

  /** The caller holds the user's lock, which is what makes the limit exact. */
  async issue(tx: Transaction, user: User, authentication: Authentication, arrival: Arrival): Promise<Tokens> {
    const now = this.clock.now();
    user.assertEnabled();
    tx.identify(user.id);
    const { client, device, token: deviceToken, liveSessions, risk, trustedUntil } = arrival;
    const { methods, moved, at = now, claims = null, expiresInMs } = authentication;
    const policy = policyFor(this.settings.sessions, user.state.role);
    const remember = authentication.remember !== false && moved?.state.remember !== false;
    const deadlines = [
      moved?.state.hostDeadline,
      expiresInMs && after(now, expiresInMs),
      !remember && after(now, policy.shortMaxAgeMs),
    ].filter((deadline) => deadline instanceof Date);
    const hostTime = user.state.source === 'host' && (await hostTimeOf(tx, authentication, now));
    if (moved) await endSession(tx, moved, { reason: 'transferred' }, now);
    await this.endDisplaced(
      tx,
      user,
      liveSessions.filter((live) => live !== moved),
      device.id,
      now,
    );

    const session = Session.start(
      {
        ...client,
        risk,
        trustedUntil,
        id: randomUUID(),
        userId: user.id,
        deviceId: device.id,
        authMethods: methods,
        authenticatedAt: moved?.state.authenticatedAt ?? earliest(at, now),
        claims: moved?.state.claims ?? claims,
        remember,
        binding: authentication.dpopKey ? 'dpop' : null,
        bindingKey: authentication.dpopKey ?? null,
        hostDeadline: deadlines.length > 0 ? earliest(...deadlines) : null,
      },
      policy,
      now,
    );
    const tokens = this.minter.mint(user, session, now);

    user.remember(arrival.history);
    user.noteActivity(arrival.moment);
    await tx.users.save(user);
    await tx.devices.save(device);
    await tx.sessions.add(session);
    if (authentication.through) await tx.providerSignIns.add(session.id, authentication.through);
    if (moved) await tx.providerSignIns.copy(moved.id, session.id);
    if (hostTime) await tx.sessions.noteHostTime(session.id, hostTime);
    const credential = await this.credentialOf(tx, session, authentication);
    // Neither a transfer nor a host's word about an old sign-in proves anything anew.
    return {
      ...tokens,
      ...credential,
      deviceToken,
      reauthToken: this.reauthTokens.issue(session.id, session.state.authenticatedAt),
    };
  }

  /** Lets our pages into a session that a host has started. They get a short-lived token, and never the host's. */
  async join(tx: Transaction, user: User, { sessionId, ...code }: CodeData['host_pages']): Promise<Tokens> {
    const authenticatedAt = code.authenticatedAt && new Date(code.authenticatedAt);
    const now = this.clock.now();
    const session = await tx.sessions.find(user.id, sessionId);
    if (!session || endingOf(session.state, now)) throw invalidCodeError();
    const { token: refreshToken, expiresAt } = this.sessionTokens.forPages(session.state);
    const tokens = this.minter.mint(user, session, now, expiresAt);
    await tx.sessions.save(session);
    const isRecent = authenticatedAt && now < after(authenticatedAt, REAUTH_TTL_MS);
    return {
      ...tokens,
      refreshToken,
      reauthToken: isRecent ? this.reauthTokens.issue(sessionId, authenticatedAt) : undefined,
    };
  }

  private async credentialOf(
    tx: Transaction,
    session: Session,
    { credential }: Authentication,
  ): Promise<Partial<Tokens>> {
    if (credential === 'session_token') return { sessionToken: await this.sessionTokens.forHost(tx, session.id) };
    const refreshToken = await this.refreshTokens.issue(tx, session.id);
    return { refreshToken, siteToken: this.sessionTokens.forSite(session.state) };
  }

  /** Ends this device's earlier session, and whatever the user's tier has no room for. */
  private async endDisplaced(tx: Transaction, user: User, live: Session[], deviceId: string, now: Date): Promise<void> {
    const policy = this.settings.sessions;
    const replaced = live.filter((session) => session.state.deviceId === deviceId);
    const others = live.filter((session) => session.state.deviceId !== deviceId);
    const evicted = makeRoom(others, sessionLimit(policy, user.state.tier), policy.limitPolicy);

    for (const session of replaced) session.revoke('system', 'replaced', now);
    for (const session of evicted) session.revoke('system', 'session_limit_exceeded', now);
    await tx.sessions.save(...replaced, ...evicted);
  }
}

/** The time that the host's events are compared with. A code that an earlier release made may carry any time. */
async function hostTimeOf(tx: Transaction, { moved, at }: Authentication, now: Date): Promise<Date> {
  if (moved) return signedInAt(moved.state, await tx.sessions.findHostTimes(moved.state.userId));
  return at && !isTooFarAhead(at, now) ? at : now;
}
