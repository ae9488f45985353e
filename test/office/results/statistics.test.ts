import { expect, test } from 'vitest';
import { proportionPrecision, toAttempt, type Point } from '../../../office/protocol.ts';
import { assess } from '../../support/attempts.ts';
import { drive, meanLevelDbm, roadThrough, trueRates } from '../../support/survey-world.ts';

// 190 km, to and fro over a canton of 20 km by 18.
const road = roadThrough(
  Array.from({ length: 10 }, (_, turn) => ({ x: 708_000 + (turn % 2) * 20_000, y: 1_960_000 + turn * 2000 })),
);

/** The map declares covered wherever the mean level reaches `fromDbm`. */
function survey(seed: number, fromDbm: number, stops?: number) {
  const attempts = drive({ seed, road, stops }).map(({ record, place }) => toAttempt(record, place));
  return assess(attempts, attempts, { isCovered: (place: Point) => meanLevelDbm(place) >= fromDbm });
}

const truthFrom = (fromDbm: number) => trueRates(road.filter((place) => meanLevelDbm(place) >= fromDbm));
/** A map that is about at the pass mark, where the interval decides the verdict. */
const MAP_FROM_DBM = -104;
const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seed);

test('over 300 surveys, each checked interval holds the true rate at least 93 times in 100', () => {
  const surveys = seeds(300).map((seed) => survey(seed, MAP_FROM_DBM, 25));
  const truths = {
    canton: trueRates(road),
    covered: truthFrom(MAP_FROM_DBM),
    uncovered: trueRates(road.filter((place) => meanLevelDbm(place) < MAP_FROM_DBM)),
  };
  for (const kind of ['accessibility', 'coverage'] as const) {
    for (const zone of ['canton', 'covered', 'uncovered'] as const) {
      const held = surveys.filter(
        ({ [kind]: rates }) => Math.abs(rates[zone].rate! - truths[zone][kind]) <= rates[zone].precision!,
      );
      // Outside the covered zone, the levels lie at the curve's weak end, where its being flat overstates Pb.
      const least = kind === 'coverage' && zone === 'uncovered' ? 90 : 93;
      expect.soft(held.length / 3, `${kind}, ${zone}`).toBeGreaterThanOrEqual(least);
    }
  }
});

test('a map drawn too generously is found inconsistent, and a faithful one consistent', () => {
  const [generous, faithful] = [-125, -90];
  expect(truthFrom(generous).coverage).toBeLessThan(91);
  expect(truthFrom(faithful).coverage).toBeGreaterThan(98);
  for (const [fromDbm, right] of [
    [generous, 'inconsistent'],
    [faithful, 'consistent'],
  ] as const) {
    const others = seeds(40)
      .map((seed) => survey(seed, fromDbm, 60).verdict)
      .filter((verdict) => verdict !== right);
    expect(others.length).toBeLessThanOrEqual(4);
    expect(others.filter((verdict) => verdict !== 'inconclusive')).toEqual([]);
  }
});

test("worked out exactly, accessibility's interval holds less often above 98 %", () => {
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
