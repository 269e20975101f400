import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { isUnusualTime, type Moment } from '../../domain/devices/active-hours.js';
import { assess } from '../../domain/devices/assess.js';
import type { Client, NamedClient } from '../../domain/devices/client.js';
import type { KnownDevice } from '../../domain/devices/device.repository.js';
import { fingerprintOf } from '../../domain/devices/fingerprint.js';
import { type History, learn } from '../../domain/devices/history.js';
import type { Risk } from '../../domain/devices/risk.js';
import type { Sighting } from '../../domain/devices/sighting.js';
import { isTrusted, type SessionState } from '../../domain/sessions/session-state.js';
import type { Session } from '../../domain/sessions/session.js';
import type { User } from '../../domain/users/user.js';
import { ClientReader } from '../devices/client-reader.js';
import { addressBucket, digest, randomToken, type Transaction, Vault } from '../kernel/index.js';
import { SessionsSettings } from './sessions.settings.js';

interface Recognition {
  device: KnownDevice;
  token: string;
  isKnown: boolean;
}

/** All that is known of a sign-in before it is let in. */
export interface Arrival extends Recognition {
  client: NamedClient;
  liveSessions: Session[];
  moment: Moment;
  risk: Risk;
  /** Null unless the device is trusted now. */
  trustedUntil: Date | null;
  /** The user's, should the sign-in go ahead. */
  history: History;
}

/** Gathers what `assess` needs. */
@Injectable()
export class RiskAssessor {
  constructor(
    private readonly settings: SessionsSettings,
    private readonly clients: ClientReader,
    private readonly vault: Vault,
  ) {}

  async atSignIn(tx: Transaction, user: User, now: Date): Promise<Arrival> {
    const client = this.clients.read(tx.origin);
    const recognition = await recognizeDevice(tx, user.id, now);
    const liveSessions = await tx.sessions.findLive(user.id, now);
    const { history, activeHours } = user.state;
    const moment = this.moment(client, now);
    const { id, trustedUntil } = recognition.device;

    const seen = [...this.sightingsOf(liveSessions), ...(history?.places ?? [])];
    const risk = assess(
      {
        device: client.device,
        sighting: moment.place,
        history,
        elsewhere: this.sightingsOf(liveSessions, id),
        lastSeen: seen.reduce<Sighting | null>((last, other) => (last && last.atMs > other.atMs ? last : other), null),
        occasion: {
          type: 'sign_in',
          hasDeviceToken: recognition.isKnown,
          isUnusualTime: isUnusualTime(activeHours, moment),
        },
      },
      { weighsTime: this.settings.weighsUnusualTime },
    );
    return {
      ...recognition,
      client,
      liveSessions,
      moment,
      risk,
      history: this.learned(user, id, client, now),
      trustedUntil: isTrusted(recognition.device, now) ? trustedUntil : null,
    };
  }

  async atRefresh(tx: Transaction, user: User, session: SessionState, client: Client, now: Date): Promise<Risk> {
    const sighting = client.ipAddress === session.ipAddress ? null : this.sighting(client, now);
    if (!sighting) return this.inPlace(user, session, client);
    return assess({
      device: client.device,
      sighting,
      history: user.state.history,
      elsewhere: this.sightingsOf(await tx.sessions.findLive(user.id, now), session.deviceId),
      // A detour through an address that has no place must not wipe out the journey.
      lastSeen: this.sighting(session, session.locatedAt) ?? user.state.history?.places[0] ?? null,
      occasion: { type: 'refresh', previousDevice: session.device },
    });
  }

  /** A refresh that shows no new place, as most do, is judged by its device and costs no query. */
  inPlace(user: User, session: SessionState, { device }: Client): Risk {
    const occasion = { type: 'refresh', previousDevice: session.device } as const;
    return assess({ device, sighting: null, history: user.state.history, elsewhere: [], lastSeen: null, occasion });
  }

  /** The user's history, with this device and place familiar. */
  learned(user: User, deviceId: string | null, client: Client, now: Date): History {
    return learn(user.state.history, deviceId, fingerprintOf(client.device), this.sighting(client, now));
  }

  moment(client: Client, now: Date): Moment {
    const { timezoneOffsetMinutes } = client.device;
    return { atMs: now.getTime(), place: this.sighting(client, now), timezoneOffsetMinutes };
  }

  private sightingsOf(sessions: Session[], exceptDeviceId?: string): Sighting[] {
    return sessions.flatMap(({ state }) =>
      state.deviceId === exceptDeviceId ? [] : (this.sighting(state, state.locatedAt) ?? []),
    );
  }

  private sighting({ ipAddress, place }: Client, at: Date | null): Sighting | null {
    if (!ipAddress || !place?.countryCode || !at) return null;
    const { countryCode, latitude, longitude, accuracyRadiusKm } = place;
    const network = this.vault.mac('pseudonym', addressBucket(ipAddress)).slice(0, 12);
    return { countryCode, latitude, longitude, accuracyRadiusKm, network, atMs: at.getTime() };
  }
}

/** Finds the device that the caller's device token stands for, or makes one for the caller to save. */
async function recognizeDevice(tx: Transaction, userId: string, now: Date): Promise<Recognition> {
  const presented = tx.origin.deviceToken;
  const known = presented ? await tx.devices.find(userId, digest(presented)) : null;
  if (presented && known) return { device: { ...known, lastSignInAt: now }, token: presented, isKnown: true };

  // People who share a browser share its one cookie. Replacing it would make strangers of all the others.
  const token = presented && (await tx.devices.isIssued(digest(presented))) ? presented : randomToken();
  const device = {
    id: randomUUID(),
    userId,
    tokenHash: digest(token),
    sharedTokenHash: null,
    trustedUntil: null,
    createdAt: now,
    lastSignInAt: now,
  };
  return { device, token, isKnown: false };
}
