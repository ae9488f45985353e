import { expect, test } from 'vitest';
import { calibrationCurve } from '../../../office/results/curve.ts';
import { coverageRate, wilson } from '../../../office/results/rates.ts';
import { attempt, calls, many } from '../../support/attempts.ts';

test("Wilson's interval for 81 in 263 is 0.2553 to 0.3662", () => {
  const { centre, halfWidth } = wilson(81 / 263, 263);
  expect([centre - halfWidth, centre + halfWidth]).toEqual([expect.closeTo(0.2553, 4), expect.closeTo(0.3662, 4)]);
});

test('coverage has no figure without a sample, and no rate without a curve', () => {
  const none = { rate: null, precision: null, calibrationImpact: null };
  expect(coverageRate([], calibrationCurve(calls(-83, 10)))).toEqual({ n: 0, ...none, uncalibrated: null });
  expect(coverageRate(many(2), calibrationCurve([]))).toEqual({ n: 2, ...none, uncalibrated: 100 });
});

test('where every call held, coverage is exactly 100 at any level', () => {
  const curve = calibrationCurve([...calls(-100, 11), ...calls(-93, 13), ...calls(-71, 17), ...calls(-60, 19)]);
  const levels = [null, ...Array.from({ length: 40 }, (_, db) => db - 100)];
  expect(levels.filter((levelDbm) => coverageRate([attempt(1, { levelDbm })], curve).rate !== 100)).toEqual([]);
});
