import { Module } from '@nestjs/common';
import { ProviderSignInRepository } from '../../domain/sessions/provider-sign-in.repository.js';
import { RefreshTokenRepository } from '../../domain/sessions/refresh-token.repository.js';
import { SessionRepository } from '../../domain/sessions/session.repository.js';
import { AuditModule } from '../audit/audit.module.js';
import { DevicesModule } from '../devices/devices.module.js';
import { LimitsModule } from '../limits/limits.module.js';
import { RevocationsModule } from '../revocations/revocations.module.js';
import { ActivityRecorder } from './activity-recorder.js';
import { BrowserBinding } from './browser-binding.js';
import { FinishMassRevocationsHandler } from './commands/finish-mass-revocations.js';
import { FinishUpgradeHandler } from './commands/finish-upgrade.js';
import { ForgetEndedSessionsHandler } from './commands/forget-ended-sessions.js';
import { ProveBrowserHandler } from './commands/prove-browser.js';
import { RefreshSessionHandler } from './commands/refresh-session.js';
import { RevokeAllSessionsHandler } from './commands/revoke-all-sessions.js';
import { RevokeDeviceHandler } from './commands/revoke-device.js';
import { RevokeEverySessionHandler } from './commands/revoke-every-session.js';
import { RevokeSessionHandler } from './commands/revoke-session.js';
import { RevokeTokenHandler } from './commands/revoke-token.js';
import { StoreTimeoutsHandler } from './commands/store-timeouts.js';
import { TradeSessionTokenHandler } from './commands/trade-session-token.js';
import { UpdateSessionHandler } from './commands/update-session.js';
import { UnprovenAttempts } from './dpop/key-holders.js';
import { Proofs } from './dpop/proofs.js';
import { PasswordChangedHandler } from './handlers/password-changed.handler.js';
import { SessionRevokedHandler } from './handlers/session-revoked.handler.js';
import { CheckSessionHandler } from './queries/check-session.js';
import { ChooseRefreshTokenHandler } from './queries/choose-refresh-token.js';
import { GetSessionHandler } from './queries/get-session.js';
import { IntrospectTokenHandler } from './queries/introspect-token.js';
import { ListSessionsHandler } from './queries/list-sessions.js';
import { SearchSessionsHandler } from './queries/search-sessions.js';
import { ReauthTokens } from './reauth-tokens.js';
import { ChainedTokens } from './refresh/chained-tokens.js';
import { RefreshTokens } from './refresh/refresh-tokens.js';
import { Renewal } from './renewal.js';
import { RiskAssessor } from './risk-assessor.js';
import { SessionAccess } from './session-access.js';
import { SessionIssuer } from './session-issuer.js';
import { SessionTokens } from './session-tokens.js';
import { SessionWatch } from './session-watch.js';
import { SessionsSettings } from './sessions.settings.js';
import { TokenMinter } from './token-minter.js';
import { TradedTokens } from './traded-tokens.js';

declare module '../kernel/unit-of-work.js' {
  interface Transaction {
    readonly sessions: SessionRepository;
    readonly refreshTokens: RefreshTokenRepository;
    readonly providerSignIns: ProviderSignInRepository;
  }
}

@Module({
  imports: [LimitsModule, DevicesModule, AuditModule, RevocationsModule],
  providers: [
    SessionsSettings,
    ActivityRecorder,
    BrowserBinding,
    ChainedTokens,
    Proofs,
    ReauthTokens,
    RefreshTokens,
    Renewal,
    RiskAssessor,
    SessionAccess,
    SessionIssuer,
    SessionTokens,
    SessionWatch,
    TokenMinter,
    TradedTokens,
    UnprovenAttempts,
    FinishMassRevocationsHandler,
    FinishUpgradeHandler,
    ForgetEndedSessionsHandler,
    ProveBrowserHandler,
    RefreshSessionHandler,
    RevokeAllSessionsHandler,
    RevokeDeviceHandler,
    RevokeEverySessionHandler,
    RevokeSessionHandler,
    RevokeTokenHandler,
    StoreTimeoutsHandler,
    TradeSessionTokenHandler,
    UpdateSessionHandler,
    PasswordChangedHandler,
    SessionRevokedHandler,
    CheckSessionHandler,
    ChooseRefreshTokenHandler,
    GetSessionHandler,
    IntrospectTokenHandler,
    ListSessionsHandler,
    SearchSessionsHandler,
  ],
  exports: [
    BrowserBinding,
    Proofs,
    UnprovenAttempts,
    ReauthTokens,
    RiskAssessor,
    SessionAccess,
    SessionIssuer,
    SessionWatch,
    PasswordChangedHandler,
    CheckSessionHandler,
  ],
})
export class SessionsModule {}
