import type { Point } from '../point.ts';
import type { Sample } from './attempt.ts';
import { groupBy } from '../lists.ts';

/** Ours: a place this near to a sample counts as reached (2.1.4). */
export const REACH_M = 2000;
/** Ours: under this share of a zone reached, in percent, the samples are poorly spread. */
export const WELL_SPREAD = 75;

/** One of a regular grid of points that stand for the canton's area. */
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
}

const share = (part: number, whole: number): number | null => (whole === 0 ? null : (100 * part) / whole);

function reached(probes: readonly Point[], samples: readonly Point[]): number | null {
  // Only the samples in a probe's own row, or in the next on either side, can reach it.
  const rowOf = ({ y }: Point): number => Math.floor(y / REACH_M);
  const rows = groupBy(samples, rowOf);
  const near = probes.filter((probe) => {
    const reaches = ({ x, y }: Point): boolean => (x - probe.x) ** 2 + (y - probe.y) ** 2 <= REACH_M ** 2;
    return [0, -1, 1].some((offset) => rows.get(rowOf(probe) + offset)?.some(reaches));
  });
  return share(near.length, probes.length);
}

export function spreadOf(samples: readonly Sample[], probes: readonly Probe[]): Spread {
  const isCovered = ({ covered }: Probe): boolean => covered;
  const coveredProbes = probes.filter(isCovered);
  return {
    canton: reached(probes, samples),
    covered: reached(coveredProbes, samples.filter(isCovered)),
    coveredArea: share(coveredProbes.length, probes.length),
  };
}
