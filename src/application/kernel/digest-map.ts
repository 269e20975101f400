import { hash } from 'node:crypto';

/** 128 bits: a second key with the digest of a stored one can be neither found nor chanced on. */
const DIGEST_BYTES = 16;
/** An entry is its key's digest, the distance back to the entry before it in its bucket, a length, and the value. */
const LINK_AT = DIGEST_BYTES;
const LENGTH_AT = LINK_AT + 4;
const VALUE_AT = LENGTH_AT + 2;
const DELETED = 0xffff;
const BUCKETS = 2 ** 17;
const NOWHERE = -Infinity;

/**
 * Remembers short texts in a fixed amount of memory, and forgets the oldest first. It keeps no key, only a digest, and
 * lies outside the heap: several hundred thousand objects would slow every collection, and take five times the room.
 */
export class DigestMap {
  /** A ring. Positions count every byte ever written, so they tell by themselves what has been overwritten. */
  private readonly ring: Buffer;
  private readonly newestInBucket = new Float64Array(BUCKETS).fill(NOWHERE);
  private end = 0;

  constructor(bytes: number) {
    this.ring = Buffer.alloc(bytes);
  }

  get(key: string): string | undefined {
    const { ring } = this;
    const digest = digestOf(key);
    let position = this.newestInBucket[bucketOf(digest)] ?? NOWHERE;
    while (this.holds(position)) {
      const at = position % ring.length;
      if (this.hasDigest(at, digest)) {
        const length = ring.readUInt16LE(at + LENGTH_AT);
        return length === DELETED ? undefined : ring.toString('utf8', at + VALUE_AT, at + VALUE_AT + length);
      }
      position -= ring.readUInt32LE(at + LINK_AT) || Infinity;
    }
    return undefined;
  }

  /** A value that is too long to keep only hides the one before it. */
  set(key: string, value: string): void {
    const length = Buffer.byteLength(value);
    if (length < Math.min(DELETED, this.ring.length - VALUE_AT)) this.append(key, value, length);
    else this.delete(key);
  }

  delete(key: string): void {
    this.append(key, undefined, 0);
  }

  private append(key: string, value: string | undefined, length: number): void {
    const { ring } = this;
    const room = ring.length - (this.end % ring.length);
    const position = VALUE_AT + length <= room ? this.end : this.end + room;
    this.end = position + VALUE_AT + length;

    const digest = digestOf(key);
    const bucket = bucketOf(digest);
    const earlier = this.newestInBucket[bucket] ?? NOWHERE;
    const at = position % ring.length;
    ring.write(digest, at, DIGEST_BYTES, 'latin1');
    ring.writeUInt32LE(this.holds(earlier) ? position - earlier : 0, at + LINK_AT);
    ring.writeUInt16LE(value === undefined ? DELETED : length, at + LENGTH_AT);
    if (value) ring.write(value, at + VALUE_AT);
    this.newestInBucket[bucket] = position;
  }

  private holds(position: number): boolean {
    return position >= this.end - this.ring.length;
  }

  private hasDigest(at: number, digest: string): boolean {
    for (let index = 0; index < DIGEST_BYTES; index++) {
      if (this.ring[at + index] !== digest.charCodeAt(index)) return false;
    }
    return true;
  }
}

/** As text, one byte to a character, which is cheaper to make than a Buffer. */
function digestOf(key: string): string {
  return hash('sha256', key, 'binary');
}

/** From bytes that are not stored, so that they add to the comparison. */
function bucketOf(digest: string): number {
  return ((digest.charCodeAt(29) << 16) | (digest.charCodeAt(30) << 8) | digest.charCodeAt(31)) % BUCKETS;
}
