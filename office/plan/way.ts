// The route as a line, with the distance and the driving time to each of its points.
import type { Point } from '../point.ts';
import { pointsAlong, spanM } from '../roads/pieces.ts';
import type { DrivableRoad, RoadClass } from '../roads/road.ts';
import type { Arc } from './network.ts';

/** Ours: a van's usual speed, junctions included. */
const SPEEDS_KMH: Readonly<Record<RoadClass, number>> = {
  motorway: 100,
  main: 65,
  secondary: 55,
  local: 40,
  street: 25,
  unknown: 45,
};
const SHARE_OF_LIMIT = 0.85;

export function secondsAMetre({ roadClass, maxSpeedKmh }: DrivableRoad): number {
  return 3.6 / Math.min(SPEEDS_KMH[roadClass], SHARE_OF_LIMIT * (maxSpeedKmh ?? Infinity));
}

export interface WayPoint extends Point {
  readonly index: number;
  readonly atM: number;
  readonly atS: number;
  /** That by which the van comes here, or for the first point leaves. */
  readonly arc: Arc;
  /** It is where that arc ends. */
  readonly isJunction: boolean;
}

export function pointsOfArc({ edge, isForward }: Arc): Point[] {
  const points = pointsAlong(edge.path);
  return isForward ? points : points.reverse();
}

export function wayAlong(arcs: readonly Arc[]): WayPoint[] {
  const way: WayPoint[] = [];
  for (const arc of arcs) {
    const points = pointsOfArc(arc).slice(way.length === 0 ? 0 : 1);
    for (const point of points) {
      const last = way.at(-1);
      const stepM = last ? spanM(last, point) : 0;
      way.push({
        ...point,
        index: way.length,
        atM: (last?.atM ?? 0) + stepM,
        atS: (last?.atS ?? 0) + stepM * secondsAMetre(arc.edge.road),
        arc,
        isJunction: point === points.at(-1),
      });
    }
  }
  return way;
}
