import fc from 'fast-check';
import { expect, it } from 'vitest';
import { findEntries, seal, unseal } from '../../../agent/store/entry.ts';
import { count, intersect, members, pieces, rangesOf, subtract, union } from '../../../agent/messages/ranges.ts';

const numbers = fc.uniqueArray(fc.integer({ min: 1, max: 40 }));

it('ranges behave as the sets that they stand for', () => {
  fc.assert(
    fc.property(numbers, numbers, (a, b) => {
      expect(union(rangesOf(a), rangesOf(b))).toEqual(rangesOf([...a, ...b]));
      expect(subtract(rangesOf(a), rangesOf(b))).toEqual(rangesOf(a.filter((n) => !b.includes(n))));
      expect(intersect(rangesOf(a), rangesOf(b))).toEqual(rangesOf(a.filter((n) => b.includes(n))));
      expect(count(rangesOf(a))).toBe(a.length);
      expect([...pieces(rangesOf(a), 3)].flatMap(members)).toEqual(a.toSorted((x, y) => x - y));
    }),
    { seed: 1 },
  );
});

it('an entry shows any flipped bit, and is found again among other bytes', () => {
  const json = '{"nom":"Évêque"}';
  const bytes = Buffer.from(seal('r000000000007', json));
  expect(unseal('r000000000007', bytes.toString())).toBe(json);
  expect(unseal('r000000000008', bytes.toString())).toBeNull();
  for (let bit = 0; bit < bytes.length * 8; bit++) {
    const flipped = Buffer.from(bytes);
    flipped[bit >> 3]! ^= 1 << (bit & 7);
    expect(unseal('r000000000007', flipped.toString())).toBeNull();
  }
  expect([...findEntries(Buffer.concat([Buffer.from('\xffabc12'), bytes, Buffer.from([0, 200])]))]).toEqual([
    ['r000000000007', bytes.toString()],
  ]);
});
