import fc from 'fast-check';
import { expect, it } from 'vitest';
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
