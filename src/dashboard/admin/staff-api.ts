import type { EventList, Query, Session, User } from 'sessionward-sdk';
import { client } from '../client.js';
import { sensitively } from '../entry/reauthenticate.js';
import type { Batch } from '../ui/paged-list.js';

export type UserSummary = Pick<User, 'id' | 'email' | 'name'>;

export interface OwnedSession extends Session {
  user: UserSummary;
}

export interface AuditList extends EventList {
  users: UserSummary[];
}

export const ROLES: Record<User['role'], string> = { user: 'User', support: 'Support', admin: 'Admin' };

export interface Tally {
  name: string | null;
  count: number;
}

export type Revoker = NonNullable<Session['revoked_by']>;

export interface Stats {
  users: number;
  active_sessions: number;
  sessions_per_user: { average: number; max: number };
  duration_seconds: { average: number; median: number };
  device_types: Tally[];
  countries: Tally[];
  revocations_per_day: ({ date: string } & Record<Revoker, number>)[];
}

export interface Webhook {
  id: string;
  url: string;
  events: string[] | null;
  created_at: string;
  disabled_at: string | null;
}

export interface Delivery {
  id: string;
  event_id: string;
  event_type: string;
  status: 'pending' | 'delivered' | 'failed';
  attempts: number;
  last_status_code: number | null;
  last_error: string | null;
  last_attempt_at: string | null;
  created_at: string;
}

export function staffGet<T>(path: string, query?: Query): Promise<T> {
  return client.call('GET', `/admin${path}`, { query });
}

/** The note goes into the audit trail. */
export function staffChange<T = void>(method: string, path: string, note: string, body?: object): Promise<T> {
  return sensitively(() => client.call<T>(method, `/admin${path}`, { query: { note }, body }));
}

/** For a `PagedList` of the answer's member `name`. */
export function staffPages<T>(path: string, name: string, query?: Query): (cursor: string | null) => Promise<Batch<T>> {
  return async (cursor) => {
    const page = await staffGet<Record<string, unknown>>(path, { ...query, cursor, limit: 20 });
    return { items: page[name] as T[], next: page.next_cursor as string | null };
  };
}

export function userPath(id: string): string {
  return `/users/${encodeURIComponent(id)}`;
}

/** The id goes in the query, as a host's ids can hold anything. */
export function userPage(id: string): string {
  return `admin?user=${encodeURIComponent(id)}`;
}

export function sessionsPage(filters: Record<string, string>): string {
  return `admin/sessions?${new URLSearchParams(filters).toString()}`;
}

export function auditPage(filters: Record<string, string>): string {
  return `admin/audit?${new URLSearchParams(filters).toString()}`;
}

/** What one home or office is usually given. */
export function networkOf(address: string): string {
  // Retention has already cut an old address down to its network.
  if (address.includes('/')) return address;
  return address.includes(':') ? `${address}/64` : address.replace(/\d+$/, '0/24');
}

export function labelOf({ id, email }: UserSummary): string {
  return email ?? id;
}

export function goesBy({ id, email }: UserSummary, text: string): boolean {
  return id === text || email?.toLowerCase() === text.toLowerCase();
}
