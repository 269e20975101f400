import { randomUUID } from 'node:crypto';
import type { DynamicModule, LoggerService } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyReply } from 'fastify';
import { Clock } from '../../application/kernel/index.js';
import { StartupError } from '../../config/environment.js';
import type { Settings } from '../../config/settings.js';
import { Metrics } from './operations/metrics.js';
import { registerPages } from './pages/pages.js';
import { BoundCookies } from './pipeline/browsers/bound-cookies.js';
import { registerCors } from './pipeline/browsers/cors.js';
import { TokenTransport } from './pipeline/browsers/token-transport.js';
import { registerHooks, securityHeaders } from './pipeline/hooks.js';
import { registerBodyParsers } from './pipeline/input/body-parsers.js';
import { registerOpenApi } from './pipeline/output/openapi.js';
import { sendProblem } from './pipeline/output/problem.js';
import { VerifyRoute } from './sessions/verify.route.js';

export async function createHttpServer(
  root: DynamicModule,
  settings: Settings,
  logger: LoggerService,
): Promise<NestFastifyApplication> {
  const prefix = new URL(settings.publicUrl).pathname.replace(/\/$/, '');
  const adapter = new FastifyAdapter({
    bodyLimit: 64 * 1024,
    requestTimeout: 30_000,
    // Nothing here is Express-style middleware, and its hook would run for every request.
    skipMiddie: true,
    // A request that slips in while draining is served. Fastify's own 503 would not be a problem document.
    return503OnClosing: false,
    // A host's user id has up to 255 characters, each up to 12 once percent-encoded.
    routerOptions: { maxParamLength: 255 * 12 },
    genReqId: () => randomUUID(),
    frameworkErrors: (error: Error, _request: unknown, reply: FastifyReply) =>
      sendProblem(reply.headers(securityHeaders(settings)), error),
    // A proxy may pass PUBLIC_URL's path on or strip it. Both work.
    ...(prefix && {
      rewriteUrl: ({ url = '/' }) => (`${url}/`.startsWith(`${prefix}/`) ? url.slice(prefix.length) || '/' : url),
    }),
  });
  const app = await NestFactory.create<NestFastifyApplication>(root, adapter, {
    logger,
    bodyParser: false,
    abortOnError: false,
  });

  const fastify = app.getHttpAdapter().getInstance();
  registerHooks(fastify, settings, app.get(Clock), app.get(Metrics));
  registerCors(fastify, settings);
  app.get(BoundCookies).register(fastify);
  app.get(TokenTransport).register(fastify);
  registerBodyParsers(fastify);
  app.get(VerifyRoute).register(fastify);
  registerOpenApi(app, fastify, settings);
  await registerPages(app, prefix, settings.brand);
  return app;
}

export async function listen(app: NestFastifyApplication, { host, port }: Settings): Promise<void> {
  try {
    await app.listen(port, host);
  } catch (error) {
    const { syscall, message } = error as NodeJS.ErrnoException;
    const aboutAddress = syscall === 'listen' || syscall === 'getaddrinfo';
    throw aboutAddress ? new StartupError(`HOST and PORT name an address that cannot be used: ${message}`) : error;
  }
}
