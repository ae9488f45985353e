import { expect, test } from 'vitest';
import { AttemptSet, type Attempt } from '../../../office/protocol.ts';
import { assess, attempt, EIGHT_O_CLOCK_MS, FAILURE, many } from '../../support/attempts.ts';
import { seeded } from '../../support/survey-world.ts';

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

function passes(offsets: [Partial<Attempt>, number][], dayOf = (pass: number) => 0 * pass) {
  const { normal } = seeded(7);
  return offsets.flatMap(([fields, offsetDb], pass) =>
    many(120, (n) => ({
      ...fields,
      timeMs: attempt(n).timeMs + dayOf(pass) * 86_400_000,
      levelDbm: Math.round(-80 + 15 * Math.sin(n / 9) + 3 * normal() + offsetDb),
    })),
  );
}

test('a biased handset is named, and the sound ones are not', () => {
  const found = warnings(
    passes([
      [{ imei: 'a' }, 0],
      [{ imei: 'b' }, -9],
      [{ imei: 'c' }, 1],
    ]),
  );
  expect(found).toMatchObject([{ kind: 'bias', of: 'handset', subject: 'b', against: ['a', 'c'], places: 120 }]);
  expect(found[0]).toHaveProperty(
    'offsetDb',
    expect.toSatisfy((db) => Math.abs(db + 9.5) < 1),
  );
  expect(
    warnings(
      passes([
        [{ imei: 'a' }, 0],
        [{ imei: 'b' }, 2],
      ]),
    ),
  ).toEqual([]);
});

test('so is a biased day, but not a level read from another cell', () => {
  const nextDay = (pass: number) => pass;
  expect(
    warnings(
      passes(
        [
          [{}, 0],
          [{}, -6],
        ],
        nextDay,
      ),
    ),
  ).toMatchObject([{ of: 'day', subject: '2027-06-16' }]);
  expect(
    warnings(
      passes(
        [
          [{ cell: '1' }, 0],
          [{ cell: '2' }, -6],
        ],
        nextDay,
      ),
    ),
  ).toEqual([]);
});
