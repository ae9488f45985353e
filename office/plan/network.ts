// The roads as a graph whose steps are turns, so that a forbidden turn is simply absent.
import { groupBy, sum } from '../lists.ts';
import type { Point } from '../point.ts';
import { pointAt, vertexCount, type Path } from '../geo/shapes.ts';
import { piecesOf, type Piece } from '../roads/pieces.ts';
import { lengthOfPathM, type DrivableRoad, type TurnRule } from '../roads/road.ts';

/** What a U-turn is worth, as a detour. At a junction it is awkward, so almost any way round the block is better. */
const U_TURN_M = { deadEnd: 300, junction: 2000 } as const;
/** A turn rule names its roads by a vertex of each, which lies this near to their heading. */
const SAME_HEADING_DEGREES = 1;

/** A road from one junction to the next. */
export interface Edge {
  readonly id: number;
  readonly road: DrivableRoad;
  readonly path: Path;
  readonly lengthM: number;
  /** The pieces that lie in the canton, and their length. */
  readonly inside: readonly Piece[];
  readonly insideM: number;
  /** The directions in which it can be both reached and left. */
  arcs: Arc[];
}

/** An edge, driven one way. */
export interface Arc {
  readonly id: number;
  readonly edge: Edge;
  readonly isForward: boolean;
  readonly end: Junction;
  turns: Turn[];
}

export interface Turn {
  readonly onto: Arc;
  readonly penaltyM: number;
}

export interface Junction extends Point {
  /** The edges that meet here, whichever way they run. */
  branches: number;
  readonly exits: Arc[];
}

export interface Network {
  /** The largest part in which a van can get from anywhere to anywhere. */
  readonly edges: readonly Edge[];
  /** The others: scraps, islands, and one-way roads that the file cuts. */
  readonly cutOff: readonly Edge[];
  /** Every edge's id is below this, and every arc's below twice this. */
  readonly size: number;
}

export const totalInsideM = (edges: Iterable<Edge>): number => sum([...edges].map(({ insideM }) => insideM));

/** Vertices are the same to the decimetre. */
const keyOf = ({ x, y }: Point): number => Math.round(10 * x) * 1e8 + Math.round(10 * y);

/** Clockwise from north. */
export const headingDegrees = (from: Point, to: Point): number =>
  (Math.atan2(to.x - from.x, to.y - from.y) * 180) / Math.PI;
/** From −180 to 180, and positive to the right. */
export const turnDegrees = (before: number, after: number): number => ((after - before + 540) % 360) - 180;

/** Counted from the arc's start, or back from its end if negative. */
function vertexOfArc({ edge: { path }, isForward }: Arc, index: number): Point {
  const count = vertexCount(path);
  const along = (index + count) % count;
  return pointAt(path, isForward ? along : count - 1 - along);
}

function withoutRepeats(path: Path): Path {
  const isNew = (vertex: number): boolean =>
    vertex === 0 || keyOf(pointAt(path, vertex)) !== keyOf(pointAt(path, vertex - 1));
  return path.filter((_, index) => isNew(index >> 1));
}

function cutAtJunctions(roads: readonly DrivableRoad[]): { road: DrivableRoad; path: Path }[] {
  const lines = roads.map((road) => ({ road, path: withoutRepeats(road.path) }));
  const uses = new Map<number, number>();
  for (const { path } of lines) {
    for (let vertex = 0; vertex < vertexCount(path); vertex++) {
      const key = keyOf(pointAt(path, vertex));
      uses.set(key, (uses.get(key) ?? 0) + 1);
    }
  }
  return lines.flatMap(({ road, path }) => {
    const parts: { road: DrivableRoad; path: Path }[] = [];
    for (let start = 0, end = 1; end < vertexCount(path); end++) {
      if (end < vertexCount(path) - 1 && uses.get(keyOf(pointAt(path, end))) === 1) continue;
      parts.push({ road, path: path.subarray(2 * start, 2 * end + 2) });
      start = end;
    }
    return parts;
  });
}

function turnsAfter(arc: Arc, rulesHere: readonly TurnRule[]): Turn[] {
  const isAlong = (from: Point, to: Point, own: Arc, index: number): boolean =>
    Math.abs(
      turnDegrees(headingDegrees(from, to), headingDegrees(vertexOfArc(own, index), vertexOfArc(own, index + 1))),
    ) < SAME_HEADING_DEGREES;
  const rules = rulesHere.filter(({ from, via }) => isAlong(from, via, arc, -2));
  const allowed = arc.end.exits.filter((exit) =>
    rules.every(({ kind, via, to }) => isAlong(via, to, exit, 0) === (kind === 'only')),
  );
  return allowed.flatMap((onto): Turn[] => {
    if (onto.edge !== arc.edge || onto.isForward === arc.isForward) return [{ onto, penaltyM: 0 }];
    const { roadClass } = arc.edge.road;
    if (roadClass === 'motorway') return [];
    if (allowed.length === 1) return [{ onto, penaltyM: U_TURN_M.deadEnd }];
    return arc.end.branches > 2 && roadClass !== 'main' ? [{ onto, penaltyM: U_TURN_M.junction }] : [];
  });
}

function reachedFrom(start: Arc, neighbours: (arc: Arc) => readonly Arc[]): Set<Arc> {
  const reached = new Set([start]);
  for (const arc of reached) for (const next of neighbours(arc)) reached.add(next);
  return reached;
}

/** The strongly connected part with most road in the canton. */
function largestPart(arcs: readonly Arc[]): Set<Arc> {
  const sources = groupBy(
    arcs.flatMap((arc) => arc.turns.map(({ onto }) => ({ arc, onto }))),
    ({ onto }) => onto,
  );
  const insideM = (some: Iterable<Arc>): number => sum([...some].map(({ edge }) => edge.insideM));
  const unseen = new Set(arcs.filter(({ edge }) => edge.insideM > 0));
  let [best, bestM, unseenM] = [new Set<Arc>(), 0, insideM(arcs)];
  for (const start of unseen) {
    if (unseenM <= bestM) break;
    const ahead = reachedFrom(start, ({ turns }) => turns.map(({ onto }) => onto));
    const part = reachedFrom(start, (to) => (sources.get(to) ?? []).flatMap(({ arc }) => (ahead.has(arc) ? arc : [])));
    for (const arc of part) unseen.delete(arc);
    const partM = insideM(part);
    unseenM -= partM;
    // An arc on its own leads nowhere and back.
    if (part.size > 1 && partM > bestM) [best, bestM] = [part, partM];
  }
  return best;
}

export function buildNetwork(roads: readonly DrivableRoad[], isInside: (place: Point) => boolean): Network {
  const junctions = new Map<number, Junction>();
  const branchAt = (place: Point): Junction => {
    const junction = junctions.get(keyOf(place)) ?? { x: place.x, y: place.y, branches: 0, exits: [] };
    junctions.set(keyOf(place), junction);
    junction.branches++;
    return junction;
  };
  const edges = cutAtJunctions(roads).map(({ road, path }, id) => {
    const inside = piecesOf(path).filter(isInside);
    const insideM = sum(inside.map(({ lengthM }) => lengthM));
    const edge: Edge = { id, road, path, lengthM: lengthOfPathM(path), inside, insideM, arcs: [] };
    const [first, last] = [branchAt(pointAt(path, 0)), branchAt(pointAt(path, vertexCount(path) - 1))];
    for (const isForward of [true, false]) {
      if (road.direction === (isForward ? 'backward' : 'forward')) continue;
      const arc = { id: 2 * id + Number(isForward), edge, isForward, end: isForward ? last : first, turns: [] };
      edge.arcs.push(arc);
      (isForward ? first : last).exits.push(arc);
    }
    return edge;
  });

  const rules = groupBy(
    roads.flatMap(({ turnRules }) => turnRules),
    ({ via }) => keyOf(via),
  );
  const arcs = edges.flatMap((edge) => edge.arcs);
  for (const arc of arcs) arc.turns = turnsAfter(arc, rules.get(keyOf(arc.end)) ?? []);
  const kept = largestPart(arcs);
  for (const arc of kept) arc.turns = arc.turns.filter(({ onto }) => kept.has(onto));
  for (const edge of edges) edge.arcs = edge.arcs.filter((arc) => kept.has(arc));
  return {
    edges: edges.filter((edge) => edge.arcs.length > 0),
    cutOff: edges.filter((edge) => edge.arcs.length === 0),
    size: edges.length,
  };
}
