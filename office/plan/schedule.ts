// Cuts the route into half days, and those into legs that a navigation app can follow.
import { maxBy, pairs } from '../lists.ts';
import { spanM } from '../roads/pieces.ts';
import type { Edge } from './network.ts';
import { isOnSmallRoad, mayParkAt, STOP_S, type Stop } from './stops.ts';
import type { WayPoint } from './way.ts';

/** The decision's windows are of four hours (2.1.2). Ours: half an hour of each is kept for delays. */
const HALF_DAY_S = 3.5 * 3600;
const START_HOURS = [8, 14] as const;
/** How much earlier or later it is worth ending a half day, to end it at a stop or on a small road. */
const WORTH_S = { stop: 900, smallRoad: 450, roadside: 200 } as const;
/** An app may take a line that ends this near its start for finished. */
const CLOSED_M = 200;
/** A shorter road that is driven twice does not mislead it for long. */
const OVERLAP_M = 150;

/** One GPX file. */
export interface Leg {
  readonly number: number;
  /** From 1. */
  readonly day: number;
  readonly half: 'morning' | 'afternoon';
  /** Its last point is the next leg's first. */
  readonly points: readonly WayPoint[];
  /** In driving order. A stop where two legs meet belongs to the first. */
  readonly stops: readonly Stop[];
  /** When the van comes to one of its points, in seconds from midnight. */
  readonly clockS: (point: WayPoint) => number;
  readonly startS: number;
  readonly endS: number;
}

/** The working time from the start of the route until the van has done with a point. */
type Worked = (point: WayPoint) => number;

function halfDayEnds(
  way: readonly WayPoint[],
  last: WayPoint,
  isStop: ReadonlySet<WayPoint>,
  worked: Worked,
): WayPoint[] {
  const worthS = (point: WayPoint): number =>
    isStop.has(point)
      ? WORTH_S.stop
      : isOnSmallRoad(point)
        ? WORTH_S.smallRoad
        : mayParkAt(point)
          ? WORTH_S.roadside
          : -HALF_DAY_S;
  const ends: WayPoint[] = [];
  for (let doneS = 0; worked(last) - doneS > HALF_DAY_S;) {
    const leftS = worked(last) - doneS;
    const halves = Math.ceil(leftS / HALF_DAY_S);
    const fitting = way.filter((point) => worked(point) > doneS && worked(point) <= doneS + HALF_DAY_S);
    const end = maxBy(fitting, (point) => worthS(point) - Math.abs(worked(point) - doneS - leftS / halves));
    if (!end) break;
    ends.push(end);
    doneS = worked(end);
  }
  return [...ends, last];
}

/**
 * OsmAnd can lose its place on a line that takes a road twice or ends where it starts. The driver can only change files
 * when parked, so a leg ends at the last stop before that would happen, if there is one.
 */
function legEnds(points: readonly WayPoint[], isStop: ReadonlySet<WayPoint>): WayPoint[] {
  const ends: WayPoint[] = [];
  const leftAt = new Map<Edge, number>();
  let [start, lastStop] = [points[0], undefined as WayPoint | undefined];
  for (const point of points.slice(1)) {
    const { edge } = point.arc;
    const earlier = edge.lengthM >= OVERLAP_M ? (leftAt.get(edge) ?? -1) : -1;
    const isRepeat = start && lastStop && earlier > start.index && earlier <= lastStop.index;
    const isClosing = start && (isStop.has(point) || point === points.at(-1)) && spanM(start, point) < CLOSED_M;
    if (lastStop && (isRepeat || isClosing)) {
      ends.push(lastStop);
      [start, lastStop] = [lastStop, undefined];
    }
    if (point.isJunction) leftAt.set(edge, point.index);
    if (isStop.has(point)) lastStop = point;
  }
  return ends;
}

/** `stops` are in driving order. */
export function cutIntoLegs(way: readonly WayPoint[], stops: readonly Stop[]): Leg[] {
  const [first, last] = [way[0], way.at(-1)];
  if (!first || !last) return [];
  const isStop = new Set(stops.map(({ at }) => at));
  const parkedS = (upTo: number): number => STOP_S * stops.filter(({ at }) => at.index <= upTo).length;
  const workedS = way.map(({ atS, index }) => atS + parkedS(index));
  const worked: Worked = ({ index }) => workedS[index] ?? 0;
  // A stop at the very start is still to be made when the first leg begins.
  const workedBefore: Worked = (start) => (start === first ? 0 : worked(start));

  const legs: Leg[] = [];
  pairs([first, ...halfDayEnds(way, last, isStop, worked)]).forEach(([start, end], halfDay) => {
    const offsetS = 3600 * START_HOURS[halfDay % 2 === 0 ? 0 : 1] - workedBefore(start);
    for (const [from, to] of pairs([start, ...legEnds(way.slice(start.index, end.index + 1), isStop), end])) {
      legs.push({
        number: legs.length + 1,
        day: 1 + Math.floor(halfDay / 2),
        half: halfDay % 2 === 0 ? 'morning' : 'afternoon',
        points: way.slice(from.index, to.index + 1),
        stops: stops.filter(({ at }) => (at.index > from.index || from === first) && at.index <= to.index),
        clockS: ({ atS, index }) => offsetS + atS + parkedS(index - 1),
        startS: offsetS + workedBefore(from),
        endS: offsetS + worked(to),
      });
    }
  });
  return legs;
}
