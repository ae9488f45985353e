// Ours: the interval for a rate over all of a zone's roads. The regulator's precision describes the points sampled, as if
// each were drawn on its own. But neighbours fail together, a timeout lasts longer than a success, and roads are driven twice.
import { groupBy, sum } from '../lists.ts';
import { straightM, type Point } from '../point.ts';
import type { Attempt } from './attempt.ts';
import type { Curve } from './curve.ts';
import { binWeights, successProbability, wilson } from './rates.ts';
import type { Route } from './route.ts';

/** The road that a sample stands for when no leg ends at it. */
export const LONE_SAMPLE_M = 200;
/** A square of this side counts for this much road at most, however often it is driven. */
export const ROAD_SQUARE_M = 500;
/** What happens within a square of this side may have one cause. */
export const CLUSTER_SQUARE_M = 2000;
/** Allows for the change from day to day, which no length of road averages out. */
export const DAY_TO_DAY = 0.04;
/** A variance up to this is a rounding. */
const NO_VARIANCE = 1e-12;

/** In percent. It holds the rate over the zone's roads 95 times in 100 or more. */
export interface Interval {
  /** By length of road, each road counted once. */
  readonly rate: number;
  readonly low: number;
  readonly high: number;
  /** The number of independent samples that would tell as much. */
  readonly effectiveN: number;
}

/** The straight length of the leg that ends at a sample. */
export type RoadLengths = ReadonlyMap<Attempt, number>;

export function roadLengths({ legs }: Route): RoadLengths {
  return new Map(legs.map((leg) => [leg[1], Math.max(1, straightM(leg))]));
}

export function bySquare<Place extends Point>(places: readonly Place[], sideM: number): Place[][] {
  return [...groupBy(places, ({ x, y }) => `${Math.floor(x / sideM)} ${Math.floor(y / sideM)}`).values()];
}

/** The variance of a sum of errors, of which those in one square are not taken to be independent. */
export function clusterVariance<Place extends Point>(
  places: readonly Place[],
  errorOf: (place: Place) => number,
): number {
  const errors = bySquare(places, CLUSTER_SQUARE_M).map((square) => sum(square.map(errorOf)));
  return (errors.length / Math.max(1, errors.length - 1)) * sum(errors.map((error) => error ** 2));
}

interface Estimate {
  /** As a fraction. */
  readonly rate: number;
  readonly variance: number;
  readonly roadKm: number;
  /** They add up to 1. */
  readonly weightOf: (sample: Attempt) => number;
}

function estimate(samples: readonly Attempt[], lengths: RoadLengths, valueOf: (sample: Attempt) => number): Estimate {
  const lengthOf = (sample: Attempt): number => lengths.get(sample) ?? LONE_SAMPLE_M;
  const countedM = new Map<Attempt, number>();
  for (const square of bySquare(samples, ROAD_SQUARE_M)) {
    const share = Math.min(1, ROAD_SQUARE_M / sum(square.map(lengthOf)));
    for (const sample of square) countedM.set(sample, share * lengthOf(sample));
  }
  const roadM = sum(countedM.values());
  const weightOf = (sample: Attempt): number => (countedM.get(sample) ?? 0) / roadM;
  // Summed in the order of roadM, so that successes alone give exactly 1.
  const rate = sum([...countedM].map(([sample, metres]) => metres * valueOf(sample))) / roadM;
  const variance = clusterVariance(samples, (sample) => weightOf(sample) * (valueOf(sample) - rate));
  return { rate, variance, roadKm: roadM / 1000, weightOf };
}

/** From a rate as a fraction, and the number of independent samples that the day's drive is worth. */
function intervalAround(rate: number, independentN: number): Interval {
  const effectiveN = 1 / (1 / independentN + DAY_TO_DAY * rate * (1 - rate));
  const { centre, halfWidth } = wilson(rate, effectiveN);
  // At a rate of 0 or 1, a rounding could leave the rate outside its own interval.
  const low = Math.max(0, Math.min(rate, centre - halfWidth));
  const high = Math.min(1, Math.max(rate, centre + halfWidth));
  return { rate: 100 * rate, low: 100 * low, high: 100 * high, effectiveN };
}

/** `mostN` allows for the white zones that the route missed, of which the variance knows nothing. */
function intervalOf(rate: number, variance: number, mostN: number): Interval {
  const byVariance = variance > NO_VARIANCE ? (rate * (1 - rate)) / variance : Infinity;
  return intervalAround(rate, Math.max(1, Math.min(mostN, byVariance)));
}

export function accessibilityInterval(samples: readonly Attempt[], lengths: RoadLengths): Interval | null {
  if (samples.length === 0) return null;
  const { rate, variance, roadKm } = estimate(samples, lengths, ({ rang }) => Number(rang));
  return intervalOf(rate, variance, roadKm);
}

/** The calls of one stop hold or drop together, so they are clustered as samples are. */
function curveVariance({ bins, calls }: Curve, coefficients: readonly number[]): number {
  const perCall = bins.map(({ n1 }, bin) => (coefficients[bin] ?? 0) / n1);
  const holdRates = bins.map(({ n1, n2 }) => n2 / n1);
  if (!calls) return sum(bins.map(({ n2 }, bin) => (perCall[bin] ?? 0) ** 2 * n2 * (1 - (holdRates[bin] ?? 0))));
  return clusterVariance(calls, ({ bin, held }) => (perCall[bin] ?? 0) * (Number(held) - (holdRates[bin] ?? 0)));
}

export function coverageInterval(samples: readonly Attempt[], lengths: RoadLengths, curve: Curve): Interval | null {
  if (samples.length === 0 || curve.bins.length === 0) return null;
  const probabilities = new Map(samples.map((sample) => [sample, successProbability(sample, curve)]));
  const { rate, variance, roadKm, weightOf } = estimate(samples, lengths, (sample) => probabilities.get(sample) ?? 0);
  const coefficients = [...binWeights(samples, curve, weightOf).values()];
  const keptCalls = sum(curve.bins.map(({ n1 }) => n1));
  return intervalOf(rate, variance + curveVariance(curve, coefficients), Math.min(roadKm, keptCalls));
}

/** What an interval would become with this many times the road and the calls, if they fared like those already made. */
export function extrapolated({ rate: percent, effectiveN }: Interval, times: number): Interval {
  const rate = percent / 100;
  return intervalAround(rate, times / (1 / effectiveN - DAY_TO_DAY * rate * (1 - rate)));
}
