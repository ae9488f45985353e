import { sum } from '../lists.ts';
import type { Figures } from '../results/assess.ts';
import { CHECK_NAMES, type CheckName } from '../results/checks.ts';
import type { CallsWanted } from '../results/calls-wanted.ts';
import { shareToSettle } from '../results/verdict.ts';

/** One thing that stands between a survey and a verdict. Each language words it. */
export type Step =
  | { readonly kind: 'samples'; readonly count: number }
  | { readonly kind: 'distance'; readonly km: number }
  | { readonly kind: 'town-halls' | 'unknown-town-halls'; readonly names: readonly string[] }
  | { readonly kind: 'spread'; readonly reached: number; readonly least: number; readonly names: readonly string[] }
  | { readonly kind: 'unmeasured'; readonly unmeasuredKm: number; readonly cause: string; readonly km: number }
  | { readonly kind: 'calibration'; readonly calls: readonly CallsWanted[] }
  | { readonly kind: 'new-roads'; readonly km: number; readonly calls: number }
  | {
      readonly kind: 'no-town-halls' | 'no-covered-sample' | 'nothing-covered' | 'no-curve' | 'no-levels' | 'too-close';
    };

export type StepFigures = Omit<Figures, 'warnings'>;

function sampleSteps({ remaining, accessibility, spread }: StepFigures): Step[] {
  const steps: Step[] = remaining.samples > 0 ? [{ kind: 'samples', count: remaining.samples }] : [];
  if (accessibility.canton.n === 0 || accessibility.covered.n > 0) return steps;
  return [...steps, { kind: spread.coveredArea === 0 ? 'nothing-covered' : 'no-covered-sample' }];
}

const distanceSteps = ({ remaining }: StepFigures): Step[] =>
  remaining.distanceKm > 0 ? [{ kind: 'distance', km: Math.ceil(remaining.distanceKm) }] : [];

function townHallSteps({ checks, townHallsMissed, townHallsUnknown }: StepFigures): Step[] {
  if (checks['town-halls'].value === null) return [{ kind: 'no-town-halls' }];
  const steps = [
    { kind: 'town-halls', names: townHallsMissed.filter((name) => !townHallsUnknown.includes(name)) },
    { kind: 'unknown-town-halls', names: townHallsUnknown },
  ] as const;
  return steps.filter(({ names }) => names.length > 0);
}

function spreadSteps({ checks: { spread }, outOfReach }: StepFigures): Step[] {
  if (spread.value === null) return [{ kind: 'nothing-covered' }];
  return [{ kind: 'spread', reached: spread.value, least: spread.limit, names: outOfReach }];
}

/** Road that was missed stays in the count, so only more measured road brings its share down. */
function unmeasuredSteps({ checks, unmeasured, distanceKm, remaining }: StepFigures): Step[] {
  const [cause] = Object.keys(unmeasured.kmByCause);
  if (cause === undefined) return [{ kind: 'distance', km: Math.max(1, Math.ceil(remaining.distanceKm)) }];
  const neededKm = (100 * unmeasured.km) / checks.unmeasured.limit - unmeasured.km;
  return [{ kind: 'unmeasured', unmeasuredKm: unmeasured.km, cause, km: Math.floor(neededKm - distanceKm) + 1 }];
}

function callSteps({ curve, remaining }: StepFigures): Step[] {
  const steps: Step[] = curve.length === 0 ? [{ kind: 'no-curve' }] : [];
  return remaining.calibration.length > 0 ? [...steps, { kind: 'calibration', calls: remaining.calibration }] : steps;
}

function calibrationSteps(figures: StepFigures): Step[] {
  const steps = callSteps(figures);
  return steps.length > 0 || figures.accessibility.canton.n === 0 ? steps : [{ kind: 'no-levels' }];
}

/** What to do about each check when it fails. Two may ask for the same thing. */
const REMEDIES: Readonly<Record<CheckName, (figures: StepFigures) => Step[]>> = {
  samples: sampleSteps,
  distance: distanceSteps,
  'town-halls': townHallSteps,
  spread: spreadSteps,
  unmeasured: unmeasuredSteps,
  precision: (figures) => [...sampleSteps(figures), ...callSteps(figures)],
  calibration: calibrationSteps,
};

/** For a survey that passes every check, and whose interval still allows both verdicts. */
function settlingStep({ coverage, threshold, distanceKm, curve }: StepFigures): Step {
  const share = shareToSettle(coverage.covered, threshold);
  if (share === null) return { kind: 'too-close' };
  const tens = (made: number): number => 10 * Math.ceil((share * made) / 10);
  return { kind: 'new-roads', km: tens(distanceKm), calls: tens(sum(curve.map(({ n1 }) => n1))) };
}

export function stepsOf(figures: StepFigures): Step[] {
  const failed = CHECK_NAMES.filter((name) => !figures.checks[name].pass);
  if (failed.length === 0) return figures.verdict === 'inconclusive' ? [settlingStep(figures)] : [];
  const steps = failed.flatMap((name) => REMEDIES[name](figures));
  return steps.filter((step, index) => steps.findIndex(({ kind }) => kind === step.kind) === index);
}
