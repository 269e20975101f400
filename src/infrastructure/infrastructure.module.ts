import { type DynamicModule, Module, type Provider } from '@nestjs/common';
import { JwtModule } from '@nestjs/jwt';
import { AuditQueries } from '../application/audit/ports/audit-queries.js';
import { Broker } from '../application/broker/ports/broker.js';
import { BreachedPasswords } from '../application/credentials/ports/breached-passwords.js';
import { FactorQueries } from '../application/credentials/ports/factor-queries.js';
import { PasswordHasher } from '../application/credentials/ports/password-hasher.js';
import { PasswordStrength } from '../application/credentials/ports/password-strength.js';
import { WebAuthn } from '../application/credentials/ports/web-authn.js';
import { DeviceReader } from '../application/devices/ports/device-reader.js';
import { LocationData } from '../application/devices/ports/location-data.js';
import { Locator } from '../application/devices/ports/locator.js';
import { ImportQueries } from '../application/imports/ports/import-queries.js';
import { Clock, JobQueue, UnitOfWork, Vault } from '../application/kernel/index.js';
import { AccessTokens } from '../application/keys/ports/access-tokens.js';
import { KeyRing } from '../application/keys/ports/key-ring.js';
import { RateCounter } from '../application/limits/ports/rate-counter.js';
import { Mailer } from '../application/mail/ports/mailer.js';
import { HealthProbe } from '../application/operations/ports/health-probe.js';
import { Statistics } from '../application/operations/ports/statistics.js';
import { ExportQueries } from '../application/privacy/ports/export-queries.js';
import { Retention } from '../application/privacy/ports/retention.js';
import { ProviderMessages } from '../application/providers/ports/provider-messages.js';
import { RevocationFeed } from '../application/revocations/ports/revocation-feed.js';
import { SessionCache } from '../application/revocations/ports/session-cache.js';
import { CalmRefreshes } from '../application/sessions/ports/calm-refreshes.js';
import { MassRevocations } from '../application/sessions/ports/mass-revocations.js';
import { ProofSignatures } from '../application/sessions/ports/proof-signatures.js';
import { SessionEndings } from '../application/sessions/ports/session-endings.js';
import { SessionQueries } from '../application/sessions/ports/session-queries.js';
import { SpentProofs } from '../application/sessions/ports/spent-proofs.js';
import { Timeouts } from '../application/sessions/ports/timeouts.js';
import { IdentityProviders } from '../application/sign-in/ports/identity-providers.js';
import { UserQueries } from '../application/users/ports/user-queries.js';
import { WebhookDeliveries } from '../application/webhooks/ports/webhook-deliveries.js';
import { WebhookSender } from '../application/webhooks/ports/webhook-sender.js';
import { Settings } from '../config/settings.js';
import { ReconnectingBroker } from './broker/reconnecting.broker.js';
import { JoseProofSignatures } from './crypto/jose.proof-signatures.js';
import { JwtAccessTokens } from './crypto/jwt.access-tokens.js';
import { RootKeyVault } from './crypto/root-key.vault.js';
import { StoredKeyRing } from './crypto/stored.key-ring.js';
import { HeaderDeviceReader } from './device/header-device.reader.js';
import { MaxmindLocationData } from './geo/maxmind.location-data.js';
import { MmdbLocator } from './geo/mmdb.locator.js';
import { FileMailer } from './mail/file.mailer.js';
import { SmtpMailer } from './mail/smtp.mailer.js';
import { MemoryRateCounter } from './memory/memory.rate-counter.js';
import { MemorySpentProofs } from './memory/memory.spent-proofs.js';
import { noSessionCache } from './memory/no.session-cache.js';
import { OpenIdProviders } from './oidc/open-id.providers.js';
import { SignedProviderMessages } from './oidc/signed.provider-messages.js';
import { Argon2Hasher } from './passwords/argon2.hasher.js';
import { PwnedPasswords } from './passwords/pwned-passwords.js';
import { ZxcvbnStrength } from './passwords/zxcvbn.strength.js';
import { PostgresAuditQueries } from './postgres/audit/audit.queries.js';
import { PostgresFactorRepository } from './postgres/credentials/factor.repository.js';
import { PostgresImportQueries } from './postgres/imports/import.queries.js';
import { PostgresJobQueue } from './postgres/kernel/job.queue.js';
import { PostgresUnitOfWork } from './postgres/kernel/unit-of-work.js';
import { PostgresHealthProbe } from './postgres/operations/health.probe.js';
import { Installation } from './postgres/operations/installation.js';
import { PostgresStatistics } from './postgres/operations/statistics.js';
import type { Storage } from './postgres/operations/storage.js';
import { Database } from './postgres/plumbing/index.js';
import { PostgresExportQueries } from './postgres/privacy/export.queries.js';
import { PostgresRetention } from './postgres/privacy/retention.js';
import { PostgresRevocationFeed } from './postgres/revocations/revocation.feed.js';
import { PostgresCalmRefreshes } from './postgres/sessions/calm-refreshes.js';
import { PostgresMassRevocations } from './postgres/sessions/mass-revocation.sweeper.js';
import { PostgresSessionEndings } from './postgres/sessions/session.endings.js';
import { PostgresSessionQueries } from './postgres/sessions/session.queries.js';
import { PostgresTimeouts } from './postgres/sessions/timeout.sweeper.js';
import { PostgresUserQueries } from './postgres/users/user.queries.js';
import { PostgresWebhookDeliveries } from './postgres/webhooks/webhook.deliveries.js';
import { RedisLink } from './redis/redis-link.js';
import { RedisRateCounter } from './redis/redis.rate-counter.js';
import { RedisSessionCache } from './redis/redis.session-cache.js';
import { RedisSpentProofs } from './redis/redis.spent-proofs.js';
import { SimpleWebAuthn } from './webauthn/simple.web-authn.js';
import { HttpWebhookSender } from './webhooks/http.webhook-sender.js';

const systemClock: Clock = { now: () => new Date() };

/** Which adapter stands behind each port, in the order of the stack. */
@Module({})
export class InfrastructureModule {
  static with(settings: Settings, { database, installation }: Storage, clock = systemClock): DynamicModule {
    const vault = new RootKeyVault(installation.rootKey);
    const { redis, mail } = settings;
    const link = redis && new RedisLink(redis);
    const local = new MemoryRateCounter();
    const spentHere = new MemorySpentProofs(clock);
    const providers: Provider[] = [
      { provide: Settings, useValue: settings },
      { provide: Database, useValue: database },
      { provide: Installation, useValue: installation },
      { provide: RedisLink, useValue: link },
      // kernel
      { provide: Clock, useValue: clock },
      { provide: UnitOfWork, useClass: PostgresUnitOfWork },
      { provide: JobQueue, useClass: PostgresJobQueue },
      { provide: Vault, useValue: vault },
      // limits
      { provide: RateCounter, useValue: link ? new RedisRateCounter(link, vault, local) : local },
      // devices
      { provide: DeviceReader, useClass: HeaderDeviceReader },
      { provide: Locator, useClass: MmdbLocator },
      { provide: LocationData, useClass: MaxmindLocationData },
      // users
      { provide: UserQueries, useClass: PostgresUserQueries },
      // mail
      { provide: Mailer, useValue: mail.smtpUrl ? new SmtpMailer(mail.smtpUrl, settings) : new FileMailer(settings) },
      // audit
      { provide: AuditQueries, useClass: PostgresAuditQueries },
      // keys
      StoredKeyRing,
      { provide: KeyRing, useExisting: StoredKeyRing },
      { provide: AccessTokens, useClass: JwtAccessTokens },
      // revocations
      { provide: RevocationFeed, useClass: PostgresRevocationFeed },
      { provide: SessionCache, useValue: link ? new RedisSessionCache(link) : noSessionCache },
      // sessions
      { provide: SessionQueries, useClass: PostgresSessionQueries },
      { provide: SessionEndings, useClass: PostgresSessionEndings },
      { provide: CalmRefreshes, useClass: PostgresCalmRefreshes },
      { provide: MassRevocations, useClass: PostgresMassRevocations },
      { provide: Timeouts, useClass: PostgresTimeouts },
      { provide: ProofSignatures, useClass: JoseProofSignatures },
      { provide: SpentProofs, useValue: link ? new RedisSpentProofs(link, spentHere) : spentHere },
      // credentials
      { provide: FactorQueries, useValue: new PostgresFactorRepository(database) },
      { provide: PasswordHasher, useClass: Argon2Hasher },
      { provide: PasswordStrength, useClass: ZxcvbnStrength },
      { provide: BreachedPasswords, useClass: PwnedPasswords },
      { provide: WebAuthn, useClass: SimpleWebAuthn },
      // webhooks
      { provide: WebhookDeliveries, useClass: PostgresWebhookDeliveries },
      { provide: WebhookSender, useClass: HttpWebhookSender },
      // broker
      { provide: Broker, useValue: new ReconnectingBroker(settings.broker) },
      // sign-in
      OpenIdProviders,
      { provide: IdentityProviders, useExisting: OpenIdProviders },
      // imports
      { provide: ImportQueries, useClass: PostgresImportQueries },
      // providers
      { provide: ProviderMessages, useClass: SignedProviderMessages },
      // privacy
      { provide: ExportQueries, useClass: PostgresExportQueries },
      { provide: Retention, useClass: PostgresRetention },
      // operations
      { provide: HealthProbe, useClass: PostgresHealthProbe },
      { provide: Statistics, useClass: PostgresStatistics },
    ];
    return {
      module: InfrastructureModule,
      global: true,
      imports: [JwtModule.register({})],
      providers,
      exports: providers,
    };
  }
}
