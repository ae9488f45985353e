import { describe, expect, test } from 'vitest';
import { runChecks } from '../../../office/results/checks.ts';
import { verdictOf } from '../../../office/results/verdict.ts';

const SOUND = { n: 500, rate: 99, precision: 1, calibrationImpact: 0.5, uncalibrated: 0 };
const DRIVE = { distanceKm: 150, minDistanceKm: 150, townHalls: { passed: 4, total: 4 } };

/** Sound rates, but for the changes, which go by names such as "coverage covered". */
function rates(changes: Record<string, object> = {}) {
  const zones = (kind: string) => ({
    canton: { ...SOUND, ...changes[`${kind} canton`] },
    covered: { ...SOUND, ...changes[`${kind} covered`] },
    uncovered: { ...SOUND, ...changes[`${kind} uncovered`] },
  });
  return { accessibility: zones('accessibility'), coverage: zones('coverage') };
}
const checks = (changes = {}, drive = {}) => runChecks(rates(changes), { ...DRIVE, ...drive });

test('500 samples, 150 km and every town hall are just enough (2.1.4)', () => {
  expect(checks()).toEqual({
    samples: { pass: true, value: 500, limit: 500 },
    distance: { pass: true, value: 150, limit: 150 },
    'town-halls': { pass: true, value: 4, limit: 4 },
    spread: { pass: true, value: null, limit: 75 },
    unmeasured: { pass: true, value: null, limit: 5 },
    precision: { pass: true, value: 1, limit: 3 },
    calibration: { pass: true, value: 0.5, limit: 3 },
  });
  expect(checks({ 'accessibility canton': { n: 499 } }).samples.pass).toBe(false);
  expect(checks({}, { distanceKm: 149.9 }).distance.pass).toBe(false);
  expect(checks({}, { townHalls: { passed: 3, total: 4 } })['town-halls'].pass).toBe(false);
  expect(checks({}, { townHalls: null })['town-halls']).toMatchObject({ pass: false, value: null });
});

test('the spread must reach its least, and needs a covered zone', () => {
  expect([60, 59.9, null].map((reached) => checks({}, { spread: { reached, least: 60 } }).spread.pass)).toEqual([
    true,
    false,
    false,
  ]);
});

test('unmeasured road must be under 5 % of all that was driven', () => {
  const unmeasured = (distanceKm: number, unmeasuredKm: number) => checks({}, { distanceKm, unmeasuredKm }).unmeasured;
  expect(unmeasured(190, 10)).toEqual({ pass: false, value: 5, limit: 5 });
  expect(unmeasured(191, 9)).toEqual({ pass: true, value: 4.5, limit: 5 });
  expect(unmeasured(0, 0)).toMatchObject({ pass: false, value: null });
});

describe('the precision check', () => {
  test.each(['accessibility canton', 'accessibility covered', 'coverage canton', 'coverage covered'])(
    'wants %s known to under 3 points',
    (name) => {
      expect([2.99, 3, null].map((precision) => checks({ [name]: { precision } }).precision)).toEqual([
        { pass: true, value: 2.99, limit: 3 },
        { pass: false, value: 3, limit: 3 },
        { pass: false, value: null, limit: 3 },
      ]);
    },
  );

  test('ignores the zone that is not declared covered', () => {
    expect(
      checks({ 'accessibility uncovered': { precision: 20 }, 'coverage uncovered': { precision: null } }).precision
        .pass,
    ).toBe(true);
  });
});

test("the calibration check adds the curve's impact and the uncalibrated share, in the canton (3.2.1)", () => {
  const calibration = (calibrationImpact: number | null, uncalibrated: number) =>
    checks({ 'coverage canton': { calibrationImpact, uncalibrated } }).calibration;
  expect(calibration(1, 1.5)).toMatchObject({ pass: true, value: 2.5 });
  expect(calibration(1, 2)).toMatchObject({ pass: false, value: 3 });
  expect(calibration(null, 0)).toMatchObject({ pass: false, value: null });
});

test.each([
  [{ 'coverage covered': { rate: 95 } }, 'consistent'],
  [{ 'coverage covered': { rate: 94.9 } }, 'inconclusive'],
  [{ 'coverage covered': { rate: 94 } }, 'inconclusive'],
  [{ 'coverage covered': { rate: 93.9 } }, 'inconsistent'],
  [{ 'coverage covered': { rate: 50 }, 'coverage canton': { uncalibrated: 3 } }, 'inconclusive'],
  [{ 'accessibility covered': { rate: 93.9 }, 'coverage canton': { uncalibrated: 3 } }, 'inconsistent'],
  [{ 'accessibility covered': { rate: 50 }, 'accessibility canton': { n: 499 } }, 'inconclusive'],
  [{ 'accessibility covered': { rate: null, precision: null } }, 'inconclusive'],
  [{ 'accessibility canton': { rate: 50 }, 'coverage canton': { rate: 50 } }, 'consistent'],
])('against a mark of 95, with a precision of 1 and no interval, %j is %s', (changes, verdict) => {
  expect(verdictOf(rates(changes), checks(changes), 95)).toBe(verdict);
});

const onRoads = (rate: number, low: number, high: number) => ({ interval: { rate, low, high, effectiveN: 100 } });

test.each([
  [{ 'coverage covered': { rate: 95, ...onRoads(95, 92, 97) } }, 'consistent'],
  [{ 'coverage covered': onRoads(95, 91.9, 97) }, 'inconclusive'],
  [{ 'coverage covered': onRoads(94.9, 93, 97) }, 'inconclusive'],
  [{ 'coverage covered': { rate: 94.9, ...onRoads(97, 94, 99) } }, 'inconclusive'],
  [{ 'coverage covered': { rate: 90, ...onRoads(90, 85, 95) } }, 'inconclusive'],
  [{ 'coverage covered': { rate: 94.9, ...onRoads(90, 85, 94.9) } }, 'inconsistent'],
  [{ 'coverage covered': { rate: 95, ...onRoads(90, 85, 94.9) } }, 'inconclusive'],
  [{ 'accessibility covered': { rate: 90, ...onRoads(90, 85, 94.9) } }, 'inconsistent'],
  [{ 'coverage covered': { rate: null, precision: null, interval: null } }, 'inconclusive'],
])('against a mark of 95, %j is %s', (changes, verdict) => {
  expect(verdictOf(rates(changes), checks(changes), 95)).toBe(verdict);
});

test('a finding of inconsistency needs the distance, and no other check of the route', () => {
  const poor = { 'accessibility covered': { rate: 50 } };
  const verdict = (drive: object) => verdictOf(rates(poor), checks(poor, drive), 95);
  expect(verdict({ distanceKm: 149 })).toBe('inconclusive');
  expect(verdict({ townHalls: null, spread: { reached: 1, least: 75 }, unmeasuredKm: 90 })).toBe('inconsistent');
});

test('the five checks of release 0.1.0 are enough for a verdict', () => {
  const { spread, unmeasured, ...released } = checks();
  expect(verdictOf(rates(), released, 95)).toBe('consistent');
});

test.each([
  { rate: 96, precision: 4.1 },
  { rate: 99, precision: null },
  { rate: null, precision: 1 },
])('a coverage of %j gets no verdict, even from checks that pass', (covered) => {
  expect(verdictOf(rates({ 'coverage covered': covered }), checks(), 95)).toBe('inconclusive');
});
