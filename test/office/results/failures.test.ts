import { expect, test } from 'vitest';
import { assess, attempt, FAILURE, many } from '../../support/attempts.ts';

const failingAt = (count: number, ...failed: number[]) => many(count, (n) => (failed.includes(n) ? FAILURE : {}));
const lengths = (...given: Parameters<typeof assess>) =>
  assess(...given).failures.stretches.map(({ lengthM }) => lengthM);

test('failures in the covered zone are counted by commune, and joined into stretches', () => {
  const communeAt = ({ x }: { x: number }) => (x <= 600 ? 'Saine' : x <= 2400 ? 'Ouest' : x <= 3300 ? 'Est' : null);
  const { failures } = assess(failingAt(14, 4, 8, 9, 10, 12, 13, 14), [], {
    communeAt,
    isCovered: ({ x }) => x < 4000,
  });
  expect(failures.byCommune).toEqual([
    { commune: 'Ouest', samples: 6, failures: 2 },
    { commune: 'Est', samples: 3, failures: 2 },
    { commune: null, samples: 2, failures: 2 },
  ]);
  expect(failures.stretches).toEqual([
    {
      time: '2027-06-15T06:02:00.000Z',
      failures: 3,
      lengthM: 600,
      from: { x: 2400, y: 0 },
      to: { x: 3000, y: 0 },
      communes: ['Ouest', 'Est'],
    },
    {
      time: '2027-06-15T06:03:00.000Z',
      failures: 2,
      lengthM: 300,
      from: { x: 3600, y: 0 },
      to: { x: 3900, y: 0 },
      communes: [],
    },
  ]);
});

test('the worst come first', () => {
  const { failures } = assess(failingAt(9, 1, 2, 6, 7, 8), [], { communeAt: ({ x }) => (x < 1500 ? 'A' : 'B') });
  expect([failures.byCommune.map(({ commune }) => commune), failures.stretches.map(({ lengthM }) => lengthM)]).toEqual([
    ['B', 'A'],
    [600, 300],
  ]);
});

test('a stretch claims no road that was not measured, and joins no two modems', () => {
  expect(lengths([1, 2, 6, 7].map((n) => attempt(n, FAILURE)))).toEqual([300, 300]);
  expect(lengths([attempt(1, FAILURE), attempt(20, { ...FAILURE, odometerM: 400 })])).toEqual([]);
  expect(lengths([attempt(1, FAILURE), attempt(2, { ...FAILURE, imei: 'other' })])).toEqual([]);
});

test('its length follows the road, or the straight line where there is no odometer', () => {
  const to = (odometerM: number | null) =>
    lengths([attempt(1, { ...FAILURE, y: 100 }), attempt(2, { ...FAILURE, x: 420, y: 260, odometerM })]);
  expect([to(650), to(null)]).toEqual([[350], [200]]);
});
