import type { Figures } from '../results/assess.ts';
import type { CallsWanted } from '../results/remaining.ts';

/** One thing that stands between a survey and a verdict. Each language words it. */
export type Step =
  | { readonly kind: 'samples'; readonly count: number }
  | { readonly kind: 'distance'; readonly km: number }
  | { readonly kind: 'town-halls'; readonly names: readonly string[] }
  | { readonly kind: 'calibration'; readonly calls: readonly CallsWanted[] }
  | { readonly kind: 'no-town-halls' | 'no-covered-sample' | 'no-curve' | 'no-levels' | 'too-close' };

export type StepFigures = Pick<
  Figures,
  'verdict' | 'checks' | 'remaining' | 'townHallsMissed' | 'accessibility' | 'curve'
>;

export function stepsOf({ verdict, checks, remaining, townHallsMissed, accessibility, curve }: StepFigures): Step[] {
  const steps: Step[] = [];
  if (remaining.samples > 0) steps.push({ kind: 'samples', count: remaining.samples });
  if (accessibility.canton.n > 0 && accessibility.covered.n === 0) steps.push({ kind: 'no-covered-sample' });
  if (remaining.distanceKm > 0) steps.push({ kind: 'distance', km: Math.ceil(remaining.distanceKm) });
  if (townHallsMissed.length > 0) steps.push({ kind: 'town-halls', names: townHallsMissed });
  if (checks['town-halls'].value === null) steps.push({ kind: 'no-town-halls' });
  if (curve.length === 0) steps.push({ kind: 'no-curve' });
  if (remaining.calibration.length > 0) steps.push({ kind: 'calibration', calls: remaining.calibration });
  else if (checks.calibration.value !== null && !checks.calibration.pass) steps.push({ kind: 'no-levels' });
  if (steps.length === 0 && verdict === 'inconclusive') steps.push({ kind: 'too-close' });
  return steps;
}
