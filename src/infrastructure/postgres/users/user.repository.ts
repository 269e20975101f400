import type { Clock } from '../../../application/kernel/index.js';
import type { DomainEvent } from '../../../domain/kernel/index.js';
import { canonicalEmail } from '../../../domain/users/email.js';
import { User, type UserState } from '../../../domain/users/user.js';
import type { UserRepository } from '../../../domain/users/user.repository.js';
import { Changes, Executor, records, type Sql, sql, USER_COLUMNS, values } from '../plumbing/index.js';
import { builtInIds, reservationsOf, takenEmails } from './built-in-accounts.js';

export class PostgresUserRepository implements UserRepository {
  private readonly changes = new Changes<UserState>();

  constructor(
    private readonly db: Executor,
    private readonly events: DomainEvent[],
    private readonly clock: Clock,
  ) {}

  lock(id: string): Promise<User | null> {
    return this.lockWhere(sql`id = ${id}`);
  }

  async lockBuiltIn(email: string): Promise<User | null> {
    const [id = ''] = await builtInIds(this.db, email);
    const user = await this.lock(id);
    // It may have moved to another email while this waited for its lock.
    return user?.hasEmail(email) ? user : null;
  }

  async findAllBuiltIn(email: string): Promise<UserState[]> {
    const ids = await builtInIds(this.db, email);
    return this.db.rows(sql`SELECT * FROM users WHERE id = ANY(${ids}) ORDER BY array_position(${ids}, id)`);
  }

  lockBySession(sessionId: string): Promise<User | null> {
    return this.lockWhere(sql`id = (SELECT user_id FROM sessions WHERE id = ${sessionId})`);
  }

  lockByRefreshToken(hash: Uint8Array): Promise<User | null> {
    return this.lockWhere(sql`
      id = (SELECT user_id FROM sessions JOIN refresh_tokens ON session_id = sessions.id WHERE hash = ${hash})`);
  }

  lockByCode(hash: Uint8Array): Promise<User | null> {
    return this.lockWhere(sql`id = (SELECT user_id FROM one_time_codes WHERE hash = ${hash})`);
  }

  async hasOtherActiveAdmin(id: string): Promise<boolean> {
    await this.db.run(sql`SELECT pg_advisory_xact_lock(hashtext('sessionward.admins'))`);
    return (
      (await this.db.run(sql`SELECT FROM users WHERE role = 'admin' AND NOT disabled AND id <> ${id} LIMIT 1`)) > 0
    );
  }

  async add(user: User): Promise<boolean> {
    const { source, email } = user.state;
    if (source === 'built_in' && email && !(await this.holdEmail(email, user.id))) return false;
    const added = (await this.db.run(sql`INSERT INTO users ${values(user.state)} ON CONFLICT DO NOTHING`)) > 0;
    if (added) this.events.push(...this.changes.track(user).pullEvents());
    return added;
  }

  async addAll(users: User[]): Promise<Set<string>> {
    const emailOf = ({ state }: User): string => canonicalEmail(state.email ?? '');
    // The locks of `holdEmail`, in one order, so that two batches cannot deadlock.
    await this.db.write(sql`
      SELECT pg_advisory_xact_lock(hashtext('sessionward.emails'), key)
      FROM (SELECT hashtext(email) AS key FROM unnest(${users.map(emailOf)}::text[]) email ORDER BY key) keys`);
    const taken = await takenEmails(this.db, users.map(emailOf), this.clock.now());
    const free = users.filter((user) => !taken.has(emailOf(user)));
    if (free.length === 0) return new Set();
    const rows = await this.db.rows<{ id: string }>(sql`
      INSERT INTO users ${records(
        sql`users`,
        free.map(({ state }) => state),
      )} ON CONFLICT DO NOTHING RETURNING id`);
    const added = new Set(rows.map(({ id }) => id));
    for (const user of free) if (added.has(user.id)) this.events.push(...user.pullEvents());
    return added;
  }

  async save(user: User): Promise<void> {
    const changed = this.changes.pull(user);
    if (changed) await this.db.write(sql`UPDATE users SET ${changed} WHERE id = ${user.id}`);
    this.events.push(...user.pullEvents());
  }

  async isEmailFree(email: string, userId: string): Promise<boolean> {
    // In this order, since a change gives up the email and reserves it in one commit.
    const holders = await builtInIds(this.db, email);
    const reservations = await reservationsOf(this.db, [email], this.clock.now());
    return [...holders, ...reservations.map((reservation) => reservation.userId)].every((id) => id === userId);
  }

  /** The unique index sees only one spelling and no reservation, so those who want one mailbox take turns. */
  async holdEmail(email: string, userId: string): Promise<boolean> {
    await this.db.run(
      sql`SELECT pg_advisory_xact_lock(hashtext('sessionward.emails'), hashtext(${canonicalEmail(email)}))`,
    );
    return this.isEmailFree(email, userId);
  }

  private async lockWhere(condition: Sql): Promise<User | null> {
    const row = await this.db.row<UserState>(
      sql`SELECT ${USER_COLUMNS} FROM users WHERE ${condition} FOR NO KEY UPDATE`,
    );
    return row && this.changes.track(new User(row));
  }
}
