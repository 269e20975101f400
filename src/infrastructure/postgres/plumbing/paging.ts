import { isUtf8 } from 'node:buffer';
import type { Page, PageRequest } from '../../../application/kernel/index.js';
import { SessionwardError } from '../../../domain/kernel/index.js';

export const TIME_PART = /^[12]\d{12}$/;
export const NUMBER_PART = /^\d{1,18}$/;

export function encodeCursor(parts: (string | number)[]): string {
  return Buffer.from(parts.join('\0')).toString('base64url');
}

/** Each part must match its pattern, so that a made-up cursor is refused here and not by the database. */
export function decodeCursor(cursor: string | undefined, ...patterns: RegExp[]): string[] {
  if (!cursor) return [];
  const bytes = Buffer.from(cursor, 'base64url');
  const parts = isUtf8(bytes) ? bytes.toString().split('\0') : [];
  if (parts.length === patterns.length && parts.every((part, index) => patterns[index]?.test(part))) return parts;
  throw SessionwardError.invalid('cursor', 'must come from an earlier answer of this route');
}

/** Cuts a page from rows read with `LIMIT limit + 1`. */
export function pageOf<Row>(
  rows: Row[],
  { limit }: PageRequest,
  position: (row: Row) => (string | number)[],
): Page<Row> {
  const items = rows.slice(0, limit);
  const last = items.at(-1);
  return { items, nextCursor: last && rows.length > limit ? encodeCursor(position(last)) : null };
}
