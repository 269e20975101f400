import { Injectable } from '@nestjs/common';
import type { Page, PageReader, PageRequest } from '../../../application/kernel/index.js';
import type { ExportQueries } from '../../../application/privacy/ports/export-queries.js';
import type { SessionState } from '../../../domain/sessions/session-state.js';
import { all, Database, decodeCursor, pageOf, type Sql, sql } from '../plumbing/index.js';
import { newestSessions } from '../sessions/session.search.js';

/** The tables that hang off a user, with the columns that an export may show. `position` is unique, and is not shown. */
function exportable(id: string): Record<string, Sql> {
  return {
    devices: sql`
      SELECT id AS position, id, created_at, last_sign_in_at, trusted_until FROM devices WHERE user_id = ${id}`,
    risk_history: sql`
      SELECT id AS position, history, active_hours, alerted_at, must_reset_password FROM users WHERE id = ${id}`,
    session_details: sql`SELECT id AS position, id, device_id, device, claims FROM sessions WHERE user_id = ${id}`,
    staff_actions: sql`
      SELECT (type, ip_address, device)::text AS position, * FROM (
        SELECT type, ip_address, data ->> 'actor_device' AS device, count(*), max(occurred_at) AS last_at
        FROM audit_events WHERE actor_type = 'admin' AND actor_id = ${id} GROUP BY 1, 2, 3) actions`,
    factors: sql`
      SELECT id AS position, id, kind, key, name, device_id, created_at, last_used_at FROM factors WHERE user_id = ${id}`,
    password_resets: sql`SELECT user_id AS position, reset_at FROM password_resets WHERE user_id = ${id}`,
    provider_sign_ins: sql`
      SELECT id AS position, session_id, provider, issuer, subject, sids
      FROM sessions JOIN provider_sign_ins ON session_id = id WHERE user_id = ${id}`,
    pending_codes: sql`SELECT hash AS position, purpose, expires_at FROM one_time_codes WHERE user_id = ${id}`,
    other_emails: sql`
      SELECT (email, status)::text AS position, email, status, max(expires_at) AS until FROM (
        SELECT coalesce(data ->> 'email', data #>> '{left,email}') AS email, expires_at,
          CASE purpose WHEN 'email_change' THEN 'requested' ELSE 'reserved' END AS status
        FROM one_time_codes WHERE user_id = ${id}) emails
      WHERE email IS NOT NULL GROUP BY email, status`,
    webhook_deliveries: sql`
      SELECT id AS position, id, webhook_id, event_id, event_type, payload, status, attempts, last_attempt_at, created_at
      FROM webhook_deliveries WHERE user_id = ${id} AND NOT user_erased`,
  };
}

@Injectable()
export class PostgresExportQueries implements ExportQueries {
  constructor(private readonly db: Database) {}

  sessions(userId: string, page: PageRequest): Promise<Page<SessionState>> {
    return newestSessions(this.db, sql`user_id = ${userId}`, page);
  }

  records(userId: string): Record<string, PageReader<object>> {
    return Object.fromEntries(
      Object.entries(exportable(userId)).map(([name, select]) => [name, (page) => this.page(select, page)]),
    );
  }

  private async page(select: Sql, page: PageRequest): Promise<Page<object>> {
    const [after] = decodeCursor(page.cursor, /[^]/);
    const rows = await this.db.rows<{ cursor: string; record: object }>(sql`
      SELECT position::text AS cursor, to_jsonb(found) - 'position' AS record
      FROM (
        SELECT * FROM (${select}) exportable WHERE ${all(after && sql`position > ${after}`)}
        ORDER BY position LIMIT ${page.limit + 1}
      ) found ORDER BY position`);
    const { items, nextCursor } = pageOf(rows, page, ({ cursor }) => [cursor]);
    return { items: items.map(({ record }) => record), nextCursor };
  }
}
