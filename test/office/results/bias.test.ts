import { expect, test } from 'vitest';
import type { Attempt } from '../../../office/results/attempt.ts';
import { equipmentBias } from '../../../office/results/bias.ts';
import { many } from '../../support/attempts.ts';

/** A handset's pass along one road, reading `offsetDb` above -80 dBm. */
const pass = (imei: string, offsetDb: number, fields: (n: number) => Partial<Attempt> = () => ({}), places = 10) =>
  many(places, (n) => ({ imei, levelDbm: -80 + offsetDb, ...fields(n) }));
const againstA = (...others: Attempt[][]) => equipmentBias([...pass('a', 0), ...others.flat()]);

test('a bias is over 3 dB, at 10 places or more', () => {
  expect(againstA(pass('b', 3.5))).toEqual([
    { of: 'handset', subject: 'b', against: ['a'], offsetDb: 3.5, places: 10 },
  ]);
  expect(againstA(pass('b', 3))).toEqual([]);
  expect(againstA(pass('b', 9, undefined, 9))).toEqual([]);
});

test('it is over three standard errors', () => {
  // Ten offsets of m ± 6 dB have a standard error of 6/√9 = 2 dB.
  const fading = (meanDb: number) => pass('b', 0, (n) => ({ levelDbm: -80 + meanDb + (n % 2 ? 6 : -6) }));
  expect(againstA(fading(5.9))).toEqual([]);
  expect(againstA(fading(6.1))).toMatchObject([{ subject: 'b', offsetDb: expect.closeTo(6.1) }]);
});

test('the handset that stands apart is named, and the sound ones are not', () => {
  expect(againstA(pass('d', 1), pass('b', -12), pass('c', -1))).toEqual([
    { of: 'handset', subject: 'b', against: ['a', 'c', 'd'], offsetDb: -12, places: 10 },
  ]);
});

test('of two days that disagree, the later is named, whichever was read first', () => {
  const later = pass('a', -6, () => ({ timeMs: Date.parse('2027-06-16T07:00Z') }));
  const found = [{ of: 'day', subject: '2027-06-16', against: ['2027-06-15'], offsetDb: -6, places: 10 }];
  expect(againstA(later)).toEqual(found);
  expect(equipmentBias([...later, ...pass('a', 0)])).toEqual(found);
});

test('levels are compared within one 250 m square, technology and cell', () => {
  expect(againstA(pass('b', 9, (n) => ({ x: 250 * Math.floor((300 * n) / 250) + 249, y: 249 })))).toHaveLength(1);
  for (const apart of [{ y: 250 }, { rat: 'lte' }, { cell: 'other' }] as const)
    expect(againstA(pass('b', 9, () => apart))).toEqual([]);
});

test('samples with no level, and places that only one handset saw, are left out', () => {
  const levelless = pass('b', 0, () => ({ levelDbm: null }));
  const alone = pass('b', 0, () => ({ y: 5000 }));
  expect(againstA(pass('b', 9), levelless, alone, alone)).toMatchObject([{ subject: 'b', offsetDb: 9, places: 10 }]);
});
