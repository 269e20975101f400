import { applyDecorators, createParamDecorator, type ExecutionContext, SetMetadata } from '@nestjs/common';
import { ApiBearerAuth, ApiExtension, ApiQuery, ApiSecurity } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import type { KeyProof, Origin } from '../../../../application/kernel/index.js';
import type { AccessClaims } from '../../../../application/keys/ports/access-tokens.js';
import { type Actor, ANONYMOUS, SessionwardError } from '../../../../domain/kernel/index.js';
import { isText } from '../input/rules.js';

export type Audience = 'anyone' | 'user' | 'support' | 'admin' | 'verifier' | 'service';
export type UserCaller = { kind: 'user'; claims: AccessClaims; byCookie?: boolean };
export type Caller = UserCaller | { kind: 'service' | 'verifier' };

declare module 'fastify' {
  interface FastifyRequest {
    user?: Caller;
    audience?: Audience;
    proof?: KeyProof;
    arrivedAt: Date;
    clientAddress: string | null;
  }
}

export const AUDIENCE = 'sessionward:audience';

/** Who may call a route. A route without it is refused. */
export function Allow(audience: Audience): MethodDecorator {
  const security = audience === 'anyone' ? [] : [ApiBearerAuth()];
  if (['user', 'support', 'admin'].includes(audience)) security.push(ApiSecurity({ dpopToken: [], dpopProof: [] }));
  const note = ['support', 'admin'].includes(audience)
    ? [ApiQuery({ name: 'note', required: false, type: String })]
    : [];
  return applyDecorators(SetMetadata(AUDIENCE, audience), ApiExtension('x-caller', audience), ...security, ...note);
}

export function requestOf(context: ExecutionContext): FastifyRequest {
  return context.getArgByIndex<FastifyRequest>(0);
}

export function header(request: FastifyRequest, name: string): string | undefined {
  const value = request.headers[name];
  return typeof value === 'string' && value ? value : undefined;
}

/** The token of `Authorization: DPoP`. */
export function dpopTokenOf({ headers: { authorization = '' } }: FastifyRequest): string | undefined {
  return /^dpop /i.test(authorization) ? authorization.slice(5).trim() : undefined;
}

/** The claims of the signed-in caller, on a route for users. */
export const Me = createParamDecorator((_data: unknown, context): AccessClaims | undefined => {
  const { user } = requestOf(context);
  return user?.kind === 'user' ? user.claims : undefined;
});

/** Who asks, when and from where, as use cases take it. It has nothing to do with the `Origin` header. */
export const From = createParamDecorator((_data: unknown, context): Origin => {
  const request = requestOf(context);
  const isStaffRoute = request.audience === 'support' || request.audience === 'admin';
  return { ...originOf(request), note: isStaffRoute ? noteOf(request) : undefined };
});

/** Without the note, which only a known caller may leave in the trail. */
export function originOf(request: FastifyRequest): Origin {
  return {
    actor: actorOf(request),
    arrivedAt: request.arrivedAt,
    ipAddress: request.clientAddress,
    headers: request.headers,
    deviceToken: header(request, 'x-device-token'),
    proof: request.proof,
    boundCookies: request.boundCookies,
  };
}

function actorOf({ user, audience }: FastifyRequest): Actor {
  if (!user) return ANONYMOUS;
  if (user.kind !== 'user') return { type: 'service', id: null };
  // Staff are ordinary users on the routes for users.
  const { sub: id, sid: sessionId, role } = user.claims;
  return audience === 'user'
    ? { type: 'user', id, sessionId }
    : { type: 'admin', id, sessionId, isSupport: role === 'support' };
}

function noteOf(request: FastifyRequest): string | undefined {
  const { note } = request.query as { note?: unknown };
  if (note === undefined || note === '') return undefined;
  if (isText(note, 1000) && !note.includes('\0')) return note;
  throw SessionwardError.invalid('note', 'must be text of 1000 characters or fewer');
}
