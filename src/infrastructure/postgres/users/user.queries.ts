import { Injectable } from '@nestjs/common';
import type { Page, PageRequest } from '../../../application/kernel/index.js';
import type { UserQueries, UserSummary } from '../../../application/users/ports/user-queries.js';
import type { IpDisplay, UserState } from '../../../domain/users/user.js';
import { SharedQueries } from '../../shared-queries.js';
import { PostgresDeviceRepository } from '../devices/device.repository.js';
import { Database, sql } from '../plumbing/index.js';
import { builtInIds } from './built-in-accounts.js';
import { searchUsers } from './user.search.js';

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

  search(text: string, page: PageRequest): Promise<Page<UserState>> {
    return searchUsers(this.db, text, page);
  }
}
