// Where the van parks for its calibration calls (3.1.4).
import { maxBy } from '../lists.ts';
import type { Point } from '../point.ts';
import type { CallsWanted } from '../results/calls-wanted.ts';
import type { TownHall } from '../results/town-halls.ts';
import { LineIndex } from '../roads/nearest.ts';
import { spanM } from '../roads/pieces.ts';
import { ON_ROAD_M } from '../survey/roads.ts';
import type { Edge } from './network.ts';
import type { WayPoint } from './way.ts';

/** Ours: with this many stops in a département, the simulated surveys always passed the `precision` check. */
export const STOPS_A_DEPARTEMENT = 60;
export const CALLS_A_STOP = 8;
/** Eight calls of a minute, with their setup and the pauses between them. */
export const STOP_S = 600;
/** Stops nearer than this would read the same level. */
const APART_M = 300;
/** A higher limit marks a dual carriageway, even in a file that has no classes. */
const FASTEST_LIMIT_KMH = 90;
/** A lone sample between two stops makes no leg, and so passes no town hall. This leaves room for two. */
const CLEAR_OF_TOWN_HALL_M = 600;
const BY_TOWN_HALL_M = 120;
/** Town halls are mostly well served, and the curve needs weak levels too. */
const SHARE_AT_TOWN_HALLS = 1 / 3;
/** The detour that it is worth to park on a small road rather than on a larger one. */
const LARGER_ROAD_M = 2000;

export type Levels = Omit<CallsWanted, 'calls'>;

export interface Stop {
  readonly at: WayPoint;
  readonly townHall: string | null;
  /** Those that were read here, and for which calls are missing. */
  readonly levels: Levels | null;
}

/** One stop that is wanted, and the places where its levels were read. */
export interface StopWanted {
  readonly levels: Levels;
  readonly places: readonly Point[];
}

export interface LevelSpot extends Point {
  readonly levels: Levels;
  readonly edge: Edge;
}

/** A call outside the canton does not count, so a road that crosses its limit will not do. */
function mayParkOn({ road, insideM, lengthM }: Edge): boolean {
  const isFast = road.roadClass === 'motorway' || (road.maxSpeedKmh ?? 0) > FASTEST_LIMIT_KMH;
  return insideM > lengthM - 1 && !isFast && !road.isRoundabout;
}

const isSmall = ({ road }: Edge): boolean => ['local', 'street', 'unknown'].includes(road.roadClass);

export const mayParkAt = ({ arc, isJunction }: WayPoint): boolean => mayParkOn(arc.edge) && !isJunction;
export const isOnSmallRoad = (point: WayPoint): boolean => mayParkAt(point) && isSmall(point.arc.edge);

const nearestM = (place: Point, others: readonly Point[]): number =>
  others.reduce((least, other) => Math.min(least, spanM(place, other)), Infinity);

/** Up to `count` candidates, each as far as can be from those taken before it. */
function spreadOut<Own extends Point>(
  candidates: readonly Own[],
  taken: readonly Point[],
  count: number,
  apartM: number,
): Own[] {
  const room = candidates.map((candidate) => ({ candidate, freeM: nearestM(candidate, taken) }));
  const chosen: Own[] = [];
  while (chosen.length < count) {
    const best = maxBy(room, ({ freeM }) => freeM);
    if (!best || best.freeM < apartM) break;
    chosen.push(best.candidate);
    for (const other of room) other.freeM = Math.min(other.freeM, spanM(other.candidate, best.candidate));
  }
  return chosen;
}

/** No leg spans a stop, so the town hall must lie ahead, where the first samples after the stop pass it. */
function justBefore(hall: TownHall, parkable: readonly WayPoint[]): WayPoint | undefined {
  const near = parkable.filter((point) => spanM(point, hall) <= BY_TOWN_HALL_M);
  const nearest = maxBy(near, (point) => -spanM(point, hall));
  return nearest && near.find(({ atM }) => atM >= nearest.atM - BY_TOWN_HALL_M);
}

/** With no level known: some at town halls, and the rest on small roads, as far from the villages as from each other. */
export function blindStops(way: readonly WayPoint[], townHalls: readonly TownHall[], count: number): Stop[] {
  const parkable = way.filter(mayParkAt);
  const byTownHalls = townHalls.flatMap((hall) => {
    const at = justBefore(hall, parkable);
    return at ? { x: at.x, y: at.y, at, townHall: hall.name } : [];
  });
  const stops = spreadOut(byTownHalls, [], Math.round(count * SHARE_AT_TOWN_HALLS), CLEAR_OF_TOWN_HALL_M).map(
    ({ at, townHall }): Stop => ({
      at,
      townHall,
      levels: null,
    }),
  );
  const clear = parkable.filter((point) => nearestM(point, townHalls) >= CLEAR_OF_TOWN_HALL_M);
  const notMain = clear.filter(({ arc }) => arc.edge.road.roadClass !== 'main');
  for (const candidates of [clear.filter(isOnSmallRoad), notMain]) {
    const more = spreadOut(candidates, [...townHalls, ...stops.map(({ at }) => at)], count - stops.length, APART_M);
    stops.push(...more.map((at) => ({ at, townHall: null, levels: null })));
  }
  return stops;
}

/** For each stop that is wanted, the place with its levels that takes the van least out of its way. */
export function levelSpots(wanted: readonly StopWanted[], edges: readonly Edge[], route: readonly Edge[]): LevelSpot[] {
  const index = new LineIndex(edges);
  const onRoute = new Set(route);
  const passed = route.flatMap(({ inside }) => inside[0] ?? []);
  const spots: LevelSpot[] = [];
  // The rarest levels choose first.
  for (const { levels, places } of wanted.toSorted((a, b) => a.places.length - b.places.length)) {
    const candidates = places.flatMap(({ x, y }) => {
      const edge = index.nearest({ x, y }, ON_ROAD_M)?.line;
      return edge && mayParkOn(edge) && nearestM({ x, y }, spots) >= APART_M ? { x, y, levels, edge } : [];
    });
    const detourM = (spot: LevelSpot): number =>
      onRoute.has(spot.edge) || passed.length + spots.length === 0 ? 0 : nearestM(spot, [...passed, ...spots]);
    const best = maxBy(candidates, (spot) => -detourM(spot) - (isSmall(spot.edge) ? 0 : LARGER_ROAD_M));
    if (best) spots.push(best);
  }
  return spots;
}

export function stopsAt(spots: readonly LevelSpot[], way: readonly WayPoint[]): Stop[] {
  return spots.flatMap((spot) => {
    const onEdge = way.filter(({ arc }) => arc.edge === spot.edge);
    const at = maxBy(onEdge.some(mayParkAt) ? onEdge.filter(mayParkAt) : onEdge, (point) => -spanM(point, spot));
    return at ? { at, townHall: null, levels: spot.levels } : [];
  });
}
