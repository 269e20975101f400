import { Body, Controller, Headers, HttpCode, Post, Res } from '@nestjs/common';
import { CommandBus, QueryBus } from '@nestjs/cqrs';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiHeader, ApiOkResponse, ApiResponse } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Origin } from '../../../application/kernel/index.js';
import { RefreshSession } from '../../../application/sessions/commands/refresh-session.js';
import { RevokeToken } from '../../../application/sessions/commands/revoke-token.js';
import { ChooseRefreshToken } from '../../../application/sessions/queries/choose-refresh-token.js';
import { IntrospectToken } from '../../../application/sessions/queries/introspect-token.js';
import { SessionwardError } from '../../../domain/kernel/index.js';
import { TokenTransport, usesCookies } from '../pipeline/browsers/token-transport.js';
import { Allow, From, header } from '../pipeline/callers/caller.js';
import { IssuesTokens, ProofHeader } from '../pipeline/callers/proof-reader.js';
import { Limit } from '../pipeline/callers/rate-limit.guard.js';
import { STATUS_OF } from '../pipeline/output/problem.js';
import { SessionPresenter } from './session.presenter.js';
import { TokensResponse } from './session.response.js';
import { RefreshBody, RevokeBody, TokenBody } from './tokens.request.js';
import { IntrospectionResponse } from './tokens.response.js';

/** The keys that the SDK makes. Another client may have told `fetch` not to follow a redirect. */
const SDK_KEY = /^\d+(-\d+){3}-*$/;

@Controller('api/v1/tokens')
export class TokensController {
  constructor(
    private readonly commands: CommandBus,
    private readonly queries: QueryBus,
    private readonly present: SessionPresenter,
    private readonly transport: TokenTransport,
  ) {}

  /** Trade a refresh token for new tokens. Send a random `Idempotency-Key` so that a retry is not taken for theft. */
  @Post('refresh')
  @Allow('anyone')
  @Limit('refresh')
  @IssuesTokens({ acceptsForm: true })
  @HttpCode(200)
  @ApiHeader({ name: 'idempotency-key', required: false })
  @ApiOkResponse({ type: TokensResponse })
  @ApiResponse({ status: 307, description: 'For a browser that has not prepared this refresh. It follows by itself.' })
  async refresh(
    @From() origin: Origin,
    @Body() body: RefreshBody,
    @Res({ passthrough: true }) reply: FastifyReply,
    @Headers('idempotency-key') idempotencyKey?: string,
  ): Promise<TokensResponse | undefined> {
    if (this.redirectsToPrepare(reply)) return undefined;
    const token =
      body.refresh_token ??
      (await this.queries.execute(new ChooseRefreshToken(this.cookieTokens(reply.request, 'refresh_token'))));
    if (!token) throw new SessionwardError('invalid_token', 'There is no refresh cookie. Sign in.');
    const command = new RefreshSession(origin, token, idempotencyKey, this.transport.retryKey(reply.request));
    try {
      return this.present.tokens(await this.commands.execute(command));
    } catch (error) {
      if (error instanceof SessionwardError && STATUS_OF[error.code] === 401) this.transport.forget(reply);
      throw error;
    }
  }

  /** With cookie transport, call this before a refresh, so that any page of the site can retry that refresh. */
  @Post('prepare-refresh')
  @Allow('anyone')
  @Limit('none')
  @RouteConfig({ quiet: true })
  @HttpCode(204)
  prepareRefresh(@Res({ passthrough: true }) reply: FastifyReply): void {
    if (!usesCookies(reply.request)) throw SessionwardError.invalid('X-Token-Transport', 'must be "cookie"');
    this.transport.prepareRefresh(reply);
  }

  /** End the session of an access token or a refresh token (RFC 7009). */
  @Post('revoke')
  @Allow('anyone')
  @Limit('none')
  @RouteConfig({ acceptsForm: true })
  @ProofHeader()
  @HttpCode(200)
  async revoke(
    @From() origin: Origin,
    @Body() body: RevokeBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<void> {
    // Every cookie of that name, or the next refresh would sign the browser in again with another.
    const tokens = body.token ? [body.token] : this.cookieTokens(reply.request, 'token');
    await Promise.all(tokens.map((token) => this.commands.execute(new RevokeToken(origin, token))));
    if (!body.token) this.transport.forget(reply);
  }

  /** Ask whether a token is active (RFC 7662). */
  @Post('introspect')
  @Allow('verifier')
  @RouteConfig({ acceptsForm: true, quiet: true })
  @HttpCode(200)
  async introspect(@Body() body: TokenBody): Promise<IntrospectionResponse> {
    const facts = await this.queries.execute(new IntrospectToken(body.token));
    if (!facts) return { active: false };
    const { kind, ...claims } = facts;
    const scheme = claims.cnf ? 'DPoP' : 'Bearer';
    return { active: true, token_type: kind === 'access' ? scheme : 'refresh_token', ...claims };
  }

  /** Prepares a refresh for an SDK that is too old to: the browser stores the cookie and repeats the request by itself. */
  private redirectsToPrepare(reply: FastifyReply): boolean {
    const { request } = reply;
    const isSdkInBrowser = header(request, 'sec-fetch-site') && SDK_KEY.test(header(request, 'idempotency-key') ?? '');
    const wasRedirected = 'prepared' in (request.query as object);
    // The browser would repeat a proof too, which works once.
    if (!isSdkInBrowser || wasRedirected || request.proof || !this.transport.prepareRefresh(reply)) return false;

    // Relative, since a proxy may have changed the host and the path.
    reply.status(307).header('location', '?prepared');
    return true;
  }

  private cookieTokens(request: FastifyRequest, field: string): string[] {
    if (!usesCookies(request))
      throw SessionwardError.invalid(field, 'must be given, unless X-Token-Transport is "cookie"');
    return this.transport.refreshTokens(request);
  }
}
