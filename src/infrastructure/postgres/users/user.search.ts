import { domainToUnicode } from 'node:url';
import type { Page, PageRequest } from '../../../application/kernel/index.js';
import { asciiDomain, normalizeEmail, respellDomain } from '../../../domain/users/email.js';
import type { UserState } from '../../../domain/users/user.js';
import { all, decodeCursor, type Executor, pageOf, sql, type Sql } from '../plumbing/index.js';
import { builtInIds } from './built-in-accounts.js';

/** A text is common if at least one in so many users has it. */
const COMMON = 50;

/**
 * A common text soon fills a page from the users in their order, and a rare one is best looked up by its trigrams. The
 * planner guesses from a hundred values, and reads every user if one of them happens to match. So we look first.
 */
export async function searchUsers(db: Executor, text: string, page: PageRequest): Promise<Page<UserState>> {
  const [afterId] = decodeCursor(page.cursor, /[^]/);
  const pastCursor = all(afterId && sql`id > ${afterId}`);
  const matches = all(text && sql`(id = ANY(${[text, ...(await builtInIds(db, text))]}) OR ${holds(text)})`);
  const firstOf = async (users: Sql): Promise<Page<UserState>> => {
    const rows = await db.rows<UserState>(sql`SELECT * FROM ${users} ORDER BY id LIMIT ${page.limit + 1}`);
    return pageOf(rows, page, ({ id }) => [id]);
  };
  if (!text || isBeyondTrigrams(text)) return firstOf(sql`users WHERE ${matches} AND ${pastCursor}`);

  const near = await firstOf(sql`
    (SELECT * FROM users WHERE ${pastCursor} ORDER BY id LIMIT ${COMMON * (page.limit + 1)}) next WHERE ${matches}`);
  // OFFSET hides the order from the planner, and with it the index by id.
  return near.nextCursor
    ? near
    : firstOf(sql`(SELECT * FROM users WHERE ${matches} OFFSET 0) found WHERE ${pastCursor}`);
}

function holds(text: string): Sql {
  const ascii = respellDomain(normalizeEmail(text), asciiDomain);
  const unicode = ascii.includes('xn--') ? respellDomain(ascii, domainToUnicode) : ascii;
  const spellings = [...new Set([text, ascii, unicode])].filter(Boolean);
  return all(
    isBeyondTrigrams(text) && mayHold(spellings),
    sql`(email ILIKE ANY(${spellings.map(containing)}) OR name ILIKE ${containing(text)})`,
  );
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
