import { domainToUnicode } from 'node:url';
import { Injectable } from '@nestjs/common';
import type { Page, PageRequest } from '../../../application/kernel/index.js';
import type { UserQueries, UserSummary } from '../../../application/users/ports/user-queries.js';
import { asciiDomain, normalizeEmail, respellDomain } from '../../../domain/users/email.js';
import type { IpDisplay, UserState } from '../../../domain/users/user.js';
import { SharedQueries } from '../../shared-queries.js';
import { PostgresDeviceRepository } from '../devices/device.repository.js';
import { all, Database, decodeCursor, pageOf, sql, type Sql } from '../plumbing/index.js';
import { builtInIds } from './built-in-accounts.js';

@Injectable()
export class PostgresUserQueries implements UserQueries {
  private readonly ipDisplays = new SharedQueries(async (ids: string[]) => {
    const rows = await this.db.prepared.rows<Pick<UserState, 'id' | 'ipDisplay'>>(
      sql`SELECT id, ip_display FROM users WHERE id = ANY(${ids})`,
    );
    return new Map(rows.map(({ id, ipDisplay }) => [id, ipDisplay]));
  });

  constructor(private readonly db: Database) {}

  find(id: string): Promise<UserState | null> {
    return this.db.row(sql`SELECT * FROM users WHERE id = ${id}`);
  }

  async findBuiltIn(email: string): Promise<UserState | null> {
    const [id = ''] = await builtInIds(this.db, email);
    return this.find(id);
  }

  summaries(ids: string[]): Promise<UserSummary[]> {
    return this.db.prepared.rows(sql`SELECT id, email, name FROM users WHERE id = ANY(${ids})`);
  }

  async knownDeviceId(userId: string, tokenHash: Uint8Array): Promise<string | null> {
    return (await new PostgresDeviceRepository(this.db).find(userId, tokenHash))?.id ?? null;
  }

  async ipDisplay(id: string): Promise<IpDisplay> {
    return (await this.ipDisplays.join(id)).get(id) ?? 'hidden';
  }

  async search(text: string, page: PageRequest): Promise<Page<UserState>> {
    const [afterId] = decodeCursor(page.cursor, /[^]/);
    const ascii = respellDomain(normalizeEmail(text), asciiDomain);
    const unicode = ascii.includes('xn--') ? respellDomain(ascii, domainToUnicode) : ascii;
    const spellings = [...new Set([text, ascii, unicode])].filter(Boolean);
    const holdsText = all(
      isBeyondTrigrams(text) && mayHold(spellings),
      sql`(email ILIKE ANY(${spellings.map(containing)}) OR name ILIKE ${containing(text)})`,
    );
    const ids = [text, ...(await builtInIds(this.db, text))];
    const wanted = all(text && sql`(id = ANY(${ids}) OR ${holdsText})`, afterId && sql`id > ${afterId}`);
    const rows = await this.db.rows<UserState>(
      sql`SELECT * FROM users WHERE ${wanted} ORDER BY id LIMIT ${page.limit + 1}`,
    );
    return pageOf(rows, page, ({ id }) => [id]);
  }
}

function containing(text: string): string {
  return `%${text.replace(/[\\%_]/g, '\\$&')}%`;
}

/** ASCII without three letters or digits in a row. The index may have nothing to look up, and then every user is read. */
function isBeyondTrigrams(text: string): boolean {
  return /^[ -~]+$/.test(text) && !/[a-z\d]{3}/i.test(text);
}

/**
 * Rules most users out, for under half of what ILIKE costs. The two fold case alike only in ASCII, so any other row
 * passes. The outer `coalesce` keeps the planner from expecting fewer matches than it did.
 */
function mayHold(spellings: string[]): Sql {
  const pattern = [...spellings.map((text) => text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')), '[^[:ascii:]]'].join('|');
  return sql`coalesce(coalesce(email, '') || coalesce(name, '') ~* ${pattern}, true)`;
}
