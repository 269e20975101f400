import type { FastifyRequest } from 'fastify';
import { inNetworks, type Origin } from '../../../../application/kernel/index.js';
import type { Settings } from '../../../../config/settings.js';
import { ANONYMOUS } from '../../../../domain/kernel/index.js';
import { header } from './caller.js';

const DEVICE_HEADER = /^(user-agent$|sec-ch-ua|x-device-(?!token)|x-(app-version|screen-resolution|timezone-offset)$)/;

/** The visitor's own request, if a trusted proxy tells of one. A back end's address must not count as the user's move. */
export function visitOf(request: FastifyRequest, settings: Settings): Origin | undefined {
  if (!request.headers['x-forwarded-for']) return;
  const ipAddress = request.clientAddress;
  if (!ipAddress || !isFromProxy(request, settings) || inNetworks(ipAddress, settings.trustedProxies)) return;
  // It is kept after the answer has gone, so it holds no cookie or credential.
  const headers = Object.fromEntries(Object.entries(request.headers).filter(([name]) => DEVICE_HEADER.test(name)));
  return { actor: ANONYMOUS, arrivedAt: request.arrivedAt, ipAddress, headers };
}

export function isFromProxy(request: FastifyRequest, { trustedProxies }: Settings): boolean {
  return inNetworks(request.socket.remoteAddress ?? '', trustedProxies);
}

/** The address that a proxy's visitor asked for, as the headers have it. */
export function askedFor(request: FastifyRequest): string {
  // Each proxy of a chain may add its own.
  const first = (name: string): string | undefined => header(request, name)?.split(',')[0]?.trim();
  // Envoy keeps the visitor's Host, and appends their path.
  const envoy = request.routeOptions.config.pathFollowsQuery
    ? { host: request.host, uri: /\?[^/]*(.*)/.exec(request.url)?.[1] }
    : undefined;
  const host = first('x-forwarded-host') ?? envoy?.host ?? '';
  const uri = header(request, 'x-forwarded-uri') ?? envoy?.uri;
  const origin = `${first('x-forwarded-proto') ?? 'https'}://${host}`;
  // A visitor's own Host must not stand in for the path.
  return /^\w+:\/\/[^/\\?#]+$/.test(origin) ? origin + (uri?.startsWith('/') ? uri : '/') : '';
}
