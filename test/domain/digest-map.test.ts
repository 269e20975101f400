import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DigestMap } from '../../src/application/kernel/index.js';

const OVERHEAD = 22;

test('gives the last value of a key or none, and forgets nothing that is recent, however often the ring wraps', () => {
  const [size, longest] = [600, 40];
  const step = fc.tuple(fc.nat(30).map(String), fc.option(fc.string({ unit: 'binary', maxLength: longest / 4 })));
  const property = fc.property(fc.array(step, { maxLength: 200, size: 'max' }), (steps) => {
    const map = new DigestMap(size);
    const model = new Map<string, { value?: string; began: number }>();
    let written = 0;
    for (const [key, value] of steps) {
      if (value === null) map.delete(key);
      else map.set(key, value);
      model.set(key, { value: value ?? undefined, began: written });
      written += OVERHEAD + Buffer.byteLength(value ?? '');

      for (const [known, { value, began }] of model) {
        const isRecent = written - began <= size - 2 * (OVERHEAD + longest);
        const allowed = isRecent ? [value] : written - began > size ? [undefined] : [value, undefined];
        if (!allowed.includes(map.get(known))) return false;
      }
    }
    return true;
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test('keeps more keys than it has buckets apart, and knows no other', () => {
  const map = new DigestMap(8 * 2 ** 20);
  const keys = Array.from({ length: 200_000 }, (_unused, index) => String(index));
  for (const key of keys) map.set(key, key);
  expect(keys.filter((key) => map.get(key) !== key || map.get(`${key}.`) !== undefined)).toEqual([]);
});

test.each([100, 2 ** 20])('a value too long for a map of %i bytes does not leave the old one in force', (size) => {
  const map = new DigestMap(size);
  map.set('key', 'old');
  map.set('key', 'x'.repeat(70_000));
  expect(map.get('key')).toBeUndefined();
});
