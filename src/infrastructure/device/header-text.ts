import { isUtf8 } from 'node:buffer';
import type { DeviceHeaders } from '../../application/kernel/index.js';

const LONGEST_LABEL = 50;
const LONGEST_NAME = 100;
const LONGEST_HEADER = 2048;

const BEYOND_LATIN_1 = /[\u0100-\uffff]/;
const PERCENT_ENCODED = /^(?:[ -$&-~]|%[\da-f]{2})+$/i;
/** Lone surrogates cannot be stored, and direction marks let a name rearrange the text around it. */
const UNPRINTABLE = /[\p{Cs}\p{Bidi_Control}\u200b]/gu;

/** A header's first value as one printable line of at most `longest` characters. Null when nothing is left. */
export function headerText(headers: DeviceHeaders, name: string, longest = LONGEST_LABEL): string | null {
  return printable(fromBytes(firstValue(headers, name)), longest);
}

/** For text that people write. HTTP has no agreed encoding for it: clients send UTF-8, Latin-1 or percent escapes. */
export function headerName(headers: DeviceHeaders, name: string): string | null {
  return decodeName(firstValue(headers, name), LONGEST_NAME);
}

export function label(text: string | null | undefined): string | null {
  return decodeName(text ?? '', LONGEST_LABEL);
}

function decodeName(text: string, longest: number): string | null {
  return printable(fromBytes(fromPercentEscapes(text)), longest);
}

function firstValue(headers: DeviceHeaders, name: string): string {
  // Headers that a host relays as JSON can hold anything.
  const value: unknown = Array.isArray(headers[name]) ? headers[name][0] : headers[name];
  if (typeof value !== 'string') return '';
  if (value.length <= LONGEST_HEADER) return value;
  // Half an escape or half a UTF-8 sequence at the cut would make the whole value look like Latin-1.
  return value
    .slice(0, LONGEST_HEADER)
    .replace(/(?:%[c-f][\da-f](?:%[\da-f]{0,2}){0,4}|%[\da-f]?|[\xc0-\xff][\x80-\xbf]{0,3})$/i, '');
}

function fromPercentEscapes(text: string): string {
  if (!PERCENT_ENCODED.test(text)) return text;
  return text.replace(/%(..)/g, (_escape, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

/** Node.js gives one character per header byte. Real Latin-1 text is almost never valid UTF-8 as well. */
function fromBytes(text: string): string {
  if (!text || BEYOND_LATIN_1.test(text)) return text;
  const bytes = Buffer.from(text, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : text;
}

function printable(text: string, longest: number): string | null {
  if (!text) return null;
  const line = text
    .replace(UNPRINTABLE, '')
    .replace(/[\p{Cc}\s]+/gu, ' ')
    .trim()
    .normalize();
  return (line.length > longest ? Array.from(line).slice(0, longest).join('').trimEnd() : line) || null;
}
