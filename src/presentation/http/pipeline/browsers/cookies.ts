import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { isToken } from '../../../../application/kernel/index.js';
import { isChained } from '../../../../application/sessions/refresh/chained-tokens.js';
import { type SameSite, Settings } from '../../../../config/settings.js';
import { sessionTokenKind } from '../../../../domain/sessions/session-token.js';

/** Each one may cost a query. */
const MOST_OF_ONE_NAME = 5;

/** Holds a host's session token, or the token of `SESSION_COOKIE_DOMAIN`. */
export const SESSION_COOKIE = 'sessionward_session';

export interface CookieKind {
  name: string;
  /** Under PUBLIC_URL's own path, unless it is for a whole `domain`. */
  path: string;
  domain?: string;
  sameSite: SameSite;
}

/** HttpOnly cookies whose values are our own tokens, and so need no encoding. */
@Injectable()
export class Cookies {
  private readonly base = new URL(this.settings.publicUrl);
  private readonly isSecure: boolean = this.base.protocol === 'https:';
  /** It keeps a page on plain HTTP from planting a cookie. */
  readonly prefix: string = this.isSecure ? '__Secure-' : '';

  constructor(private readonly settings: Settings) {}

  /** A browser sends several of one name when their paths or domains differ, the most specific first. */
  read(request: FastifyRequest, kind: CookieKind): string[] {
    return valuesOf(request, this.prefix + kind.name);
  }

  /** A host picks the prefix by its own scheme. Those that are hardest to plant come first. */
  readSession(request: FastifyRequest): string[] {
    const needsPrefix = this.isSecure && request.headers['x-forwarded-proto'] === 'https';
    return ['__Host-', '__Secure-', ...(needsPrefix ? [] : [''])]
      .flatMap((prefix) => valuesOf(request, prefix + SESSION_COOKIE))
      .filter((value) => ['session', 'site'].includes(sessionTokenKind(value) ?? ''));
  }

  /** Without a lifetime, it ends with the browser. */
  set(reply: FastifyReply, kind: CookieKind, value: string, lifetimeMs: number | null): void {
    reply.header('set-cookie', `${this.prefix}${kind.name}=${value}; ${this.attributesOf(kind, lifetimeMs)}`);
  }

  attributesOf({ domain, path, sameSite }: Omit<CookieKind, 'name'>, lifetimeMs: number | null = null): string {
    return [
      ...(domain ? [`Domain=${domain}`] : []),
      `Path=${domain ? '' : this.base.pathname.replace(/\/$/, '')}${path}`,
      ...(lifetimeMs === null ? [] : [`Max-Age=${Math.ceil(lifetimeMs / 1000)}`]),
      `SameSite=${sameSite}`,
      'HttpOnly',
      ...(this.isSecure ? ['Secure'] : []),
    ].join('; ');
  }
}

function valuesOf(request: FastifyRequest, name: string): string[] {
  const prefix = `${name}=`;
  const pairs = (request.headers.cookie ?? '').split(';').map((pair) => pair.trim());
  return pairs
    .filter((pair) => pair.startsWith(prefix))
    .map((pair) => pair.slice(prefix.length))
    .filter((value) => isToken(value) || isChained(value) || sessionTokenKind(value))
    .slice(0, MOST_OF_ONE_NAME);
}
