import { randomBytes, randomUUID } from 'node:crypto';
import type { OneTimeCode } from '../../../src/domain/codes/one-time-code.js';
import type { Factor } from '../../../src/domain/credentials/factor.js';
import type { Lockout } from '../../../src/domain/credentials/lockout.js';
import { learnHour } from '../../../src/domain/devices/active-hours.js';
import type { KnownDevice } from '../../../src/domain/devices/device.repository.js';
import type { HostMarks } from '../../../src/domain/hosts/host-times.js';
import type { SigningKey } from '../../../src/domain/keys/signing-key.js';
import type { RefreshChainState } from '../../../src/domain/sessions/refresh-chain.js';
import type { RefreshTokenState } from '../../../src/domain/sessions/refresh-token.js';
import type { SessionState } from '../../../src/domain/sessions/session-state.js';
import type { UserState } from '../../../src/domain/users/user.js';
import type { Delivery, Webhook } from '../../../src/domain/webhooks/webhook.js';

/** test/types checks this file, so a field that an entity gains must be given a value here. */
type Filled<Entity> = { [Field in keyof Entity]-?: NonNullable<Entity[Field]> };

let lastMs = Date.UTC(2030, 0, 1);

/** Later than any before it, so that two columns cannot be swapped unseen. */
export const time = (): Date => new Date((lastMs += 1001));
export const bytes = (): Buffer => randomBytes(32);

export const filledUser = (): Filled<UserState> => ({
  id: randomUUID(),
  source: 'built_in',
  email: `${randomUUID()}@example.com`,
  name: 'Zoë',
  role: 'support',
  tier: 'gold',
  passwordHash: 'current',
  previousPasswordHashes: ['older', 'oldest'],
  passwordChangedAt: time(),
  emailVerifiedAt: time(),
  emailSetByStaff: true,
  disabled: true,
  statusChangedAt: time(),
  lockedUntil: time(),
  unlockedAt: time(),
  ipDisplay: 'masked',
  alerts: false,
  alertedAt: [time(), time()],
  mustResetPassword: true,
  activeHours: learnHour(null, { atMs: time().getTime(), place: null, timezoneOffsetMinutes: 60 }),
  history: {
    fingerprints: [
      {
        software: 'Firefox',
        os: 'Linux',
        language: 'sv',
        screen: '800x600',
        timezoneOffsetMinutes: 60,
        deviceId: randomUUID(),
      },
    ],
    places: [
      {
        countryCode: 'SE',
        latitude: 58.4,
        longitude: 15.6,
        accuracyRadiusKm: 20,
        network: '192.0.2.0/24',
        atMs: time().getTime(),
        deviceId: randomUUID(),
      },
    ],
  },
  createdAt: time(),
});

export const filledSession = (userId: string): Filled<SessionState> => ({
  id: randomUUID(),
  userId,
  deviceId: randomUUID(),
  name: 'Work phone',
  userAgent: 'Notes/3.1',
  device: {
    type: 'mobile',
    browser: 'Chrome',
    browserVersion: '120',
    os: 'Android',
    osVersion: '14',
    brand: 'Google',
    model: 'Pixel',
    app: 'Notes',
    appVersion: '3.1',
    language: 'sv',
    screen: '400x900',
    timezoneOffsetMinutes: 60,
    shown: { browser: 'Chromium' },
  },
  ipAddress: '192.0.2.7',
  place: {
    city: 'Linköping',
    region: 'Östergötland',
    country: 'Sweden',
    countryCode: 'SE',
    latitude: 58.4,
    longitude: 15.6,
    accuracyRadiusKm: 20,
    timezone: 'Europe/Stockholm',
    isp: 'Example Net',
  },
  authMethods: ['password', 'totp'],
  claims: { team_id: 7 },
  risk: { level: 'medium', signals: ['new_device', 'new_location'] },
  rotationCount: 3,
  idleTimeoutMs: 90_000,
  createdAt: time(),
  authenticatedAt: time(),
  locatedAt: time(),
  lastActivity: time(),
  revokedAt: time(),
  revokedBy: 'user',
  revokedReason: 'user_logout',
  accessExpiresAt: time(),
  expiresAt: time(),
  absoluteExpiresAt: time(),
  remember: false,
  claimsVersion: 7,
  binding: 'dpop',
  bindingKey: 'a-thumbprint',
  hostDeadline: time(),
  trustedUntil: time(),
});

export const filledRefreshToken = (sessionId: string): Filled<RefreshTokenState> => ({
  hash: bytes(),
  sessionId,
  generation: 3,
  salt: bytes(),
  spentAt: time(),
  answeredKeys: ['first', 'second'],
});

export const filledRefreshChain = (sessionId: string): Filled<RefreshChainState> => ({
  sessionId,
  generation: 3,
  hash: bytes(),
  salt: bytes(),
  spendings: [[2, time().getTime()]],
  answeredKeys: ['first', 'second'],
});

export const filledDevice = (userId: string): Filled<KnownDevice> => ({
  id: randomUUID(),
  userId,
  tokenHash: bytes(),
  sharedTokenHash: bytes(),
  createdAt: time(),
  lastSignInAt: time(),
  trustedUntil: time(),
});

export const filledCode = (userId: string): Filled<OneTimeCode<'transfer'>> => ({
  hash: bytes(),
  purpose: 'transfer',
  userId,
  data: { sessionId: randomUUID() },
  expiresAt: time(),
});

export const filledFactor = (userId: string): Filled<Factor<'passkey'>> => ({
  id: randomUUID(),
  userId,
  kind: 'passkey',
  key: randomUUID(),
  name: 'Blue key',
  deviceId: randomUUID(),
  data: { publicKey: randomUUID(), counter: 4, transports: ['usb'], doubt: { appId: 'example.com' } },
  createdAt: time(),
  lastUsedAt: time(),
});

export const filledLockout = (): Filled<Lockout> => ({
  account: randomUUID(),
  counter: 'password',
  failures: 4,
  locks: 2,
  updatedAt: time(),
  lockedUntil: time(),
});

export const filledHostMarks = (): Filled<HostMarks> => ({
  passwordChangedAt: time(),
  statusChangedAt: time(),
  disabled: true,
  deletedAt: time(),
});

export const filledSigningKey = (): Filled<SigningKey> => ({
  id: randomUUID(),
  sealedPrivateKey: bytes(),
  createdAt: time(),
  signsFrom: time(),
  withdrawnAt: time(),
  expiresAt: time(),
});

export const filledWebhook = (): Filled<Webhook> => ({
  id: randomUUID(),
  url: 'https://example.com/hook',
  events: ['session.created', 'session.revoked'],
  sealedSecret: bytes(),
  createdAt: time(),
  disabledAt: time(),
});

export const filledDelivery = (): Filled<Delivery> => ({
  id: randomUUID(),
  eventId: randomUUID(),
  eventType: 'session.created',
  status: 'failed',
  attempts: 5,
  lastStatusCode: 410,
  lastError: 'Gone',
  createdAt: time(),
  lastAttemptAt: time(),
});
