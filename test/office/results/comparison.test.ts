import { expect, test } from 'vitest';
import type { Attempt } from '../../../office/results/attempt.ts';
import { compareOperators, entrantOf } from '../../../office/results/comparison.ts';
import { routeOf } from '../../../office/results/route.ts';
import { normalLimit } from '../../../office/results/normal.ts';

/** A sample every 250 m of a straight road. `rings` gives null where the modem measured nothing. */
function entrant(operator: string, km: number, rings: (km: number) => boolean | null, passes = 1) {
  const samples = Array.from({ length: 4 * km * passes }, (_, seq) => {
    const x = 250 * (seq % (4 * km)) + 125;
    const stream = `pass-${Math.floor(seq / (4 * km))}`;
    return { stream, imei: operator, seq, x, y: 0, timeMs: 15_000 * seq, odometerM: x, rang: rings(x / 1000) };
  }).filter(({ rang }) => rang !== null) as Attempt[];
  return entrantOf(operator, samples, routeOf(samples), ({ x }) => (x < 20_000 ? 'Ouest' : 'Est'));
}

const duelOf = (...entrants: ReturnType<typeof entrant>[]) => compareOperators(entrants, []).canton.duels[0]!;
const always = () => true;

test.each([
  [0.05, 1.96],
  [0.001, 3.291],
  [0.00001, 4.417],
])("the normal limit at a risk of %f is the printed tables' %f", (risk, limit) => {
  expect(normalLimit(risk)).toBeCloseTo(limit, 3);
});

test("with no failure on 98 km, the interval is Agresti and Min's for 100 pairs, not ±0", () => {
  // The normal limit at a risk of 2.5 % is 2.241, times √(1/100)/√100.
  const { gap, isReal } = duelOf(entrant('a', 98, always), entrant('b', 98, always));
  expect(gap).toEqual({ points: 0, low: expect.closeTo(-2.241, 2), high: expect.closeTo(2.241, 2) });
  expect(isReal).toBe(false);
});

test('a tenth of the road lost all over is a real gap, and the same in one valley is not yet', () => {
  const scattered = duelOf(
    entrant('b', 80, (km) => km % 2.5 > 0.25),
    entrant('a', 80, always),
  );
  expect(scattered).toMatchObject({ operators: ['a', 'b'], isReal: true, gap: { points: expect.closeTo(10, 0) } });
  const valley = duelOf(
    entrant('b', 80, (km) => km > 8),
    entrant('a', 80, always),
  );
  expect(valley).toMatchObject({ operators: ['a', 'b'], isReal: false, gap: { points: expect.closeTo(10, 0) } });
});

test('holes that both have do not hide a gap, though their own intervals overlap', () => {
  const shared = (km: number) => km % 80 > 6;
  const pair = [entrant('a', 160, shared), entrant('b', 160, (km) => shared(km) && km % 2 > 0.25)];
  expect(pair[0]!.canton.interval!.low).toBeLessThan(pair[1]!.canton.interval!.high);
  expect(duelOf(...pair).isReal).toBe(true);
});

test('a modem that was dead in the white zone does not win by it', () => {
  const duel = duelOf(
    entrant('a', 100, (km) => km > 40 || null),
    entrant('b', 100, (km) => km > 40),
  );
  expect(duel).toMatchObject({ isReal: false, gap: { points: 0 }, sharedKm: expect.closeTo(60, 0) });
});

test('driving the same road ten times proves no more', () => {
  const rings = (km: number) => km % 2 > 0.25;
  const [once, often] = [1, 10].map((passes) =>
    duelOf(entrant('a', 20, always, passes), entrant('b', 20, rings, passes)),
  );
  expect(often!.gap!.low).toBeCloseTo(once!.gap!.low, 0);
  expect(often!.isReal).toBe(false);
});

test('4 km are too few to compare, however plain the gap', () => {
  expect(
    duelOf(
      entrant('a', 4, always),
      entrant('b', 4, () => false),
    ),
  ).toMatchObject({ gap: null, isReal: false });
});

test('the best must be ahead of each other, and a commune stands on its own road', () => {
  const [a, b, c] = [entrant('a', 100, always), entrant('b', 100, (km) => km > 20), entrant('c', 100, () => false)];
  const { communes } = compareOperators([c, b, a], ['Ouest', 'Est', 'Ailleurs']);
  expect([...communes].map(([name, { best }]) => [name, best])).toEqual([
    ['Ouest', 'a'],
    ['Est', null],
    ['Ailleurs', null],
  ]);
  expect(communes.get('Ailleurs')!.operators[0]).toEqual({ operator: 'c', n: 0, interval: null });
});

test('more operators and more communes widen each interval', () => {
  const all = ['a', 'b', 'c', 'd'].map((name) => entrant(name, 40, always));
  const high = (operators: number, communes: string[]) =>
    compareOperators(all.slice(0, operators), communes).communes.get('Ouest')!.duels[0]!.gap!.high;
  expect(high(4, ['Ouest'])).toBeGreaterThan(high(2, ['Ouest']));
  expect(high(2, ['Ouest', 'Est'])).toBeGreaterThan(high(2, ['Ouest']));
});
