import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import type { Finding } from '../application/operations/finding.js';
import type { BrokerSettings } from '../config/broker.js';
import type { Settings } from '../config/settings.js';
import type { OidcProvider } from '../config/sign-in.js';
import { DAY_MS, SECOND_MS } from '../domain/kernel/index.js';
import { inspectBroker } from './broker/reconnecting.broker.js';
import { inspectLocationData } from './geo/diagnosis.js';
import { SmtpMailer } from './mail/smtp.mailer.js';
import { inspectProvider } from './oidc/discovery.js';
import { findEmbeddedPostgres } from './postgres/embedded/embedded-postgres.js';
import {
  inspectDatabase,
  inspectInstallation,
  pendingMigrations,
  silentHosts,
} from './postgres/operations/diagnosis.js';
import { inspectRedis } from './redis/diagnosis.js';

/** The second is the most by which a token's times may be off. */
const CLOCK_LIMITS_MS = { warning: 2 * SECOND_MS, fault: 30 * SECOND_MS };
/** Networks change hands, so places go wrong by degrees. */
const FRESH_PLACES_DAYS = 180;

type Verdict = Omit<Finding, 'part'>;
type Check = [part: string, verdict: Promise<Verdict>];

const ok = (text: string): Verdict => ({ level: 'ok', text });
const warning = (text: string): Verdict => ({ level: 'warning', text });

/** Tries every outside part at once, and changes none. It sends a mail only to `mailTo`. */
export function examine(settings: Settings, mailTo?: string): Promise<Finding>[] {
  const checks: Check[] = [
    ['Database', database(settings)],
    ['Redis', redis(settings)],
    ...(settings.broker ? [['Broker', broker(settings.broker)] as Check] : []),
    ['Mail', mail(settings, mailTo)],
    ...settings.oidcProviders.map((each): Check => [`Provider ${each.id}`, provider(each)]),
    ['Locations', locations(settings)],
  ];
  return checks.map(([part, verdict]) =>
    verdict.then(
      (found) => ({ part, ...found }),
      (error: unknown) => ({ part, level: 'fault', text: (error as Error).message }),
    ),
  );
}

async function database(settings: Settings): Promise<Verdict> {
  const { databaseUrl, dataDir } = settings;
  const { exists, url } = databaseUrl ? { exists: true, url: databaseUrl } : await findEmbeddedPostgres(dataDir);
  if (!exists) return warning(`The first start makes a new one in ${dataDir}. If you expected data, check DATA_DIR.`);
  if (!url) return ok(`Embedded in ${dataDir}, and not running, so it was not tried.`);

  const { version, isPrimary, isPooled, clockAheadMs } = await inspectDatabase(url);
  if (!isPrimary)
    throw new Error(`PostgreSQL ${version} is a standby, or read-only. Name the primary in DATABASE_URL.`);
  const notice = await inspectInstallation(url, settings);
  const gapMs = Math.abs(clockAheadMs);
  const text = `PostgreSQL ${version}, primary, ${isPooled ? 'behind a pooler' : 'no pooler'}, clocks ${(gapMs / SECOND_MS).toFixed(1)} s apart.`;
  if (gapMs >= CLOCK_LIMITS_MS.warning)
    return { level: gapMs < CLOCK_LIMITS_MS.fault ? 'warning' : 'fault', text: `${text} Run NTP on both machines.` };
  const silent = await silentHosts(url);
  if (silent.length > 0) return warning(`${text} Start or correct what does not answer: ${silent.join(', ')}.`);
  const pending = await pendingMigrations(url, settings);
  if (pending.length === 0) return notice ? warning(`${text} ${notice}`) : ok(text);
  return warning(`${text} The next start, or "sessionward migrate", applies: ${pending.join(', ')}.`);
}

async function redis({ redis }: Settings): Promise<Verdict> {
  if (!redis) return ok('Not used: REDIS_URL is not set.');
  return ok(`Redis ${(await inspectRedis(redis)).version}, ${redis.mode}.`);
}

async function broker(settings: BrokerSettings): Promise<Verdict> {
  await inspectBroker(settings);
  return ok(`${settings.kind === 'amqp' ? 'RabbitMQ' : 'NATS JetStream'} at ${settings.url.host} lets us in.`);
}

async function mail(settings: Settings, to?: string): Promise<Verdict> {
  const { smtpUrl } = settings.mail;
  if (!smtpUrl && to) throw new Error('Set SMTP_URL to send a mail.');
  if (!smtpUrl) return warning(`Mail is only written to ${join(settings.dataDir, 'mail')}. Set SMTP_URL to send it.`);

  const mailer = new SmtpMailer(smtpUrl, settings);
  const { host } = new URL(smtpUrl);
  await mailer.verify();
  if (!to) return ok(`${host} lets us in. To send a mail too, add --mail-to <address>.`);
  const test = { to, subject: 'Mail works', intro: 'This is the test mail that "sessionward doctor" was asked for.' };
  await mailer.send(randomUUID(), test, AbortSignal.timeout(60 * SECOND_MS));
  return ok(`${host} has accepted a mail to ${to}.`);
}

async function provider(settings: OidcProvider): Promise<Verdict> {
  await inspectProvider(settings);
  return ok(`Discovered at ${settings.issuer}.`);
}

async function locations(settings: Settings): Promise<Verdict> {
  if (!settings.geoipEnabled) return ok('Turned off: GEOIP_DB_PATH is empty.');
  const cure =
    'Set MAXMIND_ACCOUNT_ID and MAXMIND_LICENSE_KEY and run "sessionward geoip update", or name a recent file in GEOIP_DB_PATH.';
  const data = await inspectLocationData(settings);
  if (!data) return warning(`There is no data, so sessions have no place. ${cure}`);
  const days = Math.max(0, Math.floor((Date.now() - data.builtAt.getTime()) / DAY_MS));
  const text = `${data.name}, ${days} days old.`;
  return days > FRESH_PLACES_DAYS ? warning(`${text} ${cure}`) : ok(text);
}
