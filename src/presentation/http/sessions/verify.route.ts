import { METHODS } from 'node:http';
import { Injectable } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { LRUCache } from 'lru-cache';
import { GetUser } from '../../../application/users/queries/get-user.js';
import { Settings } from '../../../config/settings.js';
import { SessionwardError } from '../../../domain/kernel/index.js';
import { sessionEndedError } from '../../../domain/sessions/session-state.js';
import { CallerGuard } from '../pipeline/callers/caller.guard.js';
import { ValidationPipe } from '../pipeline/input/validation.pipe.js';
import { VerifyQuery } from './tokens.request.js';
import type { VerifyResponse } from './tokens.response.js';
import { refuseVisitor } from './verify.refusal.js';

export const VERIFY_PATH = '/api/v1/verify';
const NO_CONDITIONS: VerifyQuery = {};
const FOR_PROXIES = { quiet: true, ignoresBody: true, refusesPreflights: true, checksVisitors: true };

/** Served by Fastify alone, since Nest's pipeline costs more than the check. `verify.openapi.ts` describes it. */
@Injectable()
export class VerifyRoute {
  private readonly validation = new ValidationPipe();
  /** A proxy sends the same few queries all day, and validating one takes as long as the check. */
  private readonly validQueries = new LRUCache<string, VerifyQuery>({ max: 100 });

  constructor(
    private readonly settings: Settings,
    private readonly callers: CallerGuard,
    private readonly queries: QueryBus,
  ) {}

  register(fastify: FastifyInstance): void {
    // A proxy may ask by its visitor's method, and Fastify knows only the common ones.
    for (const method of METHODS) if (!fastify.supportedMethods.includes(method)) fastify.addHttpMethod(method);
    // Otherwise Fastify demands a body of it. No other route takes this method.
    if (METHODS.includes('QUERY')) fastify.addHttpMethod('QUERY', { overrideExisting: true });
    const handler = (_request: unknown, reply: FastifyReply): void => {
      this.verify(reply).catch((error: unknown) => refuseVisitor(reply, error, this.settings));
    };
    fastify.all(VERIFY_PATH, { config: FOR_PROXIES }, handler);
    // A route of its own, because a query of /verify may hold a `/` before a condition.
    fastify.all(`${VERIFY_PATH}/ext-authz`, { config: { ...FOR_PROXIES, pathFollowsQuery: true } }, handler);
  }

  private async verify(reply: FastifyReply): Promise<void> {
    const { claims, byCookie } = await this.callers.admitUser(reply);
    const { sub, sid, role, source, ctx } = claims;
    const query = reply.request.url === VERIFY_PATH ? NO_CONDITIONS : this.validated(reply.request.query);
    if (query.source && query.source !== source) {
      throw new SessionwardError('forbidden', `Only users whose source is ${query.source} are admitted here.`);
    }
    if (query.role && !query.role.split(',').includes(role)) {
      throw new SessionwardError('forbidden', `You are signed in, but the role ${role} is not admitted here.`);
    }
    const email = byCookie && (await this.verifiedEmailOf(sub));
    if (email) reply.header('x-user-email', headerSafe(email));
    const answer: VerifyResponse = { user_id: sub, session_id: sid, role, source, claims: ctx ?? null };
    // As text, which skips the hooks that look for tokens in an answer.
    void reply
      .header('x-user-id', headerSafe(sub))
      .header('x-session-id', sid)
      .header('x-user-role', role)
      .type('application/json; charset=utf-8')
      .send(JSON.stringify(answer));
  }

  private validated(input: unknown): VerifyQuery {
    const text = JSON.stringify(input);
    let query = this.validQueries.get(text);
    if (!query) {
      query = this.validation.transform(input, { type: 'query', metatype: VerifyQuery }) as VerifyQuery;
      this.validQueries.set(text, query);
    }
    return query;
  }

  /** Read each time, since a tool may grant access by it. */
  private async verifiedEmailOf(userId: string): Promise<string | null> {
    const user = await this.queries.execute(new GetUser(userId)).catch((error: unknown) => {
      throw error instanceof SessionwardError && error.code === 'user_not_found' ? sessionEndedError(null) : error;
    });
    return user.emailVerifiedAt ? user.email : null;
  }
}

/** Percent-encodes `%`, spaces, controls and non-ASCII, and nothing else. */
function headerSafe(text: string): string {
  return text.replace(/[^!-$&-~]+/gu, encodeURIComponent);
}
