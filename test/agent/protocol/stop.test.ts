import { describe, expect, it } from 'vitest';
import { advanceMotion, hasLeft, isStationary, UNKNOWN_MOTION } from '../../../agent/protocol/stop.ts';

const STOP = { lat: 44.5, lon: 3.5 };
const fix = (seconds: number, speedKmh = 0) => ({ ...STOP, speedKmh, atMs: 1000 * seconds });
const parked = (from: number, to: number, speedKmh = 0) =>
  Array.from({ length: to - from + 1 }, (_, index) => fix(from + index, speedKmh));
const motionOf = (fixes: ReturnType<typeof fix>[]) => fixes.reduce(advanceMotion, UNKNOWN_MOTION);

it('has left a stop at 5 km/h, or beyond 30 m', () => {
  expect([4.9, 5].map((speedKmh) => hasLeft(STOP, { ...STOP, speedKmh }))).toEqual([false, true]);
  // A degree of latitude is 111.1 km, so these are 28.9 m and 31.1 m away.
  expect([44.50026, 44.50028].map((lat) => hasLeft(STOP, { ...STOP, lat, speedKmh: 0 }))).toEqual([false, true]);
});

it('remembers when the vehicle last did 5 km/h', () => {
  expect(motionOf([fix(1, 50), fix(2, 5), fix(3, 4.9), fix(4)]).movedMs).toBe(2000);
  expect(motionOf(parked(0, 3)).movedMs).toBe(-Infinity);
});

describe('the vehicle is stationary', () => {
  it.each([
    ['after 15 s under 2 km/h', parked(100, 115, 1.9), true],
    ['not after 14 s', parked(100, 114), false],
    ['not at 2 km/h', parked(100, 130, 2), false],
    ['not 14 s after creeping', [...parked(100, 120), fix(121, 2), ...parked(122, 136)], false],
    ['across 3 s without a fix', [...parked(100, 105), ...parked(108, 115)], true],
    ['not across more', [...parked(100, 105), ...parked(108.001, 115.5)], false],
    ['15 s after the fix came back', [...parked(100, 105), ...parked(110, 125)], true],
  ])('%s', (_, fixes, expected) => {
    const last = fixes.at(-1)!;
    expect(isStationary(motionOf(fixes), last, last.atMs)).toBe(expected);
  });

  it.each([
    [fix(123), true],
    [fix(123.001), false],
    [fix(121, 2), false],
  ])('with a newer fix, only if that is slow and follows within 3 s: %j', (newer, expected) => {
    expect(isStationary(motionOf(parked(100, 120)), newer, newer.atMs)).toBe(expected);
  });

  it('not on its first slow fix', () => {
    expect(isStationary(motionOf(parked(100, 120, 50)), fix(121), 121_000)).toBe(false);
    expect(isStationary(UNKNOWN_MOTION, fix(121), 121_000)).toBe(false);
  });
});
