import { expect, test } from 'vitest';
import type { Attempt } from '../../../office/results/attempt.ts';
import { callsWanted } from '../../../office/results/calls-wanted.ts';
import { calibrationCurve } from '../../../office/results/curve.ts';
import { calls, FAILURE, many } from '../../support/attempts.ts';

// By docs/results.md, a bin whose calls all held has this impact, in points:
// 10 calls 11.79, 20 calls 6.37, 30 calls 4.36, 40 calls 3.32, 50 calls 2.68, 60 calls 2.24, 70 calls 1.93.

const samplesOf = (...each: Partial<Attempt>[]) =>
  many(each.length, (n) => each[n - 1]!).map((one) => ({ ...one, covered: true }));
const at = (...levels: number[]) => levels.map((levelDbm) => ({ levelDbm }));

function wanted(each: Partial<Attempt>[], aim: number, made: Attempt[] = [], impact: number | null = null) {
  const samples = samplesOf(...each);
  return callsWanted(samples, calibrationCurve(made), [{ samples, impact, aim }], false).map((band) => band.calls);
}

test('with no curve, a level needs the calls that bring its bin under the aim', () => {
  expect([50, 12, 7, 3, 2].map((aim) => wanted(at(-83), aim))).toEqual([[10], [10], [20], [50], [70]]);
});

test('samples that did not ring, or have no level, lighten the others and ask for nothing', () => {
  // A weight of 1/4 makes an aim of 1 that of 4.
  expect(wanted([...at(-83), FAILURE, { rat: null }, { levelDbm: null }], 1)).toEqual([40]);
});

test('a band spreads its calls over a bin for each level at most', () => {
  // Four bins of 10 give 11.79/√4 = 5.89, and five bins of 20 give 6.37/√5 = 2.85.
  expect([6, 3].map((aim) => wanted(at(-85, -81), aim))).toEqual([[40], [100]]);
});

test('calls go where the samples are', () => {
  // With weights of 0.2 and 0.8, 10 and 40 calls give 3.55, where 20 and 30 give 3.71.
  expect(wanted(at(-93, ...Array(4).fill(-83)), 3.6)).toEqual([10, 40]);
});

test('calls already made count, and so do their drops', () => {
  // 90 held in 100 give 5.92. Planned to hold 10 times in 11, 350 calls give 3.02 and 360 give 2.98.
  const made = [...calls(-83, 100, 90), ...calls(-60, 10)];
  expect(wanted(at(-83), 3, made, 5.92)).toEqual([260]);
  // Near the aim, the plan's own 5.69 is to shrink by 5.1/5.92, to 4.90: 130 calls give 4.98 and 140 give 4.80.
  expect(wanted(at(-83), 5.1, made, 5.92)).toEqual([40]);
  expect(wanted(at(-83), 5.92, made, 5.92)).toEqual([]);
});

test('an aim out of reach asks for 1,000 calls at most, and a zone with no ringing for none', () => {
  expect(wanted(at(-83), 0)).toEqual([1000]);
  expect(wanted([FAILURE], 3)).toEqual([]);
  expect(
    callsWanted(samplesOf(...at(-83)), calibrationCurve([]), [{ samples: [], impact: null, aim: 3 }], false),
  ).toEqual([]);
});

test('each band of 5 dB with an unsupported sample gets a bin, by technology and then level', () => {
  const samples = samplesOf({ rat: 'lte', levelDbm: -110 }, ...at(-60, -84, -81, -86, -99.6, -96), {
    rat: 'umts',
    levelDbm: -105,
  });
  const curve = calibrationCurve(calls(-82, 10));
  expect(callsWanted(samples, curve, [], true)).toEqual([
    { rat: 'gsm', fromDbm: -100, toDbm: -96, calls: 10 },
    { rat: 'gsm', fromDbm: -86, toDbm: -86, calls: 10 },
    { rat: 'gsm', fromDbm: -84, toDbm: -81, calls: 10 },
    { rat: 'umts', fromDbm: -105, toDbm: -105, calls: 10 },
    { rat: 'lte', fromDbm: -110, toDbm: -110, calls: 10 },
  ]);
  expect(callsWanted(samples, curve, [], false)).toEqual([]);
});
