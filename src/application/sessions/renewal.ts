import { Injectable } from '@nestjs/common';
import { isWorthLearning } from '../../domain/devices/active-hours.js';
import type { Client } from '../../domain/devices/client.js';
import { SessionwardError } from '../../domain/kernel/index.js';
import { policyFor } from '../../domain/sessions/session-policy.js';
import { assertLive, endingOf, sessionEndedError, type SessionState } from '../../domain/sessions/session-state.js';
import { Session } from '../../domain/sessions/session.js';
import { User } from '../../domain/users/user.js';
import { ClientReader } from '../devices/client-reader.js';
import { Clock, networkOf, type Origin, type Transaction, UnitOfWork } from '../kernel/index.js';
import { type Admission, BrowserBinding } from './browser-binding.js';
import { endSession } from './end-sessions.js';
import { SessionQueries } from './ports/session-queries.js';
import { RiskAssessor } from './risk-assessor.js';
import { SessionTokens } from './session-tokens.js';
import { SessionsSettings } from './sessions.settings.js';
import { TokenMinter, type Tokens } from './token-minter.js';

/** Gives a session that is in use new access: the one way, whatever token it came with. */
@Injectable()
export class Renewal {
  constructor(
    private readonly settings: SessionsSettings,
    private readonly unitOfWork: UnitOfWork,
    private readonly sessions: SessionQueries,
    private readonly sessionTokens: SessionTokens,
    private readonly binding: BrowserBinding,
    private readonly clients: ClientReader,
    private readonly assessor: RiskAssessor,
    private readonly minter: TokenMinter,
    private readonly clock: Clock,
  ) {}

  /** Notes where the session is now. If risk ends it, the refusal is returned, so that the ending can commit. */
  async visit(tx: Transaction, user: User, session: Session, now: Date): Promise<SessionwardError | null> {
    const client = this.clients.read(tx.origin);
    if (!(await this.passesScreen(tx, user, session, client, now))) {
      await endSession(tx, session, { reason: 'suspicious_activity', by: 'system' }, now);
      return sessionEndedError('suspicious_activity');
    }
    session.refresh(client, policyFor(this.settings.sessions, user.state.role), now);
    assertLive(session.state, now);
    return null;
  }

  /** As `visit`, if there is nothing to record or to learn from this one. Otherwise false. */
  visitCalmly(origin: Origin, user: User, session: Session, now: Date): boolean {
    if (origin.ipAddress && origin.ipAddress !== session.state.ipAddress) return false;
    const client = this.clients.read(origin);
    if (this.assessor.inPlace(user, session.state, client).level !== 'none') return false;
    if (isWorthLearning(user.state.activeHours, this.assessor.moment(client, now))) return false;
    session.refresh(client, policyFor(this.settings.sessions, user.state.role), now);
    return !endingOf(session.state, now);
  }

  /** Trades a token that does not rotate for an access token. Unless `passive`, that is a visit from the origin. */
  async trade(origin: Origin, token: string, { passive = false } = {}): Promise<Tokens> {
    const opened = await this.sessionTokens.open(token);
    if (!opened) throw new SessionwardError('invalid_token', 'This token is not known, or has expired.');
    const found = await this.sessions.find(opened.sessionId);
    if (!found) throw sessionEndedError(null);
    // The pages' token is for another origin than the host's bound cookie, and soon expires by itself.
    const admit = (state: SessionState, now: Date): Admission =>
      opened.expiresAt ? { notAfter: opened.expiresAt } : this.binding.admit(state, origin, now);
    // So that the holder of a worthless token cannot queue for its user's lock.
    assertLive(found, this.clock.now());
    admit(found, this.clock.now());

    return this.unitOfWork.run(origin, async (tx) => {
      const [user, session] = await Promise.all([
        tx.users.lock(found.userId),
        tx.sessions.find(found.userId, found.id),
      ]);
      if (!user || !session) throw sessionEndedError(null);
      const now = this.clock.now();
      assertLive(session.state, now);
      const { notAfter, isProvisional } = admit(session.state, now);
      const refusal = passive ? null : await this.visit(tx, user, session, now);
      if (refusal) return refusal;
      const tokens = this.minter.mint(user, session, now, notAfter);
      // Tokens last whole seconds, and this has less than one left.
      if (tokens.expiresInSeconds <= 0) throw sessionEndedError('expired');
      await tx.sessions.save(session);
      return { ...tokens, isProvisional };
    });
  }

  /** Weighs a visit against what is known of its session and user. False when the session must end. */
  private async passesScreen(
    tx: Transaction,
    user: User,
    session: Session,
    client: Client,
    now: Date,
  ): Promise<boolean> {
    const { ipAddress, deviceId } = session.state;
    const risk = await this.assessor.atRefresh(tx, user, session.state, client, now);
    session.noteRisk(risk, client);

    const [before, current] = [ipAddress, client.ipAddress];
    const moved = current !== null && current !== before;
    if (this.settings.bindSessionsToNetwork && moved && before && networkOf(before) !== networkOf(current))
      return false;
    if (this.settings.riskPolicy !== 'alert' && risk.level === 'high') return false;

    const isRelocated = moved && client.place !== null;
    const moment = this.assessor.moment(client, now);
    if (isRelocated)
      user.remember(this.assessor.learned(user, deviceId, { ...client, device: session.state.device }, now));
    if (isRelocated || isWorthLearning(user.state.activeHours, moment)) {
      user.noteActivity(moment);
      await tx.users.save(user);
    }
    return true;
  }
}
