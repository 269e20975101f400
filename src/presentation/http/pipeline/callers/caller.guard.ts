import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { FastifyReply } from 'fastify';
import { SessionwardError } from '../../../../domain/kernel/index.js';
import { TokenTransport } from '../browsers/token-transport.js';
import { BearerStrategy } from './bearer.strategy.js';
import { AUDIENCE, type Audience, type Caller, type UserCaller } from './caller.js';
import { ProofReader } from './proof-reader.js';

type Closed = Exclude<Audience, 'anyone'>;

/** For each audience, the roles and keys that belong to it, and how to say so. */
const MEMBERS: Record<Closed, { members: string[]; needs: string }> = {
  user: { members: ['user', 'support', 'admin'], needs: "a user's access token" },
  support: { members: ['support', 'admin', 'service'], needs: 'the support or admin role, or a service key' },
  admin: { members: ['admin', 'service'], needs: 'the admin role or a service key' },
  verifier: { members: ['verifier', 'service'], needs: 'a verifier or service key' },
  service: { members: ['service'], needs: 'a service key' },
};

function assertMember(caller: Caller | undefined, audience: Closed): void {
  const { members, needs } = MEMBERS[audience];
  if (caller && members.includes(caller.kind === 'user' ? caller.claims.role : caller.kind)) return;
  throw new SessionwardError('forbidden', `This route needs ${needs}.`);
}

@Injectable()
export class CallerGuard implements CanActivate {
  constructor(
    private readonly strategy: BearerStrategy,
    private readonly reflector: Reflector,
    private readonly transport: TokenTransport,
    private readonly proofs: ProofReader,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const audience = this.reflector.get<Audience | undefined>(AUDIENCE, context.getHandler());
    if (!audience) throw new SessionwardError('forbidden', 'This route declares no caller.');
    await this.admit(context.getArgByIndex<FastifyReply>(1), audience);
    return true;
  }

  /** For a route that Nest does not serve. */
  admitUser(reply: FastifyReply): Promise<UserCaller> {
    return this.admit(reply, 'user') as Promise<UserCaller>;
  }

  private async admit(reply: FastifyReply, audience: Audience): Promise<Caller | undefined> {
    const { request } = reply;
    request.audience = audience;
    this.transport.admit(request);
    const { dpop } = request.headers;
    if (dpop !== undefined) request.proof = await this.proofs.read(reply, String(dpop));
    if (audience === 'anyone') return undefined;

    request.user = await this.strategy.identify(request);
    assertMember(request.user, audience);
    return request.user;
  }
}
