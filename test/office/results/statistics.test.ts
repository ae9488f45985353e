// The truth here is a rate over all of a canton's roads, most of which no survey drives. `npm run trial` runs many more.
import { describe, expect, test } from 'vitest';
import { mean } from '../../../office/lists.ts';
import { proportionPrecision } from '../../../office/protocol.ts';
import { CORK_FILE, corkTrial } from '../../../scripts/bench/verdict-cork.ts';
import { scoreOf, type Score } from '../../../scripts/bench/verdict-score.ts';
import { lacksData, publicData } from '../../support/tools.ts';

const CREWS = [
  { km: 170, stops: 55, insists: false },
  { km: 320, stops: 55, insists: false },
  { km: 320, stops: 55, insists: true },
];

test.each([
  [92, 'consistent'],
  [95, 'inconsistent'],
] as const)(
  'of 201 maps at %i against a mark of 95, the interval holds 95 in 100, and at most 2 in 100 are %s',
  (coverage, wrong) => {
    const scores = CREWS.map((crew) => scoreOf(67, coverage, crew));
    const overall = (of: (score: Score) => number) => mean(scores.map(of));
    expect(overall(({ verdicts }) => verdicts[wrong])).toBeLessThanOrEqual(2);
    for (const kind of ['accessibility', 'coverage'] as const) {
      expect(
        overall(({ intervalHeld }) => intervalHeld[kind]),
        kind,
      ).toBeGreaterThanOrEqual(95);
      // These worlds are hard enough to matter: the regulator's precision does not hold in them.
      expect(
        overall(({ precisionHeld }) => precisionHeld[kind]),
        kind,
      ).toBeLessThan(80);
    }
  },
);

test('a map far from the mark gets its verdict in 320 km', () => {
  expect(scoreOf(20, 85, CREWS[1]!).verdicts.inconsistent).toBeGreaterThanOrEqual(90);
  expect(scoreOf(20, 99, CREWS[1]!).verdicts.consistent).toBeGreaterThanOrEqual(90);
});

describe.skipIf(lacksData(CORK_FILE))('on real drives', () => {
  test("the interval of a third of them holds the whole set's rate, and the precision does not", () => {
    const { samples, interval, precision } = corkTrial(publicData(CORK_FILE), 100);
    expect(samples).toBeGreaterThan(5000);
    expect(Math.min(interval.byRoad, interval.bySample)).toBeGreaterThanOrEqual(95);
    expect(precision.bySample).toBeLessThan(90);
  });
});

test("worked out exactly, accessibility's precision holds less often above 98 %", () => {
  function holds(p: number, n: number) {
    let [chance, total] = [p ** n, 0];
    for (let failures = 0; failures <= n; chance *= (((n - failures) / ++failures) * (1 - p)) / p) {
      const measured = 1 - failures / n;
      if (100 * Math.abs(measured - p) <= proportionPrecision(measured, n)) total += chance;
    }
    return 100 * total;
  }
  expect([0.5, 0.8, 0.9, 0.95, 0.98, 0.996].map((p) => holds(p, 500).toFixed(0))).toEqual([
    '95',
    '95',
    '94',
    '95',
    '93',
    '86',
  ]);
});
