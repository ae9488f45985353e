import { describe, expect, test } from 'vitest';
import { passes, routeOf } from '../../../office/results/route.ts';
import { assess, attempt, many } from '../../support/attempts.ts';

describe('the route', () => {
  test('joins samples at most 120 s apart, by the odometer', () => {
    const after = (seconds: number) => assess([attempt(1), attempt(2, { timeMs: attempt(1).timeMs + seconds * 1000 })]);
    expect([after(120).distanceKm, after(120.001).distanceKm]).toEqual([0.3, 0]);
  });

  test('takes the longest modem of a stream, and adds streams', () => {
    const second = many(6, () => ({ imei: 'second' }));
    expect(assess([...many(11), ...second]).distanceKm).toBe(3);
    expect(assess([...many(11), ...many(6, () => ({ stream: 'other' }))]).distanceKm).toBe(4.5);
  });

  test('passes a town hall within 200 m of a leg, even between two samples', () => {
    const townHalls = [
      { name: 'beside', x: 450, y: 200 },
      { name: 'aside', x: 450, y: 201 },
      { name: 'beyond', x: 801, y: 0 },
    ];
    expect(assess(many(2), [], { townHalls }).townHallsMissed).toEqual(['aside', 'beyond']);
  });

  test('gains nothing from an odometer that is missing or runs backwards', () => {
    const odometers = [1000, null, 5000, 4000, 4250];
    expect(routeOf(many(5, (n) => ({ odometerM: odometers[n - 1] }))).distanceKm).toBe(0.25);
  });

  // The leg runs 1,000 m along (0.6, 0.8), and (-0.8, 0.6) is square to it.
  test.each([
    [500, 199, true],
    [500, 201, false],
    [900, -199, true],
    [100, 199, true],
    [-199, 0, true],
    [-201, 0, false],
    [1199, 0, true],
    [1201, 0, false],
  ])('passes a town hall %i m along a slanting leg and %i m aside: %s', (along, aside, expected) => {
    const route = routeOf([attempt(1, { x: 1000, y: 2000 }), attempt(2, { x: 1600, y: 2800 })]);
    expect(passes(route, { x: 1000 + 0.6 * along - 0.8 * aside, y: 2000 + 0.8 * along + 0.6 * aside })).toBe(expected);
  });

  test('passes a town hall near a leg of no length', () => {
    expect(passes(routeOf(many(2, () => ({ x: 0 }))), { x: 100, y: 0 })).toBe(true);
  });
});

test('a leg never joins two modems, and one leg is enough to pass a town hall', () => {
  const inTurn = routeOf(many(4, (n) => ({ imei: n % 2 ? 'odd' : 'even' })));
  expect(inTurn.distanceKm).toBe(0.6);
  expect(passes(routeOf(many(10)), { x: 450, y: 0 })).toBe(true);
  expect(passes(routeOf([]), { x: 450, y: 0 })).toBe(false);
});
