import { describe, expect, it } from 'vitest';
import { distanceM } from '../../../hal/gps/geodesy.ts';
import { correctRollover } from '../../../hal/gps/gps-time.ts';
import { Gps } from '../../../hal/gps/gpsd.ts';
import { Tracker } from '../../../hal/gps/tracker.ts';
import { VirtualClock } from '../../../hal/sim/virtual-clock.ts';

const START_MS = Date.parse('2027-06-15T07:00:00Z');
const at = (second: number, more = {}) => ({
  mode: 3,
  time: new Date(START_MS + second * 1000).toISOString(),
  lat: 44.7,
  lon: 3.8,
  speed: 10,
  ...more,
});

/** A tracker that has had its 5 s of fixes before second 0, and then these reports, one a second. */
function tracking(...reports) {
  const tracker = new Tracker();
  for (let second = -5; second < 0; second++) tracker.add(at(second, { device: reports[0]?.device }), second * 1000);
  for (const [second, report] of reports.entries()) tracker.add(report, second * 1000);
  return tracker;
}

describe('a fix', () => {
  it('merges the reports of one instant, and is not misled by a first one that says 0 km/h', () => {
    const tracker = tracking(at(0), at(1, { speed: 0, lat: 44.7001 }));
    expect(tracker.current(1_100)).toMatchObject({ lat: 44.7, speedKmh: 36 });
    tracker.add(at(1, { speed: 10.3, lat: 44.7001 }), 1_200);
    expect(tracker.current(1_200)).toMatchObject({ lat: 44.7001, speedKmh: expect.closeTo(37.08), atMs: 1_000 });
  });

  it.each([
    ['mode 1', { mode: 1 }, 'no-fix'],
    ['mode 3 with the old coordinates and no speed', at(1, { speed: undefined }), 'no-fix'],
    ['dead reckoning', at(1, { status: 5 }), 'dead-reckoning'],
    ['a position of 0, 0', at(1, { lat: 0, lon: 0 }), 'no-fix'],
  ])('is lost by %s', (_, report, state) => {
    expect(tracking(at(0), report).current(1_950)).toBe(state);
  });

  it('stands when the GPS is helped by dead reckoning', () => {
    expect(tracking(at(0, { status: 6 })).current(0)).toMatchObject({ lat: 44.7 });
  });

  it('grows no younger when a frozen receiver repeats it, or when a report comes late', () => {
    expect(tracking(at(0), at(0), at(0), at(0), at(0)).current(4_000)).toMatchObject({ atMs: 0 });
    const stalled = tracking(at(0), at(1));
    for (let second = 2; second < 20; second++) stalled.add(at(second), 30_000);
    expect(stalled.current(30_000)).toBe('no-time');
  });

  it("is not hidden by a second receiver's lack of one", () => {
    expect(tracking(at(0, { device: 'a' }), { mode: 1, device: 'b' }).current(1_000)).toMatchObject({ lat: 44.7 });
  });
});

describe('trusted time', () => {
  it.each([
    ['2007-05-06T10:00:00Z', '2026-12-20T10:00:00.000Z'],
    ['2026-01-01T00:00:00Z', '2026-01-01T00:00:00.000Z'],
    ['2016-05-16T23:00:00Z', '2035-12-31T23:00:00.000Z'],
    ['2019-04-07T00:00:00Z', null],
    ['1999-08-22T00:00:00Z', null],
    ['1980-01-06T00:00:00Z', null],
  ])('reads %s as %s', (reported, trusted) => {
    const utcMs = correctRollover(Date.parse(reported));
    expect(utcMs && new Date(utcMs).toISOString()).toBe(trusted);
  });

  it('needs a valid fix, and then runs on without one', () => {
    expect(tracking(at(0, { mode: 1 }), at(1, { status: 5 })).utcMs(2_000)).toBeNull();
    expect(tracking(at(0), { mode: 1 }).utcMs(600_000)).toBe(START_MS + 600_000);
  });

  it('follows one receiver from the start, where a second has another time', () => {
    const tracker = new Tracker();
    for (let second = 0; second <= 5; second++) {
      tracker.add(at(second, { device: 'a' }), second * 1000);
      tracker.add(at(second + 2, { device: 'b' }), second * 1000);
    }
    expect(tracker.utcMs(5_000)).toBe(START_MS + 5_000);
  });

  it('ignores one wild date, and follows a step that lasts', () => {
    expect(tracking(at(0), at(86_400), at(2)).utcMs(2_000)).toBe(START_MS + 2_000);
    expect(tracking(at(0), ...[1, 2, 3, 4, 5].map((n) => at(3_600 + n))).utcMs(5_000)).toBe(START_MS + 5_000);
    expect(tracking(at(0), ...[1, 2, 3, 4, 5, 6].map((n) => at(3_600 + n))).utcMs(6_000)).toBe(START_MS + 3_606_000);
  });

  it("does not pass a report's jitter on to the dates of calls", () => {
    const tracker = tracking(at(0));
    for (let second = 1; second <= 15; second++) tracker.add(at(second), second * 1000 + 400);
    expect(tracker.utcMs(15_000)! - START_MS).toBeGreaterThan(14_990);
  });
});

describe('the odometer', () => {
  it('measures on the ellipsoid', () => {
    // From PROJ's geod.
    expect(distanceM({ lat: 44.7, lon: 3.8 }, { lat: 44.71, lon: 3.81 })).toBeCloseTo(1364.9, 1);
  });

  it('adds up the way, but not the drift at a stop nor a leap', () => {
    const driven = Array.from({ length: 11 }, (_, second) => at(second, { lat: 44.7 + second * 1e-4 }));
    const parked = Array.from({ length: 50 }, (_, n) => at(11 + n, { lat: 44.701 + (n % 2) * 5e-5, speed: 0.1 }));
    expect(
      tracking(...driven, ...parked, at(61, { lat: 45.7 }), at(62, { lat: 44.701 }), at(63, { lat: 44.701 })).odometerM,
    ).toBeCloseTo(111.1, 0);
  });
});

it('the client reconnects after a cut in mid-line or a silence, and knows a stale fix', async () => {
  const clock = new VirtualClock(0);
  const listeners = [];
  const gps = new Gps(
    clock,
    async (listener) => (listeners.push(listener), { write: () => undefined, close: async () => undefined }),
  );
  const report = (second: number) => Buffer.from(`${JSON.stringify({ class: 'TPV', ...at(second) })}\r\n`);
  gps.start();
  await clock.advance(0);
  listeners[0].data(Buffer.concat([report(0), Buffer.from('{"class":"TPV","mode":')]));
  listeners[0].closed('cut');
  expect(gps.read(3_000)).toEqual({ state: 'no-gpsd', reason: 'cut' });
  await clock.advance(1_000);
  for (let second = 1; second <= 6; second++) {
    expect(gps.utcMs()).toBeNull();
    await clock.advance(1_000);
    listeners[1].data(report(second));
  }
  expect(gps.read(3_000).state).toBe('fix');
  await clock.advance(3_001);
  expect(gps.read(3_000).state).toBe('stale');
  await clock.advance(15_000);
  expect(listeners).toHaveLength(3);
  await clock.finish(gps.stop());
});
