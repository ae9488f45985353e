import { DAY_MS, localMs } from '../../agent/protocol/hours.ts';
import { groupBy, maxBy, pairs, sum } from '../lists.ts';
import { distanceToSegmentM, straightM, type Point } from '../point.ts';
import type { Attempt } from './attempt.ts';

/** Ours: samples further apart than this are not joined, since the way between them was not measured. */
export const MAX_LEG_MS = 120_000;
/** Ours: "passing in front of" a town hall (2.1.4). */
export const TOWN_HALL_REACH_M = 200;
/** Ours: road is unmeasured between two samples that are further apart than both of these. */
export const UNMEASURED_FROM = { ms: 45_000, metres: 500 } as const;

export type Leg = readonly [from: Attempt, to: Attempt];

export interface Route {
  /** Those of every modem. */
  readonly legs: readonly Leg[];
  /** The same, less those over unmeasured road. unmeasured.ts says where that road lies, and why. */
  readonly measuredLegs: readonly Leg[];
  /** Along the measured legs, of one modem for each stream. */
  readonly distanceKm: number;
  /** By stream, the IMEI of the modem whose route counts. */
  readonly imeis: ReadonlyMap<string, string>;
}

/** Whether the vehicle made an attempt outside the canton between two of its attempts inside. */
export type WasOutside = (leg: Leg) => boolean;

/** The odometer starts again with the agent, so across a restart only the straight line is known. */
export function lengthM([from, to]: Leg): number {
  if (from.stream !== to.stream) return straightM([from, to]);
  return from.odometerM === null || to.odometerM === null ? 0 : Math.max(0, to.odometerM - from.odometerM);
}

export const isJoined = ([from, to]: Leg): boolean => to.timeMs - from.timeMs <= MAX_LEG_MS;

/** Whether more road lies between two attempts than the pace explains. */
export function isHole(leg: Leg, metres = lengthM(leg)): boolean {
  return leg[1].timeMs - leg[0].timeMs > UNMEASURED_FROM.ms && metres > UNMEASURED_FROM.metres;
}

/** Samples lie within the hours, of which each half of a day has one window. */
export const windowOf = ({ timeMs }: Attempt): number => Math.floor(localMs(timeMs) / (DAY_MS / 2));

/** Attempts in time order, as one list for each modem of each stream. */
export function byModem<Own extends Attempt>(attempts: readonly Own[]): Own[][][] {
  const streams = [...groupBy(attempts, ({ stream }) => stream).values()];
  return streams.map((ofStream) => [...groupBy(ofStream, ({ imei }) => imei).values()]);
}

function routeOfModem(
  samples: readonly Attempt[],
  wasOutside: WasOutside,
): Pick<Route, 'legs' | 'measuredLegs'> & { metres: number } {
  const isUnmeasured = (leg: Leg): boolean => isHole(leg) && windowOf(leg[0]) === windowOf(leg[1]) && !wasOutside(leg);
  const legs = pairs(samples).filter(isJoined);
  const measuredLegs = legs.filter((leg) => !isUnmeasured(leg));
  return { legs, measuredLegs, metres: sum(measuredLegs.map(lengthM)) };
}

/** From samples in time order. Modems of one stream share a vehicle, so only the longest of their routes counts. */
export function routeInCanton(samples: readonly Attempt[], wasOutside: WasOutside = () => false): Route {
  const streams = byModem(samples).map((modems) =>
    modems.map((own) => ({ first: own[0], ...routeOfModem(own, wasOutside) })),
  );
  const longest = streams.flatMap((routes) => maxBy(routes, ({ metres }) => metres) ?? []);
  return {
    legs: streams.flat().flatMap(({ legs }) => legs),
    measuredLegs: streams.flat().flatMap(({ measuredLegs }) => measuredLegs),
    distanceKm: sum(longest.map(({ metres }) => metres)) / 1000,
    imeis: new Map(longest.flatMap(({ first }) => (first ? [[first.stream, first.imei]] : []))),
  };
}

/** For a vehicle that stayed in the canton. */
export const routeOf = (samples: readonly Attempt[]): Route => routeInCanton(samples);

export function passes({ legs }: Route, townHall: Point): boolean {
  return legs.some((leg) => distanceToSegmentM(townHall, leg) <= TOWN_HALL_REACH_M);
}
