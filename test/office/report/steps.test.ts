import { expect, test } from 'vitest';
import { nextSteps } from '../../../office/report/english.ts';
import { stepText } from '../../../office/report/french.ts';
import { stepsOf } from '../../../office/report/steps.ts';
import { CHECK_NAMES, type CheckName } from '../../../office/results/checks.ts';
import { assess, calls, FAILURE, many } from '../../support/attempts.ts';

const sound = () => calls(-83, 200);
const far = { x: 0, y: 9000, covered: true };

const FAILING_ALONE: Record<CheckName, [() => ReturnType<typeof assess>, RegExp]> = {
  samples: [() => assess(many(499), sound(), { minDistanceKm: 100 }), /1 more sample/],
  distance: [() => assess(many(500), sound()), /Drive 1 km more/],
  'town-halls': [
    () => assess(many(600), sound(), { communes: [{ name: 'Rocles', townHalls: [] }] }),
    /Add the town hall of Rocles.*no_town_hall/,
  ],
  spread: [
    () => assess(many(600), sound(), { probes: [far], communeAt: () => 'Rocles' }),
    /over 2 km from a sample, in Rocles: 0 % .* 75 %/,
  ],
  // 12.6 km are 5 % of 252, and 209.7 were driven.
  unmeasured: [
    () =>
      assess(
        many(700).filter(({ seq }) => seq < 100 || seq > 140),
        sound(),
      ),
    /^12\.6 km.*measure 43 km more/,
  ],
  precision: [() => assess(many(600), sound(), { isCovered: ({ x }) => x < 9000 }), /more samples/],
  calibration: [
    () =>
      assess(
        many(600, (n) => (n < 30 ? { levelDbm: null } : {})),
        sound(),
      ),
    /no level read/,
  ],
};

test.each(CHECK_NAMES)('a survey that fails %s alone is told what to do about that', (name) => {
  const [figuresOf, advice] = FAILING_ALONE[name];
  const figures = figuresOf();
  expect(CHECK_NAMES.filter((check) => !figures.checks[check].pass)).toEqual([name]);
  expect(nextSteps(figures)).toEqual([expect.stringMatching(advice)]);
  expect(stepsOf(figures).map(stepText).join()).not.toMatch(/undefined|NaN|seuil/);
});

test('a survey not yet begun is asked for each thing once, with the number of calls that a curve takes', () => {
  expect(nextSteps(assess([]))).toEqual([
    'Make at least 500 more samples.',
    'Drive 150 km more.',
    expect.stringContaining('350 to 500 in the département, over 45 to 60 stops'),
  ]);
});

test('a map that claims nothing is not to be driven further', () => {
  const figures = assess(many(600), sound(), { isCovered: () => false, probes: [{ ...far, covered: false }] });
  expect(stepsOf(figures)).toEqual([{ kind: 'nothing-covered' }]);
});

test('with every check passed, a wide interval asks for new roads, and a rate near the mark for nothing', () => {
  // 30 km driven six times, so that n is 30. A lower bound of 92 takes 44.2.
  const toAndFro = many(600, (n) => ({ x: 300 * Math.abs((n % 200) - 100) }));
  expect(stepsOf(assess(toAndFro, sound()))).toEqual([{ kind: 'new-roads', km: 90, calls: 100 }]);
  expect(
    stepsOf(
      assess(
        many(600, (n) => (n % 16 ? {} : FAILURE)),
        sound(),
      ),
    ),
  ).toEqual([{ kind: 'too-close' }]);
  expect(stepsOf(assess(many(600), sound()))).toEqual([]);
});
