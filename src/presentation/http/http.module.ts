import { Module } from '@nestjs/common';
import { APP_FILTER, APP_GUARD, APP_PIPE } from '@nestjs/core';
import { ThrottlerModule } from '@nestjs/throttler';
import { LimitsModule } from '../../application/limits/limits.module.js';
import { RateCounter } from '../../application/limits/ports/rate-counter.js';
import { RevocationsModule } from '../../application/revocations/revocations.module.js';
import { SessionsModule } from '../../application/sessions/sessions.module.js';
import { AdminUsersController } from './accounts/admin-users.controller.js';
import { AlertsController } from './accounts/alerts.controller.js';
import { MeController } from './accounts/me.controller.js';
import { PasswordResetsController } from './accounts/password-resets.controller.js';
import { RegistrationController } from './accounts/registration.controller.js';
import { AuditController } from './audit/audit.controller.js';
import { FactorsController } from './credentials/factors.controller.js';
import { HostsController } from './hosts/hosts.controller.js';
import { JwksController } from './keys/jwks.controller.js';
import { KeysController } from './keys/keys.controller.js';
import { HealthController } from './operations/health.controller.js';
import { MetricsController } from './operations/metrics.controller.js';
import { Metrics } from './operations/metrics.js';
import { StatsController } from './operations/stats.controller.js';
import { ConfigController } from './pages/config.controller.js';
import { BoundCookies } from './pipeline/browsers/bound-cookies.js';
import { Cookies } from './pipeline/browsers/cookies.js';
import { TokenTransport } from './pipeline/browsers/token-transport.js';
import { BearerStrategy } from './pipeline/callers/bearer.strategy.js';
import { CallerGuard } from './pipeline/callers/caller.guard.js';
import { ProofReader } from './pipeline/callers/proof-reader.js';
import { RateLimitGuard, throttlerStorage } from './pipeline/callers/rate-limit.guard.js';
import { ValidationPipe } from './pipeline/input/validation.pipe.js';
import { ProblemFilter } from './pipeline/output/problem.js';
import { PrivacyController } from './privacy/privacy.controller.js';
import { ProviderMessagesController } from './providers/provider-messages.controller.js';
import { RevocationsController } from './revocations/revocations.controller.js';
import { AdminSessionsController } from './sessions/admin-sessions.controller.js';
import { BrowserBindingController } from './sessions/browser-binding.controller.js';
import { SessionPresenter } from './sessions/session.presenter.js';
import { SessionsController } from './sessions/sessions.controller.js';
import { StreamController } from './sessions/stream.controller.js';
import { TokensController } from './sessions/tokens.controller.js';
import { VerifyRoute } from './sessions/verify.route.js';
import { MagicLinksController } from './sign-in/magic-links.controller.js';
import { OidcController } from './sign-in/oidc.controller.js';
import { SignInController } from './sign-in/sign-in.controller.js';
import { WebhooksController } from './webhooks/webhooks.controller.js';

@Module({
  imports: [
    LimitsModule,
    RevocationsModule,
    SessionsModule,
    ThrottlerModule.forRootAsync({
      inject: [RateCounter],
      // The guard supplies each route's own limit and window.
      useFactory: (counter: RateCounter) => ({
        throttlers: [{ limit: 0, ttl: 0 }],
        storage: throttlerStorage(counter),
      }),
    }),
  ],
  // In the order of the stack.
  controllers: [
    AuditController,
    JwksController,
    KeysController,
    RevocationsController,
    SessionsController,
    StreamController,
    AdminSessionsController,
    TokensController,
    BrowserBindingController,
    FactorsController,
    WebhooksController,
    SignInController,
    MagicLinksController,
    OidcController,
    RegistrationController,
    MeController,
    PasswordResetsController,
    AlertsController,
    AdminUsersController,
    HostsController,
    ProviderMessagesController,
    PrivacyController,
    HealthController,
    MetricsController,
    StatsController,
    ConfigController,
  ],
  providers: [
    BearerStrategy,
    BoundCookies,
    CallerGuard,
    Cookies,
    ProofReader,
    TokenTransport,
    SessionPresenter,
    Metrics,
    VerifyRoute,
    // In this order, because limits count by caller.
    { provide: APP_GUARD, useExisting: CallerGuard },
    { provide: APP_GUARD, useClass: RateLimitGuard },
    { provide: APP_PIPE, useClass: ValidationPipe },
    { provide: APP_FILTER, useClass: ProblemFilter },
  ],
})
export class HttpModule {}
