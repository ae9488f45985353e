import type { Point } from '../point.ts';
import { vertexCount, xAt, yAt, type Path } from '../geo/shapes.ts';

/** The classes that a route must represent (2.1.4), from the largest roads down. The grouping is ours. */
export const ROAD_CLASSES = ['motorway', 'main', 'secondary', 'local', 'street', 'unknown'] as const;
export type RoadClass = (typeof ROAD_CLASSES)[number];

/** What a file's fields say of a line. */
export interface RoadFields {
  /** A `track` is any way that is not a road: a track, a path, a car park's aisle, a ferry, a road not yet built. */
  readonly roadClass: RoadClass | 'track';
  /** `forward` is the order of the line's vertices. */
  readonly direction: 'both' | 'forward' | 'backward';
  /** `closed` to a van that is passing through. */
  readonly access: 'open' | 'closed';
  readonly isRoundabout: boolean;
  /** Its number, or else its name. It may be empty. */
  readonly name: string;
  readonly maxSpeedKmh: number | null;
}

/** A turn that is forbidden, or the only one allowed, as three vertices in a row. */
export interface TurnRule {
  readonly kind: 'no' | 'only';
  readonly from: Point;
  readonly via: Point;
  readonly to: Point;
}

/** Roads meet where they share a vertex, so a bridge does not meet the road under it. */
export interface Road extends RoadFields {
  /** In Lambert II étendu. */
  readonly path: Path;
  /** For traffic that comes along this road. */
  readonly turnRules: readonly TurnRule[];
}

export type DrivableRoad = Road & { readonly roadClass: RoadClass };

export const isDrivable = (road: Road): road is DrivableRoad => road.roadClass !== 'track' && road.access === 'open';

export function lengthOfPathM(path: Path): number {
  let metres = 0;
  for (let to = 1; to < vertexCount(path); to++) {
    metres += Math.hypot(xAt(path, to) - xAt(path, to - 1), yAt(path, to) - yAt(path, to - 1));
  }
  return metres;
}
