// Ours: the decision sets no pass mark, and does not say how to judge a rate against one.
import { CHECK_NAMES, PRECISION_LIMIT, type AllChecks, type Checks, type Rates } from './checks.ts';
import { extrapolated, type Interval } from './interval.ts';
import type { Rate } from './rates.ts';

/** The mark that ARCEP used until 2020. */
export const DEFAULT_THRESHOLD = 95;
/** How far under the mark a consistent map's interval may reach, in points: the decision's own tolerance. */
export const TOLERANCE = PRECISION_LIMIT;

export const VERDICTS = ['consistent', 'inconsistent', 'inconclusive'] as const;
export type Verdict = (typeof VERDICTS)[number];

type Bounds = Pick<Interval, 'rate' | 'low' | 'high'>;

/** A caller that has no interval for the roads is judged on the regulator's precision. */
function boundsOf({ rate, precision, interval }: Rate): (Bounds & { readonly sampled: number }) | null {
  if (rate === null || precision === null) return null;
  return { sampled: rate, ...(interval ?? { rate, low: rate - precision, high: rate + precision }) };
}

/** Whether the regulator's rate and the whole of the interval lie under the mark. */
export function fallsShort(rate: Rate, threshold: number): boolean {
  const bounds = boundsOf(rate);
  return bounds !== null && bounds.sampled < threshold && bounds.high < threshold;
}

function reaches(rate: Rate, threshold: number): boolean {
  const bounds = boundsOf(rate);
  return bounds !== null && Math.min(bounds.sampled, bounds.rate) >= threshold && bounds.low >= threshold - TOLERANCE;
}

/** Part 1: accessibility alone can show a map wrong, but only coverage can show it right. */
export function verdictOf(
  { accessibility, coverage }: Rates,
  checks: Checks & Partial<AllChecks>,
  threshold: number,
): Verdict {
  const coverageFallsShort = checks.calibration.pass && fallsShort(coverage.covered, threshold);
  const isShort = fallsShort(accessibility.covered, threshold) || coverageFallsShort;
  if (checks.samples.pass && checks.distance.pass && isShort) return 'inconsistent';
  const isComplete = CHECK_NAMES.every((name) => checks[name]?.pass ?? true);
  return isComplete && reaches(coverage.covered, threshold) ? 'consistent' : 'inconclusive';
}

/** In tenths of what was driven. A survey over four times as long is no advice to give. */
const MOST_TENTHS_MORE = 30;

/**
 * For a survey that passes every check and has no verdict: the share of new road, and of calls, to add to it for one.
 * Null where the map is too near the mark for more driving to be likely to settle it.
 */
export function shareToSettle(coverage: Rate, threshold: number): number | null {
  const { interval } = coverage;
  if (!interval) return null;
  for (let tenths = 1; tenths <= MOST_TENTHS_MORE; tenths++) {
    const longer = { ...coverage, interval: extrapolated(interval, 1 + tenths / 10) };
    const isClearlyShort = interval.rate < threshold - TOLERANCE && fallsShort(longer, threshold);
    if (isClearlyShort || reaches(longer, threshold)) return tenths / 10;
  }
  return null;
}
