import { expect, test } from 'vitest';
import { AttemptSet } from '../../../office/results/attempt-set.ts';
import type { Attempt } from '../../../office/results/attempt.ts';
import { assess, attempt, EIGHT_O_CLOCK_MS, FAILURE, many } from '../../support/attempts.ts';

const warnings = (attempts: Attempt[], more = {}) => assess(attempts, [], more).warnings;
const voided = (reason: string) => ({ outcome: 'void', reason, rang: false }) as const;

test('a clean survey has none', () => {
  expect(warnings(many(50))).toEqual([]);
});

test('void attempts are counted by reason, with the rate had all but the busy ones failed', () => {
  const attempts = [
    ...many(6),
    attempt(7, voided('busy')),
    attempt(8, voided('equipment')),
    attempt(9, voided('equipment')),
  ];
  expect(warnings([...attempts, attempt(10, { ...voided('moved'), kind: 'calibration' })])).toEqual([
    { kind: 'void', count: 3, byReason: { busy: 1, equipment: 2 }, rateIfFailed: { canton: 75, covered: 75 } },
    { kind: 'void-calibration', count: 1, byReason: { moved: 1 } },
  ]);
});

test('attempts left out for their hour or speed are counted, as are answered calls and missing odometers', () => {
  const attempts = [
    attempt(1, { timeMs: EIGHT_O_CLOCK_MS - 1 }),
    attempt(2, { speedKmh: 4 }),
    attempt(3, { speedKmh: 5, reason: 'answered' }),
    attempt(4, { odometerM: null }),
  ];
  expect(warnings(attempts)).toEqual([
    { kind: 'left-out', hours: 1, speed: 1 },
    { kind: 'answered', count: 1 },
    { kind: 'no-odometer', count: 1 },
  ]);
});

test('both rules of the pace are checked, across restarts and for each handset apart', () => {
  const early = attempt(2, { stream: 'restarted', timeMs: attempt(1).timeMs + 13_000 });
  expect(warnings([attempt(1), early])).toEqual([{ kind: 'pace', count: 1, worstMs: 2000 }]);
  expect(warnings([attempt(1, { busyMs: 11_000 }), attempt(2)])).toEqual([{ kind: 'pace', count: 1, worstMs: 1000 }]);
  expect(warnings([attempt(1), { ...early, imei: 'second' }])).toEqual([]);
});

test("gaps in seq are those near the canton's records, and other records fill them", () => {
  const set = new AttemptSet();
  const attempts = [11, 12, 16, 18].map((n) => attempt(n));
  for (const one of attempts) set.add(one);
  for (const seq of [1, 10, 17, 19, 40]) set.skip(attempt(seq));
  expect(warnings(attempts, { gaps: set.gaps() })).toEqual([
    { kind: 'gaps', count: 3, gaps: [{ stream: attempts[0]!.stream, from: 13, to: 15 }] },
  ]);
});

test('a run of failures is suspect at a strong level only', () => {
  const run = (length: number, levelDbm: number) =>
    warnings(many(20, (n) => (n <= length ? { ...FAILURE, levelDbm } : {})));
  expect(run(5, -85)).toMatchObject([{ kind: 'strong-failures', count: 5, runs: 1 }]);
  expect([...run(4, -70), ...run(15, -86)]).toEqual([]);
});

test('samples that keep to one end of the canton are poorly spread', () => {
  const probes = Array.from({ length: 10 }, (_, km) => ({ x: 1000 * km, y: 0, covered: km < 3 }));
  const figures = assess(many(4), [], { probes });
  expect(figures.spread).toEqual({ canton: 40, covered: 100, coveredArea: 30 });
  expect(figures.warnings).toEqual([{ kind: 'spread', zone: 'canton', reached: 40 }]);
});

test('the spread is poor under 75 % of either zone, and is not judged before the first sample', () => {
  const probes = (...far: boolean[]) => far.map((isFar) => ({ x: 0, y: isFar ? 9000 : 0, covered: true }));
  expect(warnings(many(1), { probes: probes(false, false, false, true) })).toEqual([]);
  expect(warnings(many(1), { probes: probes(false, true) })).toEqual([
    { kind: 'spread', zone: 'canton', reached: 50 },
    { kind: 'spread', zone: 'covered', reached: 50 },
  ]);
  expect(warnings([], { probes: probes(true) })).toEqual([]);
});

test('only a void attempt that would have been a sample lowers the rate, and only in its own zone', () => {
  const attempts = [...many(3), attempt(4, voided('equipment')), attempt(5, { ...voided('equipment'), speedKmh: 0 })];
  expect(warnings(attempts, { isCovered: ({ x }) => x < 1000 })).toEqual([
    { kind: 'void', count: 2, byReason: { equipment: 2 }, rateIfFailed: { canton: 75, covered: 100 } },
  ]);
});

test('a calibration call is not left out for standing still', () => {
  expect(warnings([attempt(1, { kind: 'calibration', speedKmh: 0 }), attempt(2, { speedKmh: 0 })])).toEqual([
    { kind: 'left-out', hours: 0, speed: 1 },
  ]);
});

test('the pace allows 0.1 s, and gives its worst breach', () => {
  const dialled = (...ms: number[]) => warnings(ms.map((at, n) => attempt(n + 1, { timeMs: EIGHT_O_CLOCK_MS + at })));
  expect(dialled(0, 14_900)).toEqual([]);
  expect(dialled(0, 12_000, 26_899)).toEqual([{ kind: 'pace', count: 2, worstMs: 3000 }]);
});

test("a gap concerns the canton if it touches one of the canton's records, in the same stream", () => {
  const { stream } = attempt(1);
  const touching = [
    { stream, from: 5, to: 9 },
    { stream, from: 12, to: 13 },
  ];
  const apart = [
    { stream, from: 5, to: 8 },
    { stream, from: 13, to: 14 },
    { stream: 'other', from: 10, to: 11 },
  ];
  expect(warnings([attempt(10), attempt(11)], { gaps: [...apart, ...touching] })).toEqual([
    { kind: 'gaps', count: 7, gaps: touching },
  ]);
});

test.each([
  ['gsm', -85],
  ['umts', -90],
  ['lte', -100],
] as const)('a strong level on %s starts at %i dBm', (rat, dbm) => {
  const failingAt = (levelDbm: number | null) =>
    warnings(many(12, (n) => (n === 6 ? {} : { ...FAILURE, rat, levelDbm })));
  expect(failingAt(dbm)).toEqual([{ kind: 'strong-failures', imei: attempt(1).imei, count: 11, runs: 2 }]);
  expect([...failingAt(dbm - 1), ...failingAt(null)]).toEqual([]);
});

test('a bias is a warning', () => {
  const twoHandsets = [...many(10, () => ({ imei: 'a' })), ...many(10, () => ({ imei: 'b', levelDbm: -93 }))];
  expect(warnings(twoHandsets)).toMatchObject([{ kind: 'bias', of: 'handset', subject: 'b', offsetDb: -10 }]);
});

test('five calibration calls dropped in a row at a strong level point at our own line', () => {
  const dropped = (count: number, levelDbm: number) =>
    warnings(
      many(count, (n) => ({ kind: 'calibration', outcome: 'failure', levelDbm, timeMs: attempt(10 * n).timeMs })),
    );
  expect(dropped(5, -85)).toMatchObject([{ kind: 'strong-drops', count: 5, runs: 1 }]);
  expect([...dropped(4, -85), ...dropped(8, -86)]).toEqual([]);
});
