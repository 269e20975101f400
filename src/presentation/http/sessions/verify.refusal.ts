import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Settings } from '../../../config/settings.js';
import { SessionwardError } from '../../../domain/kernel/index.js';
import { returnAddress } from '../pipeline/browsers/return-address.js';
import { header } from '../pipeline/callers/caller.js';
import { askedFor } from '../pipeline/callers/visit.js';
import { sendProblem, STATUS_OF } from '../pipeline/output/problem.js';
import type { VerifyQuery } from './tokens.request.js';

/** Proxies take 8 kB in a request line or a header. */
const LONGEST_RETURN = 6000;

/** Shows a proxy's visitor the way to sign in. Only after a 401: signing in again would not mend a 403, but loop. */
export function refuseVisitor(reply: FastifyReply, error: unknown, settings: Settings): void {
  const { request } = reply;
  const isSignedOut = error instanceof SessionwardError && STATUS_OF[error.code] === 401;
  const mode = isSignedOut && (request.query as VerifyQuery).sign_in;
  if (mode === 'redirect' && isPageLoad(request)) return void reply.redirect(signInUrl(request, settings));
  if (mode === 'location') reply.header('location', signInUrl(request, settings));
  sendProblem(reply, error);
}

function signInUrl(request: FastifyRequest, settings: Settings): string {
  const page = `${settings.publicUrl}/account`;
  // Anybody can send a proxy's headers, which is harmless, as the address is checked.
  const url = returnAddress(askedFor(request), settings);
  if (!url) return page;
  const whole = encodeURIComponent(url.href);
  return `${page}?return_to=${whole.length <= LONGEST_RETURN ? whole : encodeURIComponent(url.origin)}`;
}

/** A script, an image or a frame cannot show the sign-in page, and a form's fields would be lost on the way. */
function isPageLoad(request: FastifyRequest): boolean {
  if (!['GET', 'HEAD'].includes(header(request, 'x-forwarded-method') ?? request.method)) return false;
  // Browsers name the destination only to secure origins.
  const destination = header(request, 'sec-fetch-dest');
  return destination ? destination === 'document' : (request.headers.accept ?? '').includes('text/html');
}
