import { expect, test } from 'vitest';
import { inTimeOrder, isSample, rxLev, withinPeriod } from '../../../office/results/attempt.ts';
import { attempt, FAILURE } from '../../support/attempts.ts';

test('RxLev is dBm + 110, held to 0..63', () => {
  expect([-120, -110, -83.4, -47, -30].map(rxLev)).toEqual([0, 0, 27, 63, 63]);
});

test('a sample is an accessibility attempt that is not void, made in the hours at 5 km/h or more', () => {
  const samples = [{}, FAILURE, { speedKmh: 5 }, { ...FAILURE, reason: 'no-service', rat: null, levelDbm: null }];
  const others = [
    { kind: 'calibration' },
    { outcome: 'void' },
    { speedKmh: 4.9 },
    { timeMs: Date.parse('2027-01-15T06:30Z') },
  ] as const;
  expect([...samples, ...others].filter((fields) => isSample(attempt(1, fields)))).toEqual(samples);
});

test.each([
  ['2027-06-15', '2027-06-15', [false, true, true, false]],
  ['2027-06-15', null, [false, true, true, true]],
  [null, '2027-06-15', [true, true, true, false]],
  [null, null, [true, true, true, true]],
])('a period from %s to %s includes both local days', (from, to, expected) => {
  const times = ['2027-06-14T21:59:59Z', '2027-06-14T22:00:00Z', '2027-06-15T21:59:59Z', '2027-06-15T22:00:00Z'];
  expect(times.map((time) => withinPeriod(Date.parse(time), { from, to }))).toEqual(expected);
});

test('attempts are ordered by time, then stream, then seq', () => {
  const ordered = [
    attempt(9, { timeMs: 1, stream: 'b' }),
    attempt(7, { timeMs: 2, stream: 'a' }),
    attempt(8, { timeMs: 2, stream: 'a' }),
    attempt(1, { timeMs: 2, stream: 'b' }),
  ];
  expect(ordered.toReversed().sort(inTimeOrder)).toEqual(ordered);
  expect(ordered.toSorted(inTimeOrder)).toEqual(ordered);
});
