import type { Point } from '../point.ts';
import type { Attempt } from './attempt.ts';
import { groupBy, pairs, sum } from '../lists.ts';

/** Ours: samples further apart than this are not joined, since the way between them was not measured. */
export const MAX_LEG_MS = 120_000;
/** Ours: "passing in front of" a town hall (2.1.4). */
export const TOWN_HALL_REACH_M = 200;

export type Leg = readonly [from: Attempt, to: Attempt];

export interface Route {
  readonly legs: readonly Leg[];
  readonly distanceKm: number;
}

function lengthM([from, to]: Leg): number {
  return from.odometerM === null || to.odometerM === null ? 0 : Math.max(0, to.odometerM - from.odometerM);
}

/** From samples in time order. Modems of one stream share a vehicle, so only the longest of their routes counts. */
export function routeOf(samples: readonly Attempt[]): Route {
  const streams = [...groupBy(samples, ({ stream }) => stream).values()].map((ofStream) =>
    [...groupBy(ofStream, ({ imei }) => imei).values()].map((ofModem) =>
      pairs(ofModem).filter(([from, to]) => to.timeMs - from.timeMs <= MAX_LEG_MS),
    ),
  );
  const lengthsM = streams.map((modems) => Math.max(...modems.map((legs) => sum(legs.map(lengthM)))));
  return { legs: streams.flatMap((modems) => modems.flat()), distanceKm: sum(lengthsM) / 1000 };
}

function distanceToLegM(place: Point, [from, to]: Leg): number {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const along = ((place.x - from.x) * dx + (place.y - from.y) * dy) / (dx * dx + dy * dy || 1);
  const share = Math.min(1, Math.max(0, along));
  return Math.hypot(place.x - from.x - share * dx, place.y - from.y - share * dy);
}

export function passes({ legs }: Route, townHall: Point): boolean {
  return legs.some((leg) => distanceToLegM(townHall, leg) <= TOWN_HALL_REACH_M);
}
