import { timingSafeEqual } from 'node:crypto';
import { unescape } from 'node:querystring';
import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { digest } from '../../../../application/kernel/index.js';
import { type AccessClaims, isJwt } from '../../../../application/keys/ports/access-tokens.js';
import { NO_PROOF, UnprovenAttempts, UnprovenError } from '../../../../application/sessions/dpop/key-holders.js';
import {
  type CheckOptions,
  CheckSession,
  CheckSessionHandler,
} from '../../../../application/sessions/queries/check-session.js';
import { Settings } from '../../../../config/settings.js';
import { SessionwardError } from '../../../../domain/kernel/index.js';
import { sessionTokenKind } from '../../../../domain/sessions/session-token.js';
import { Cookies } from '../browsers/cookies.js';
import { STATUS_OF } from '../output/problem.js';
import { type Caller, dpopTokenOf, originOf } from './caller.js';
import { visitOf } from './visit.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** A request here is not the user's activity. */
    passive?: boolean;
    /** A proxy asks about its visitor. Only here do the session cookie and the domain's token count. */
    checksVisitors?: boolean;
  }
}

/** Tells who holds the bearer credential: a user's access token or session token, a service key or a verifier key. */
@Injectable()
export class BearerStrategy {
  private readonly serviceKeys: Buffer[];
  private readonly verifierKeys: Buffer[];

  constructor(
    private readonly settings: Settings,
    private readonly cookies: Cookies,
    // Not through the query bus, which costs a twentieth of a check.
    private readonly checks: CheckSessionHandler,
    private readonly unproven: UnprovenAttempts,
  ) {
    this.serviceKeys = settings.serviceKeys.map(digest);
    this.verifierKeys = settings.verifierKeys.map(digest);
  }

  async identify(request: FastifyRequest): Promise<Caller> {
    const { passive, checksVisitors } = request.routeOptions.config;
    const { authorization = '' } = request.headers;
    if (checksVisitors && !authorization)
      return { kind: 'user', claims: await this.checkCookies(request), byCookie: true };

    const credential = credentialOf(authorization);
    if (!credential) {
      const bound = dpopTokenOf(request);
      if (bound && isJwt(bound)) return this.checkUser(request, bound, { passive, proof: request.proof ?? NO_PROOF });
      throw new SessionwardError('invalid_token', 'Send a credential as "Authorization: Bearer ...".');
    }

    const kind = sessionTokenKind(credential);
    if (checksVisitors && (kind === 'session' || kind === 'site')) {
      return { kind: 'user', claims: await this.checkVisitor(request, credential) };
    }
    if (kind === 'session' || isJwt(credential)) return await this.checkUser(request, credential, { passive });
    const presented = digest(credential);
    if (this.serviceKeys.some((key) => timingSafeEqual(key, presented))) return { kind: 'service' };
    if (this.verifierKeys.some((key) => timingSafeEqual(key, presented))) return { kind: 'verifier' };
    throw new SessionwardError('invalid_token', 'This is neither a valid access token nor a valid key.');
  }

  private async checkUser(request: FastifyRequest, token: string, options: CheckOptions): Promise<Caller> {
    try {
      return { kind: 'user', claims: await this.checks.execute(new CheckSession(token, options)) };
    } catch (error) {
      if (!(error instanceof UnprovenError)) throw error;
      return this.unproven.refuse(originOf(request), error);
    }
  }

  /** The first live one decides, so that a cookie left from an ended session hides none. */
  private async checkCookies(request: FastifyRequest): Promise<AccessClaims> {
    let refusal: SessionwardError | undefined;
    for (const token of this.cookies.readSession(request)) {
      try {
        return await this.checkVisitor(request, token);
      } catch (error) {
        if (!(error instanceof SessionwardError) || STATUS_OF[error.code] !== 401) throw error;
        refusal ??= error;
      }
    }
    throw (
      refusal ??
      new SessionwardError('invalid_token', 'Send a credential as "Authorization: Bearer ...", or the session cookie.')
    );
  }

  private checkVisitor(request: FastifyRequest, token: string): Promise<AccessClaims> {
    const { boundCookies } = request;
    return this.checks.execute(new CheckSession(token, { visit: visitOf(request, this.settings), boundCookies }));
  }
}

function credentialOf(authorization: string): string {
  if (authorization.slice(0, 7).toLowerCase() === 'bearer ') return authorization.slice(7).trim();
  if (authorization.slice(0, 6).toLowerCase() !== 'basic ') return '';
  // OAuth libraries introspect with a client id and secret (RFC 6749, 2.3.1). The secret is the key.
  const secret = unescape(
    Buffer.from(authorization.slice(6), 'base64')
      .toString()
      .replace(/^[^:]*:/, ''),
  );
  return isJwt(secret) ? '' : secret;
}
