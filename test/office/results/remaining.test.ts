import { describe, expect, test } from 'vitest';
import type { Attempt } from '../../../office/results/attempt.ts';
import { runChecks } from '../../../office/results/checks.ts';
import { calibrationCurve } from '../../../office/results/curve.ts';
import { remainingWork } from '../../../office/results/remaining.ts';
import { FAILURE, many } from '../../support/attempts.ts';

const SOUND = { n: 600, rate: 100, precision: 1, calibrationImpact: 0.5, uncalibrated: 0 };
const NO_CURVE = { precision: null, calibrationImpact: null };

/** With the same figures for both rates, and 100 samples at one level that has no call. */
function remaining(canton: object, covered: object = canton, fields: (n: number) => Partial<Attempt> = () => ({})) {
  const zones = { canton: { ...SOUND, ...canton }, covered: { ...SOUND, ...covered }, uncovered: SOUND };
  const rates = { accessibility: zones, coverage: zones };
  const samples = many(100, fields).map((one) => ({ ...one, covered: one.seq <= 50 }));
  const checks = runChecks(rates, { distanceKm: 110, minDistanceKm: 150, townHalls: null });
  return remainingWork(samples, calibrationCurve([]), rates, checks);
}

test('a survey that lacks only road is asked for nothing else', () => {
  expect(remaining({})).toEqual({ samples: 0, distanceKm: 40, calibration: [] });
});

describe('the samples that remain', () => {
  test("are scaled from the covered zone's need to the canton", () => {
    // A rate of 50 % takes 1,068 samples, and one sample in two falls in the zone.
    expect(remaining({}, { n: 300, rate: 50 }).samples).toBe(2 * 1068 - 600);
    expect(remaining({}, { n: 0, rate: null, ...NO_CURVE }).samples).toBe(0);
    expect(remaining({ n: 0, rate: null, ...NO_CURVE }).samples).toBe(500);
  });

  // The least n for which 600 (precision² - impact²)/n + impact² is under 9. Calls are to bring the impact down to 2.
  test.each([
    [2.9, 1, 600],
    [3, 1, 601],
    [4, 1, 1126],
    [5, 3, 1921],
    [3.25, 3, 600],
  ])('make up, for a precision of %d with an impact of %d, a total of %i', (precision, calibrationImpact, total) => {
    expect(remaining({ precision, calibrationImpact }).samples).toBe(total - 600);
  });
});

// A bin whose calls all held has an impact of 3.32 with 40 calls, 2.68 with 50, 2.24 with 60, 1.93 with 70, 1.70 with 80.
describe('the calibration calls that remain', () => {
  const counts = (...given: Parameters<typeof remaining>) => remaining(...given).calibration.map(({ calls }) => calls);

  test('aim at nine tenths of the 3 points', () => {
    expect(counts(NO_CURVE)).toEqual([50]);
  });

  test('aim lower where the sampling leaves less room, but not under 2 points', () => {
    // The sampling takes 5.7² - 5.5² = 2.24 of the 9, so the aim is 0.9 √6.76 = 2.34.
    expect(counts({ precision: 5.7, calibrationImpact: 5.5 })).toEqual([60]);
    expect(counts({ precision: 9, calibrationImpact: 5.5 })).toEqual([70]);
  });

  test('make room for samples that rang with no level, unless no call could', () => {
    // One in 100 leaves 2 points, and an aim of 1.8.
    for (const lacking of [{ levelDbm: null }, { rat: null }])
      expect(counts(NO_CURVE, {}, (n) => (n === 100 ? lacking : {}))).toEqual([80]);
    expect(counts(NO_CURVE, {}, (n) => (n > 97 ? { levelDbm: null } : {}))).toEqual([50]);
    expect(counts(NO_CURVE, {}, (n) => (n === 100 ? { ...FAILURE, levelDbm: null } : {}))).toEqual([50]);
  });

  test("go to the covered zone's levels where only its precision fails", () => {
    const weakOutside = (n: number) => (n > 50 ? { levelDbm: -100 } : {});
    expect(remaining({}, { precision: 9, calibrationImpact: 5.5 }, weakOutside).calibration).toEqual([
      { rat: 'gsm', fromDbm: -83, toDbm: -83, calls: 70 },
    ]);
    expect(counts({}, { precision: 3, calibrationImpact: 2.9 })).toHaveLength(1);
    expect(counts({}, { precision: 2.99, calibrationImpact: 2.9 })).toEqual([]);
  });

  test('are one bin where the curve is precise but does not support the samples', () => {
    expect(counts({ uncalibrated: 100 })).toEqual([10]);
  });
});
