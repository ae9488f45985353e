import { expect, test } from 'vitest';
import { binsAt, calibrationCurve, isKeptCall, supports } from '../../../office/results/curve.ts';
import { attempt, calls, FAILURE } from '../../support/attempts.ts';

test('keeps the calibration calls that are not void, rang, have a level and have C1 > 0 (3.2.1)', () => {
  const kept = [{}, { outcome: 'failure' }, { accessMinDbm: -91 }, { accessMinDbm: null }] as const;
  const others = [
    { kind: 'access' },
    { outcome: 'void' },
    FAILURE,
    { rat: null },
    { levelDbm: null },
    { accessMinDbm: -90 },
  ] as const;
  expect([...kept, ...others].filter((fields) => isKeptCall(calls(-90, 1, 1, fields)[0]!))).toEqual(kept);
});

test('bins go by technology and from the weakest level up, whatever the order of the calls', () => {
  const curve = calibrationCurve([...calls(-100, 3, 1, { rat: 'lte' }), ...calls(-70, 10), ...calls(-90, 10, 8)]);
  expect(curve.levelsDbm).toEqual({ gsm: [-90, -70], umts: [], lte: [-100] });
  expect(curve.bins.map(({ rat, levelDbm, n1, n2 }) => [rat, levelDbm, n1, n2])).toEqual([
    ['gsm', -90, 10, 8],
    ['gsm', -70, 10, 10],
    ['lte', -100, 3, 1],
  ]);
});

test.each([
  [-110, { '-100': 1 }],
  [-95, { '-100': 0.75, '-80': 0.25 }],
  [-80, { '-80': 1 }],
  [-75, { '-80': 0.5, '-70': 0.5 }],
  [-60, { '-70': 1 }],
  [null, { '-100': 0.25, '-80': 0.5, '-70': 0.25 }],
])('Pb at a level of %s is made of the bins %j', (levelDbm, expected) => {
  const curve = calibrationCurve([...calls(-100, 10), ...calls(-80, 20), ...calls(-70, 10)]);
  const shares = binsAt(curve, attempt(1, { levelDbm })).filter(([, share]) => share !== 0);
  expect(Object.fromEntries(shares.map(([bin, share]) => [bin.levelDbm, share]))).toEqual(expected);
});

test('a sample with no level, or no curve for its technology, is not supported', () => {
  const curve = calibrationCurve([...calls(-100, 1), ...calls(-90, 1), ...calls(-70, 1)]);
  const others = [
    { rat: null },
    { levelDbm: null },
    { rat: 'lte' },
    { levelDbm: -80 },
    { levelDbm: -105, accessMinDbm: null },
  ] as const;
  expect(others.filter((fields) => supports(curve, attempt(1, fields)))).toEqual([]);
  expect(supports(curve, attempt(1, { levelDbm: -105, accessMinDbm: -105 }))).toBe(true);
});
