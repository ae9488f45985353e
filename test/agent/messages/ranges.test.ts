import fc from 'fast-check';
import { expect, it } from 'vitest';
import { count, intersect, members, pieces, rangesOf, subtract, union } from '../../../agent/messages/ranges.ts';

const numbers = fc.uniqueArray(fc.integer({ min: 1, max: 40 }));

/** The runs of consecutive numbers, found one number at a time. */
function runsOf(values: number[]) {
  const sorted = [...new Set(values)].sort((x, y) => x - y);
  const ends = sorted.filter((n) => !values.includes(n + 1));
  return sorted.filter((n) => !values.includes(n - 1)).map((from, at) => [from, ends[at]]);
}

it('ranges behave as the sets that they stand for', () => {
  fc.assert(
    fc.property(numbers, numbers, (a, b) => {
      expect(union(rangesOf(a), rangesOf(b))).toEqual(runsOf([...a, ...b]));
      expect(subtract(rangesOf(a), rangesOf(b))).toEqual(runsOf(a.filter((n) => !b.includes(n))));
      expect(intersect(rangesOf(a), rangesOf(b))).toEqual(runsOf(a.filter((n) => b.includes(n))));
      expect(count(rangesOf(a))).toBe(a.length);
      const cut = [...pieces(rangesOf(a), 3)].map(members);
      expect(cut.flat()).toEqual(a.toSorted((x, y) => x - y));
      expect(cut.filter(({ length }) => length > 3)).toEqual([]);
    }),
    { seed: 1 },
  );
});
