// Many surveys, or noisy ones: too slow to run against each mutant.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { AttemptSet, ZONES, type Attempt } from '../../../office/protocol.ts';
import { assess, attempt, calls, many } from '../../support/attempts.ts';
import { seeded } from '../../support/survey-world.ts';

describe('for any survey', () => {
  const anyAttempt = fc
    .record({
      seq: fc.integer({ min: 1, max: 90 }),
      stream: fc.constantFrom('a', 'b'),
      kind: fc.constantFrom('access' as const, 'calibration' as const),
      outcome: fc.constantFrom('success' as const, 'success' as const, 'failure' as const, 'void' as const),
      rat: fc.constantFrom('gsm' as const, 'lte' as const, null),
      levelDbm: fc.option(fc.integer({ min: -115, max: -60 })),
    })
    .map((fields) =>
      attempt(fields.seq, { ...fields, rang: fields.kind === 'calibration' || fields.outcome === 'success' }),
    );
  const anySurvey = fc.array(anyAttempt, { maxLength: 200, size: 'max' });

  function figuresOf(attempts: ReturnType<typeof attempt>[]) {
    const set = new AttemptSet();
    for (const one of attempts) set.add(one);
    const once = Array.from({ length: set.size }, (_, row) => set.at(row));
    return assess(once, once, { isCovered: ({ x }) => x % 900 > 0, gaps: set.gaps() });
  }

  test('coverage never exceeds accessibility', () => {
    const property = fc.property(anySurvey, (attempts) => {
      const { accessibility, coverage } = figuresOf(attempts);
      for (const zone of ZONES) expect(coverage[zone].rate ?? 0).toBeLessThanOrEqual(accessibility[zone].rate ?? 0);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test('order and repeats change nothing, even where two versions of a record differ', () => {
    const shuffled = anySurvey.chain((all) =>
      fc.tuple(fc.constant(all), fc.shuffledSubarray([...all, ...all], { minLength: 2 * all.length })),
    );
    const property = fc.property(
      shuffled,
      ([attempts, again]) => void expect(figuresOf(again)).toEqual(figuresOf(attempts)),
    );
    fc.assert(property, { seed: 2, numRuns: 30 });
  });
});

describe('what remains to be done', () => {
  test('names levels whose calls, once made, pass the check', () => {
    const samples = many(900, (n) => ({ levelDbm: -100 + (n % 30) }));
    let calibration = calls(-75, 20);
    for (let round = 0; round < 3; round++) {
      for (const { fromDbm, toDbm, calls: count } of assess(samples, calibration).remaining.calibration) {
        const more = Array.from({ length: count }, (_, index) => calls(fromDbm + (index % (toDbm - fromDbm + 1)), 1));
        calibration = [...calibration, ...more.flat()];
      }
    }
    expect(assess(samples, calibration).checks.calibration.pass).toBe(true);
    expect(calibration.length).toBeLessThan(300);
  });
});

const warnings = (attempts: Attempt[]) => assess(attempts).warnings;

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
