import { mean } from '../../office/lists.ts';
import type { Figures } from '../../office/results/assess.ts';
import type { Verdict } from '../../office/results/verdict.ts';
import { simulateSurvey, type Crew, type Truth } from './verdict-world.ts';

/** Times in 100, for the covered zone. */
export interface Score {
  readonly verdicts: Readonly<Record<Verdict, number>>;
  /** How often the regulator's rate and precision held the true rate over all roads. */
  readonly precisionHeld: Truth;
  readonly intervalHeld: Truth;
  /** Of coverage's interval, in points. */
  readonly halfWidth: number;
}

/** Over this many cantons whose map has this true coverage. No two calls with other arguments share a canton. */
export function scoreOf(cantons: number, coverage: number, crew: Crew): Score {
  const firstSeed = 10_000 * (Math.round(10 * coverage) + 1000 * crew.km + (crew.insists ? 500 : 0));
  const surveys = Array.from({ length: cantons }, (_, index) => {
    const { truth, figures } = simulateSurvey(firstSeed + index, coverage, crew);
    const { verdict, accessibility, coverage: rates }: Figures = figures;
    return { truth, verdict, accessibility: accessibility.covered, coverage: rates.covered };
  });
  const times = (isSo: (survey: (typeof surveys)[number]) => boolean): number =>
    100 * mean(surveys.map((survey) => Number(isSo(survey))));
  const both = (of: (kind: keyof Truth) => number): Truth => ({
    accessibility: of('accessibility'),
    coverage: of('coverage'),
  });
  const given = (verdict: Verdict): number => times((survey) => survey.verdict === verdict);
  return {
    verdicts: {
      consistent: given('consistent'),
      inconclusive: given('inconclusive'),
      inconsistent: given('inconsistent'),
    },
    precisionHeld: both((kind) =>
      times(({ truth, [kind]: { rate, precision } }) => Math.abs((rate ?? NaN) - truth[kind]) <= (precision ?? NaN)),
    ),
    intervalHeld: both((kind) =>
      times(
        ({ truth, [kind]: { interval } }) =>
          (interval?.low ?? NaN) <= truth[kind] && truth[kind] <= (interval?.high ?? NaN),
      ),
    ),
    halfWidth: mean(
      surveys.map(({ coverage: { interval } }) => ((interval?.high ?? NaN) - (interval?.low ?? NaN)) / 2),
    ),
  };
}
