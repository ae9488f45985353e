import { groupBy } from '../lists.ts';
import type { Point } from '../point.ts';
import type { Sample } from './attempt.ts';
import type { CommuneAt } from './failures.ts';

/** Ours: a place this near to a sample counts as reached (2.1.4). */
export const REACH_M = 2000;

/** One of many points that each stand for as much of the canton: a regular grid over its area, or even steps along its roads. */
export interface Probe extends Point {
  readonly covered: boolean;
}

/** In percent; null for a zone with no area. */
export interface Spread {
  /** The share of the canton's area within reach of a sample. */
  readonly canton: number | null;
  /** The share of the covered zone's area within reach of one of its own samples. */
  readonly covered: number | null;
  /** The share of the canton's area that the map declares covered. */
  readonly coveredArea: number | null;
  /** As `covered`, for its roads. Only where the roads are known. */
  readonly coveredRoads?: number | null;
}

const share = (part: number, whole: number): number | null => (whole === 0 ? null : (100 * part) / whole);

const isCovered = ({ covered }: Probe): boolean => covered;

function outOfReach(probes: readonly Probe[], samples: readonly Point[]): Probe[] {
  // Only the samples in a probe's own row, or in the next on either side, can reach it.
  const rowOf = ({ y }: Point): number => Math.floor(y / REACH_M);
  const rows = groupBy(samples, rowOf);
  return probes.filter((probe) => {
    const reaches = ({ x, y }: Point): boolean => (x - probe.x) ** 2 + (y - probe.y) ** 2 <= REACH_M ** 2;
    return ![0, -1, 1].some((offset) => rows.get(rowOf(probe) + offset)?.some(reaches));
  });
}

function reached(probes: readonly Probe[], samples: readonly Point[]): number | null {
  return share(probes.length - outOfReach(probes, samples).length, probes.length);
}

export function spreadOf(samples: readonly Sample[], area: readonly Probe[], roads?: readonly Probe[]): Spread {
  const [coveredArea, coveredSamples] = [area.filter(isCovered), samples.filter(isCovered)];
  return {
    canton: reached(area, samples),
    covered: reached(coveredArea, coveredSamples),
    coveredArea: share(coveredArea.length, area.length),
    ...(roads && { coveredRoads: reached(roads.filter(isCovered), coveredSamples) }),
  };
}

/** The communes where some of the covered zone is out of reach of its samples, those with most first. */
export function communesOutOfReach(
  samples: readonly Sample[],
  probes: readonly Probe[],
  communeAt: CommuneAt,
): string[] {
  return [...groupBy(outOfReach(probes.filter(isCovered), samples.filter(isCovered)), communeAt)]
    .sort(([, a], [, b]) => b.length - a.length)
    .flatMap(([commune]) => commune ?? []);
}
