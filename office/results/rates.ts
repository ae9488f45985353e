import { sum, variance } from '../lists.ts';
import type { Attempt, Sample } from './attempt.ts';
import { binsAt, binVariance, holdProbability, supports, type Bin, type Curve } from './curve.ts';
import type { Interval } from './interval.ts';

/** Ours: every precision is the half-width of a 95 % interval. */
export const Z = 1.96;

/** In percent. A zone with no sample has no rate. */
export interface Rate {
  readonly n: number;
  readonly rate: number | null;
  readonly precision: number | null;
  /** For the zone's roads as a whole. It takes the route, so `assessCanton` adds it. Null where the rate is. */
  readonly interval?: Interval | null;
}

export interface CoverageRate extends Rate {
  /** The part of the precision that is the curve's own error. */
  readonly calibrationImpact: number | null;
  /** The share of the samples that rang at a level which the curve does not support. */
  readonly uncalibrated: number | null;
}

export const ZONES = ['canton', 'covered', 'uncovered'] as const;
export type ByZone<Value> = Readonly<Record<(typeof ZONES)[number], Value>>;

export function byZone<Value>(samples: readonly Sample[], of: (samples: readonly Sample[]) => Value): ByZone<Value> {
  return {
    canton: of(samples),
    covered: of(samples.filter(({ covered }) => covered)),
    uncovered: of(samples.filter(({ covered }) => !covered)),
  };
}

/** Wilson's interval for a proportion p of n, as fractions. */
export function wilson(p: number, n: number): { centre: number; halfWidth: number } {
  const shrink = 1 + Z ** 2 / n;
  return {
    centre: (p + Z ** 2 / (2 * n)) / shrink,
    halfWidth: (Z * Math.sqrt((p * (1 - p)) / n + Z ** 2 / (4 * n ** 2))) / shrink,
  };
}

/** Ours: the larger of the normal half-width and Wilson's, in points, so that 500 in 500 do not claim ±0. */
export function proportionPrecision(p: number, n: number): number {
  return 100 * Math.max(Z * Math.sqrt((p * (1 - p)) / n), wilson(p, n).halfWidth);
}

/** 2.2 */
export function accessibilityRate(samples: readonly Attempt[]): Rate {
  const n = samples.length;
  if (n === 0) return { n, rate: null, precision: null };
  const successes = samples.filter(({ rang }) => rang).length;
  return { n, rate: (100 * successes) / n, precision: proportionPrecision(successes / n, n) };
}

/** The coefficient of each bin's value in a coverage rate that gives each sample this weight. In the curve's order. */
export function binWeights(
  samples: readonly Attempt[],
  curve: Curve,
  weightOf: (sample: Attempt) => number,
): Map<Bin, number> {
  const weights = new Map(curve.bins.map((bin) => [bin, 0]));
  for (const sample of samples.filter(({ rang }) => rang)) {
    for (const [bin, share] of binsAt(curve, sample))
      weights.set(bin, (weights.get(bin) ?? 0) + share * weightOf(sample));
  }
  return weights;
}

/** 3.2.2: Pr = Pa × Pb. */
export function successProbability(sample: Attempt, curve: Curve): number {
  if (!sample.rang) return 0;
  const pb = holdProbability(curve, sample);
  // The coefficients add up to 1 only to within a rounding, which must not decide a verdict at the mark.
  return Math.abs(pb - 1) < 1e-12 ? 1 : pb;
}

/** 3.2.2 and 3.3. Ours: the precision counts the curve's error as well as the sampling's. */
export function coverageRate(samples: readonly Attempt[], curve: Curve): CoverageRate {
  const n = samples.length;
  const unsupported = samples.filter((sample) => sample.rang && !supports(curve, sample)).length;
  const uncalibrated = n === 0 ? null : (100 * unsupported) / n;
  if (n === 0 || curve.bins.length === 0) {
    return { n, rate: null, precision: null, calibrationImpact: null, uncalibrated };
  }
  const probabilities = samples.map((sample) => successProbability(sample, curve));
  const weights = binWeights(samples, curve, () => 1 / n);
  const curveVariance = sum([...weights].map(([bin, weight]) => weight ** 2 * binVariance(bin)));
  const halfWidth = Z * Math.sqrt(variance(probabilities) / n + curveVariance);
  return {
    n,
    rate: (100 * sum(probabilities)) / n,
    precision: 100 * Math.max(halfWidth, Z ** 2 / (2 * (n + Z ** 2))),
    calibrationImpact: 100 * Z * Math.sqrt(curveVariance),
    uncalibrated,
  };
}
