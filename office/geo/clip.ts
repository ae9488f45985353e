// Weiler and Atherton's clipping of a detailed map by a simple outline. A general clipper sweeps over every vertex of
// the map; this one only looks where the two cross, and copies the rest.
import Flatbush from 'flatbush';
import { groupBy } from '../lists.ts';
import {
  boxOf,
  PathBuilder,
  reverse,
  signedArea,
  touches,
  vertexCount,
  xAt,
  yAt,
  type Path,
  type Shape,
} from './shapes.ts';
import { untangled } from './untangle.ts';
import { windingAt, Zone } from './zone.ts';

// A map often follows the very boundary that clips it. Moved by this much, the outline meets no vertex of the map.
const NUDGE_M = [Math.SQRT2 * 1e-5, Math.PI * 1e-5] as const;
/** Anything thinner is a sliver left by the nudge or by rounding. */
const MIN_WIDTH_M = 0.005;
const EDGES_A_SEARCH = 16;

/** A place on a ring: a share of the way along the edge that starts at a vertex. */
interface Place {
  readonly ring: Path;
  readonly vertex: number;
  readonly share: number;
}

interface Crossing {
  readonly x: number;
  readonly y: number;
  readonly onMap: Place;
  readonly onOutline: Place;
  readonly enters: boolean;
  /** From an entry, along the map to its exit. From an exit, along the outline to an entry. */
  onward?: { readonly next: Crossing; readonly through: readonly Path[] };
}

const inOrder = (a: Place, b: Place): number => a.vertex - b.vertex || a.share - b.share;
const after = (ring: Path, vertex: number): number => (vertex + 1 === vertexCount(ring) ? 0 : vertex + 1);

/** Positive where vertex `point` of `other` is left of the edge of `ring` that starts at `from`. */
function leftness(ring: Path, from: number, other: Path, point: number): number {
  const to = after(ring, from);
  return (
    (xAt(ring, to) - xAt(ring, from)) * (yAt(other, point) - yAt(ring, from)) -
    (yAt(ring, to) - yAt(ring, from)) * (xAt(other, point) - xAt(ring, from))
  );
}

function cross(ring: Path, vertex: number, outline: Path, corner: number): Crossing | null {
  const end = after(ring, vertex);
  const fromSide = leftness(outline, corner, ring, vertex);
  const toSide = leftness(outline, corner, ring, end);
  if (fromSide > 0 === toSide > 0) return null;
  const cornerSide = leftness(ring, vertex, outline, corner);
  const nextSide = leftness(ring, vertex, outline, after(outline, corner));
  if (cornerSide > 0 === nextSide > 0) return null;
  const share = fromSide / (fromSide - toSide);
  return {
    x: xAt(ring, vertex) + share * (xAt(ring, end) - xAt(ring, vertex)),
    y: yAt(ring, vertex) + share * (yAt(ring, end) - yAt(ring, vertex)),
    onMap: { ring, vertex, share },
    onOutline: { ring: outline, vertex: corner, share: cornerSide / (cornerSide - nextSide) },
    enters: toSide > 0,
  };
}

/** The vertices met between two places, in the ring's direction. */
function between(from: Place, to: Place, passesStart: boolean): Path[] {
  const [{ ring }, start, end] = [from, 2 * from.vertex + 2, 2 * to.vertex + 2];
  return passesStart ? [ring.subarray(start), ring.subarray(0, end)] : [ring.subarray(start, end)];
}

const backwards = (stretches: readonly Path[]): Path[] =>
  stretches.map((stretch) => reverse(stretch.slice())).reverse();

/**
 * Joins the crossings of one ring in pairs, as brackets are matched: an entry opens a stretch of the map, and an exit
 * one of the outline. `depthAtStart` counts the other side's polygons over the ring's first vertex; it is negative in
 * a faulty ring that runs inside out. Gives the ring itself if it is covered all the way round.
 */
function link(ring: Path, side: 'onMap' | 'onOutline', unsorted: readonly Crossing[], depthAtStart: number): Path[] {
  const crossings = unsorted.toSorted((a, b) => inOrder(a[side], b[side]));
  const open = new Map<number, { opener: Crossing; lap: number }>();
  let [depth, least, most] = [depthAtStart, depthAtStart, depthAtStart];
  // The second lap closes what the first left open.
  for (const lap of [1, 2]) {
    for (const crossing of crossings) {
      const rises = crossing.enters === (side === 'onMap');
      // The stretch between depths 0 and 1 is level 1; that between 0 and -1 is level 0.
      const level = rises ? ++depth : depth--;
      [least, most] = [Math.min(least, depth), Math.max(most, depth)];
      const opened = open.get(level);
      if (rises === level > 0) {
        open.set(level, { opener: crossing, lap });
      } else if (opened?.lap === 1) {
        const through = between(opened.opener[side], crossing[side], lap === 2);
        if (level > 0) opened.opener.onward = { next: crossing, through };
        else crossing.onward = { next: opened.opener, through: backwards(through) };
      }
    }
  }
  return most < 0 ? backwards(Array<Path>(-most).fill(ring)) : Array<Path>(Math.max(0, least)).fill(ring);
}

const builder = new PathBuilder();

function trace(start: Crossing, unvisited: Set<Crossing>): Path {
  for (let at = start; at.onward && unvisited.delete(at); at = at.onward.next) {
    builder.add(at.x, at.y);
    for (const stretch of at.onward.through) builder.addAll(stretch);
  }
  return builder.take();
}

function isSliver(ring: Path): boolean {
  const { minX, minY, maxX, maxY } = boxOf([ring]);
  const leastArea = MIN_WIDTH_M * Math.hypot(maxX - minX, maxY - minY);
  // The two loops of a ring that crosses itself may cancel out, but they still fill much of its box.
  return !(Math.abs(signedArea(ring)) > leastArea || new Zone([ring]).grid(100).length > 2);
}

/** Clips polygons to an outline. Where the outline's own rings overlap, so does the result: see `dissolve`. */
export class Clipper {
  private readonly outline: Zone;
  private readonly edges: readonly { ring: Path; corner: number }[];
  private readonly index: Flatbush;

  constructor(outline: readonly Path[]) {
    this.outline = new Zone(outline.map((ring) => ring.map((value, at) => value + NUDGE_M[at % 2 === 0 ? 0 : 1])));
    this.edges = this.outline.rings.flatMap((ring) =>
      Array.from({ length: vertexCount(ring) }, (_, corner) => ({ ring, corner })),
    );
    this.index = new Flatbush(this.edges.length);
    for (const { ring, corner } of this.edges) {
      const [x1, y1] = [xAt(ring, corner), yAt(ring, corner)];
      const [x2, y2] = [xAt(ring, after(ring, corner)), yAt(ring, after(ring, corner))];
      this.index.add(Math.min(x1, x2), Math.min(y1, y2), Math.max(x1, x2), Math.max(y1, y2));
    }
    this.index.finish();
  }

  /** The rings of the part of a polygon that lies inside the outline. */
  clip(polygon: readonly Path[]): Path[] {
    const kept: Path[] = [];
    const crossings = new Set<Crossing>();
    for (const ring of polygon) {
      const own = this.crossingsOf(ring);
      kept.push(...link(ring, 'onMap', own, this.outline.windingAt({ x: xAt(ring, 0), y: yAt(ring, 0) })));
      for (const crossing of own) crossings.add(crossing);
    }

    const box = boxOf(polygon);
    const byOutlineRing = groupBy(crossings, ({ onOutline }) => onOutline.ring);
    for (const ring of this.outline.rings) {
      const own = byOutlineRing.get(ring) ?? [];
      const [x, y] = [xAt(ring, 0), yAt(ring, 0)];
      const depthAtStart = touches(box, { minX: x, minY: y, maxX: x, maxY: y }) ? windingAt(polygon, x, y) : 0;
      kept.push(...link(ring, 'onOutline', own, depthAtStart));
    }

    for (const crossing of crossings) kept.push(trace(crossing, crossings));
    return kept.filter((ring) => !isSliver(ring));
  }

  private crossingsOf(ring: Path): Crossing[] {
    const crossings: Crossing[] = [];
    const count = vertexCount(ring);
    // Splits a stretch of the ring until it is clear of the outline, or short enough to test edge by edge.
    const search = (first: number, end: number): void => {
      const stretch = ring.subarray(2 * first, 2 * end + 2);
      const { minX, minY, maxX, maxY } = boxOf(end === count ? [stretch, ring.subarray(0, 2)] : [stretch]);
      const near = this.index.search(minX, minY, maxX, maxY);
      if (near.length === 0) return;
      if (end - first > EDGES_A_SEARCH) {
        const step = Math.ceil((end - first) / EDGES_A_SEARCH);
        for (let start = first; start < end; start += step) search(start, Math.min(end, start + step));
        return;
      }
      for (const edge of near.flatMap((found) => this.edges[found] ?? [])) {
        for (let vertex = first; vertex < end; vertex++) {
          const crossing = cross(ring, vertex, edge.ring, edge.corner);
          if (crossing) crossings.push(crossing);
        }
      }
    };
    search(0, count);
    return crossings;
  }
}

/** The parts of these polygons that lie inside an outline. They are valid for a GIS if the polygons were. */
export function clipAll(polygons: readonly Shape[], outline: readonly Path[]): Shape[] {
  const clipper = new Clipper(outline);
  return polygons
    .map((polygon) => ({ ...polygon, paths: untangled(clipper.clip(polygon.paths)) }))
    .filter(({ paths }) => paths.length > 0);
}
