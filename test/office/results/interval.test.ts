// The figures of the longer cases were worked out apart from this code, from the formulas in docs/results.md.
import { describe, expect, test } from 'vitest';
import type { Attempt } from '../../../office/results/attempt.ts';
import { calibrationCurve } from '../../../office/results/curve.ts';
import {
  accessibilityInterval,
  coverageInterval,
  extrapolated,
  roadLengths,
} from '../../../office/results/interval.ts';
import { routeOf } from '../../../office/results/route.ts';
import { shareToSettle } from '../../../office/results/verdict.ts';
import { assess, attempt, calls, FAILURE, many } from '../../support/attempts.ts';

const near = (rate: number, low: number, high: number, effectiveN: number) =>
  Object.fromEntries(
    Object.entries({ rate, low, high, effectiveN }).map(([key, value]) => [key, expect.closeTo(value, 3)]),
  );
const ofAccess = (samples: Attempt[]) => accessibilityInterval(samples, roadLengths(routeOf(samples)))!;
/** A kilometre apart, so that each has a square of 500 m to itself. */
const apart = (n: number) => ({ x: 1000 * n, timeMs: attempt(10 * n).timeMs });

describe('the weight of a sample', () => {
  test('is the straight leg that ends at it, or 200 m with none', () => {
    expect(ofAccess([attempt(1, { x: 400, y: 400 }), attempt(2, { x: 640, y: 720, ...FAILURE })]).rate).toBeCloseTo(
      (100 * 200) / 600,
      9,
    );
  });

  test('is at least a metre', () => {
    expect(ofAccess([attempt(1), attempt(2, { x: 300, ...FAILURE })]).rate).toBeCloseTo((100 * 200) / 201, 9);
  });

  test.each(['x', 'y'])('shares 500 m with the others of its square, along %s', (axis) => {
    const at = (metres: number) => ({ x: 0, y: 0, [axis]: metres });
    const stuck = [1, 2, 3, 4, 5].map((n) => attempt(10 * n, { ...at(499), ...FAILURE }));
    expect(ofAccess([...stuck, attempt(60, at(500))]).rate).toBeCloseTo((100 * 200) / 700, 9);
  });

  test('comes from a leg that may start in the other zone', () => {
    const samples = [attempt(1, { x: 600 }), attempt(2, { x: 1000, ...FAILURE }), attempt(3, { x: 1100 })];
    expect(assess(samples, [], { isCovered: ({ x }) => x >= 1000 }).accessibility.covered.interval!.rate).toBeCloseTo(
      20,
      9,
    );
  });
});

describe('accessibility', () => {
  test('with no failure, a kilometre of road is worth one sample', () => {
    // 100 km, and Wilson's lower bound at a rate of 1 is n/(n + z²).
    expect(ofAccess(many(500, apart))).toEqual({ ...near(100, 96.3005, 100, 100), rate: 100, high: 100 });
    expect(ofAccess(many(500, (n) => ({ ...apart(n), ...FAILURE })))).toEqual({
      ...near(0, 0, 3.6995, 100),
      rate: 0,
      low: 0,
    });
  });

  test('a survey is worth one sample at least', () => {
    expect(ofAccess([attempt(1)])).toEqual(near(100, 20.6543, 100, 1));
    expect(accessibilityInterval([], new Map())).toBeNull();
  });

  test('failures that lie together tell less than their number', () => {
    expect(ofAccess(many(400, (n) => (n > 100 && n <= 130 ? FAILURE : {})))).toEqual(
      near(92.5, 82.384, 97.0172, 54.4812),
    );
  });

  test('within one square of 2 km there is no variance to go by, and the road sets the size', () => {
    const samples = many(16, (n) => ({
      ...apart(n),
      x: 500 * (n % 4),
      y: 500 * Math.floor((n - 1) / 4),
      ...(n > 8 && FAILURE),
    }));
    expect(ofAccess(samples).effectiveN).toBeCloseTo(1 / (1 / 3.2 + 0.01), 9);
  });
});

describe('coverage', () => {
  const ofCoverage = (samples: Attempt[], curve: ReturnType<typeof calibrationCurve>) =>
    coverageInterval(samples, roadLengths(routeOf(samples)), curve)!;
  const samples = () => many(400, (n) => ({ levelDbm: n % 4 === 1 ? -100 : -80, ...(n > 100 && n <= 104 && FAILURE) }));
  const calibration = (dropsAtY: number) => [
    ...calls(-80, 100, 100, { x: 0, y: 9000 }),
    ...calls(-100, 20, 20, { x: 0, y: 0 }),
    ...calls(-100, 20, 0, { x: 0, y: dropsAtY }),
  ];

  test('calls that held at one stop and dropped at another leave the curve in doubt', () => {
    expect(ofCoverage(samples(), calibrationCurve(calibration(5000)))).toEqual(near(86.6346, 55.1414, 97.1576, 9.5808));
    expect(ofCoverage(samples(), calibrationCurve(calibration(0))).effectiveN).toBeGreaterThan(50);
  });

  test('a curve that comes without its calls takes them to be independent', () => {
    // Every Pr is 0.9, so V is the bin's own variance, 0.09/40.
    const { bins, levelsDbm } = calibrationCurve(calls(-83, 40, 36));
    expect(ofCoverage(many(500, apart), { bins, levelsDbm }).effectiveN).toBeCloseTo(1 / (1 / 40 + 0.0036), 6);
    // Each Pr is 0.5 or, in one of two squares, 0. R = 0.25 and V = 2 × 2 × 0.125² + 0.5² × 0.25/10.
    const twoSquares = many(32, (n) => ({
      ...apart(n),
      x: 500 * (n % 8),
      y: 500 * Math.floor((n - 1) / 8),
      ...(n % 8 > 3 && FAILURE),
    }));
    expect(ofCoverage(twoSquares, { bins: [{ ...bins[0]!, n1: 10, n2: 5 }], levelsDbm }).effectiveN).toBeCloseTo(
      1 / (0.06875 / 0.1875 + 0.0075),
      6,
    );
  });

  test('is worth no more samples than there are calls', () => {
    expect(ofCoverage(many(500, apart), calibrationCurve(calls(-83, 30))).effectiveN).toBe(30);
    expect(ofCoverage(many(500, apart), calibrationCurve(calls(-83, 300))).effectiveN).toBeCloseTo(100, 9);
  });

  test('needs a sample and a curve', () => {
    expect([ofCoverage([], calibrationCurve(calls(-83, 30))), ofCoverage(many(1), calibrationCurve([]))]).toEqual([
      null,
      null,
    ]);
  });
});

describe('more road', () => {
  /** As after a drive worth this many independent samples. */
  const after = (rate: number, n: number) => {
    const effectiveN = 1 / (1 / n + 0.04 * (rate / 100) * (1 - rate / 100));
    return { n: 600, rate, precision: 1, interval: { rate, low: NaN, high: NaN, effectiveN } };
  };

  test("narrows the interval, but leaves the day's share", () => {
    expect(extrapolated(after(50, 100).interval, 4).effectiveN).toBeCloseTo(1 / (1 / 400 + 0.01), 9);
  });

  test('settles a map that is clear of the mark', () => {
    // At 100 %, a lower bound of 92 takes n = 44.2.
    expect([42, 30, 11.1, 11].map((n) => shareToSettle(after(100, n), 95))).toEqual([0.1, 0.5, 3, null]);
    // At 90 %, an upper bound of 95 takes n = 73, or 99 before the day's share.
    expect(shareToSettle(after(90, 50), 95)).toBe(1);
  });

  test('is not advised within three points under the mark', () => {
    expect([91.9, 92].map((rate) => shareToSettle(after(rate, 200), 95) !== null)).toEqual([true, false]);
    expect(shareToSettle({ n: 0, rate: null, precision: null, interval: null }, 95)).toBeNull();
  });
});
