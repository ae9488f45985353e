import { describe, expect, test } from 'vitest';
import type { Attempt } from '../../../office/results/attempt.ts';
import { assess, attempt, many } from '../../support/attempts.ts';

const voided = (reason: string) => ({ outcome: 'void', reason, rang: false }) as const;
const between = (seconds: number, metres: number, first: Partial<Attempt> = {}) => {
  const from = attempt(1, first);
  return [from, attempt(9, { timeMs: from.timeMs + 1000 * seconds, odometerM: 300 + metres })];
};

describe('road is unmeasured', () => {
  test.each([
    [45.001, 501, 0, 0.501],
    [45, 900, 0.9, 0],
    [100, 500, 0.5, 0],
    [600, 9000, 0, 9],
    [600, 400, 0, 0],
  ])('between samples %d s and %i m apart: %d km count and %d do not', (seconds, metres, distanceKm, km) => {
    expect(assess(between(seconds, metres))).toMatchObject({ distanceKm, unmeasured: { km } });
  });

  test('within one window of the hours only', () => {
    const from = (time: string, hours: number) =>
      assess(between(3600 * hours, 9000, { timeMs: Date.parse(`2027-06-15T${time}+02:00`) })).unmeasured.km;
    expect([
      from('08:00', 3.99),
      from('14:00', 3.99),
      from('11:59', 2.1),
      from('17:59', 14.1),
      from('09:00', 24),
    ]).toEqual([9, 9, 0, 0, 0]);
  });

  test('unless the van left the canton', () => {
    expect(
      assess(between(600, 9000), [], { wasOutside: ([from, to]) => from.seq === 1 && to.seq === 9 }).unmeasured.km,
    ).toBe(0);
  });

  test('across a restart of the unit, by the straight line, and for one van only', () => {
    const across = (first: Partial<Attempt>, more = {}) =>
      assess(between(600, 0, { stream: 'before', ...first }), [], more).unmeasured;
    expect(across({}).kmByCause).toEqual({ restart: 2.4 });
    expect([across({ x: 2300 }).km, across({ imei: 'other' }).km]).toEqual([0, 0]);
    expect(across({}, { wasOutside: () => true }).km).toBe(0);
  });

  test('where void attempts begin or end a drive, or are all of it', () => {
    const km = (isVoid: (n: number) => boolean) =>
      assess(many(21, (n) => (isVoid(n) ? voided('equipment') : {}))).unmeasured.kmByCause;
    expect([km((n) => n <= 10), km((n) => n > 11), km(() => true)]).toEqual(
      [3, 3, 6].map((equipment) => ({ equipment })),
    );
  });

  test('on both sides of a trip out of the canton, and not before the hours', () => {
    const attempts = many(22, (n) => (n > 1 && n < 22 ? voided('equipment') : {}));
    expect(assess(attempts, [], { wasOutside: ([from, to]) => from.seq <= 11 && to.seq >= 12 }).unmeasured.km).toBe(6);
    expect(assess(many(21, (n) => ({ timeMs: attempt(n - 20).timeMs }))).unmeasured.km).toBe(0);
  });

  test('for the modem whose route counts, and not for another of its van', () => {
    const poor = many(20, () => ({ imei: 'poor' })).filter(({ seq }) => seq < 3 || seq > 15);
    const good = many(20).filter(({ seq }) => seq < 10 || seq > 12);
    expect(assess([...poor, ...good])).toMatchObject({ distanceKm: 4.5, unmeasured: { km: 1.2 } });
  });
});

describe('its cause', () => {
  const causes = (attempts: Attempt[], more = {}) => assess(attempts, [], more).unmeasured.kmByCause;
  const { stream } = attempt(1);

  test('is the reason of the void attempts on it, the largest first', () => {
    const attempts = many(8, (n) => (n === 2 ? voided('busy') : n > 2 && n < 7 ? voided('equipment') : {}));
    const { unmeasured } = assess(attempts);
    expect(Object.entries(unmeasured.kmByCause)).toEqual([
      ['equipment', 1.5],
      ['busy', 0.3],
    ]);
    expect(unmeasured.stretches).toEqual([
      {
        time: '2027-06-15T06:00:15.000Z',
        lengthM: 1800,
        cause: 'equipment',
        path: [1, 2, 3, 4, 5, 6, 7].map((n) => ({ x: 300 * n, y: 0 })),
      },
    ]);
  });

  test('is the speed where attempts were too slow to count, and never a calibration call', () => {
    expect(causes(many(5, (n) => (n > 1 && n < 5 ? { speedKmh: 4 } : {})))).toEqual({ 'left-out': 1.2 });
    expect(causes(many(5, (n) => (n > 1 && n < 5 ? { kind: 'calibration', ...voided('moved') } : {})))).toEqual({
      unexplained: 1.2,
    });
  });

  test("is, with no attempt, what the unit's events say between the two samples", () => {
    const told = (notice: object) =>
      causes(between(600, 9000), { notices: [{ stream, seq: 5, cause: 'gps', ...notice }] });
    expect(told({})).toEqual({ gps: 9 });
    for (const elsewhere of [{ seq: 1 }, { seq: 9 }, { stream: 'other' }])
      expect(told(elsewhere)).toEqual({ unexplained: 9 });
    expect(causes(between(600, 9000), { gaps: [{ stream, from: 2, to: 8 }] })).toEqual({ 'missing-records': 9 });
    expect(causes(between(600, 9000), { gaps: [{ stream, from: 10, to: 12 }] })).toEqual({ unexplained: 9 });
  });

  test('is not a void attempt that comes before a long silence', () => {
    const attempts = (last: number) => [attempt(1), attempt(2, voided('busy')), attempt(last)];
    const notices = [{ stream, seq: 3, cause: 'modem' }];
    expect(causes(attempts(32), { notices })).toEqual({ modem: 9, busy: 0.3 });
    expect(causes(attempts(32))).toEqual({ unexplained: 9, busy: 0.3 });
    expect([causes(attempts(6)), causes(attempts(6), { notices })]).toEqual([{ busy: 1.5 }, { modem: 1.2, busy: 0.3 }]);
    expect(
      causes([attempt(1), attempt(2, voided('busy')), attempt(4, voided('busy')), attempt(5)], { notices }),
    ).toEqual({ busy: 1.2 });
  });

  test('is still the void attempts where a calibration stop comes before them', () => {
    const afterStop = [3, 4, 5].map((n) =>
      attempt(n, { timeMs: attempt(40 + n).timeMs, ...(n < 5 && voided('voice-unproven')) }),
    );
    const { unmeasured } = assess([
      attempt(1),
      attempt(2, { kind: 'calibration', odometerM: 500 }),
      ...afterStop.map((one) => ({ ...one, odometerM: one.odometerM! - 200 })),
    ]);
    expect([unmeasured.kmByCause, unmeasured.voiceUnprovenKm]).toEqual([{ 'voice-unproven': 1 }, 1]);
  });

  test('loses no length to an attempt with no odometer', () => {
    expect(
      causes(many(5, (n) => (n > 1 && n < 5 ? { ...voided('equipment'), ...(n === 3 && { odometerM: null }) } : {}))),
    ).toEqual({ equipment: 1.2 });
  });
});

test('the road that a module without VoLTE could not judge counts even before the first sample, and once for a van', () => {
  const unproven = (imei: string, count: number) =>
    many(20, (n) => ({ imei, ...(n <= count && voided('voice-unproven')) }));
  const later = attempt(60, voided('voice-unproven'));
  const stop = attempt(21, { kind: 'calibration', ...voided('voice-unproven') });
  expect(assess([...unproven(later.imei, 10), ...unproven('b', 4), stop, later]).unmeasured).toMatchObject({
    voiceUnprovenKm: 3,
  });
});
