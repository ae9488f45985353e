// Weiler and Atherton's clipping of a detailed map by a simple outline. A general clipper sweeps over every vertex of
// the map; this one only looks where the two cross, and copies the rest.
import Flatbush from 'flatbush';
import { groupBy } from '../../agent/protocol/lists.ts';
import { boxOf, PathBuilder, signedArea, touches, vertexCount, xAt, yAt, type Path } from './shapes.ts';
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
  next?: Crossing;
  /** The outline is followed backwards, as where a faulty ring runs inside out. */
  backwards?: boolean;
}

const inOrder = (a: Place, b: Place): number => a.vertex - b.vertex || a.share - b.share;
const after = (ring: Path, vertex: number): number => (vertex + 1 === vertexCount(ring) ? 0 : vertex + 1);

/** Positive where vertex `point` of `other` is left of the edge of `ring` that starts at `from`. */
function side(ring: Path, from: number, other: Path, point: number): number {
  const to = after(ring, from);
  return (
    (xAt(ring, to) - xAt(ring, from)) * (yAt(other, point) - yAt(ring, from)) -
    (yAt(ring, to) - yAt(ring, from)) * (xAt(other, point) - xAt(ring, from))
  );
}

function cross(ring: Path, vertex: number, outline: Path, corner: number): Crossing | null {
  const end = after(ring, vertex);
  const fromSide = side(outline, corner, ring, vertex);
  const toSide = side(outline, corner, ring, end);
  if (fromSide > 0 === toSide > 0) return null;
  const cornerSide = side(ring, vertex, outline, corner);
  const nextSide = side(ring, vertex, outline, after(outline, corner));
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

/** Joins each crossing of one kind to the next of the other that is free, as brackets are matched, round a ring. */
function link(crossings: readonly Crossing[], opens: 'entry' | 'exit', depthAtStart: number): void {
  const open = new Map<number, Crossing>();
  let depth = depthAtStart;
  for (const crossing of [...crossings, ...crossings]) {
    const rises = crossing.enters === (opens === 'entry');
    // The stretch between depths 0 and 1 is level 1; that between 0 and -1 is level 0.
    const level = rises ? ++depth : depth--;
    const partner = open.get(level);
    if (rises === level > 0) open.set(level, crossing);
    else if (partner && level > 0) partner.next = crossing;
    else if (partner) Object.assign(crossing, { next: partner, backwards: true });
  }
}

/** The vertices met between two places, in the ring's direction. */
function between(from: Place, to: Place): Path[] {
  const [start, end] = [2 * from.vertex + 2, 2 * to.vertex + 2];
  const { ring } = from;
  return inOrder(from, to) <= 0 ? [ring.subarray(start, end)] : [ring.subarray(start), ring.subarray(0, end)];
}

const builder = new PathBuilder();

function trace(start: Crossing, unvisited: Set<Crossing>): Path {
  for (let at = start; at.next && unvisited.delete(at); at = at.next) {
    builder.add(at.x, at.y);
    if (at.enters) {
      for (const stretch of between(at.onMap, at.next.onMap)) builder.addAll(stretch);
    } else if (!at.backwards) {
      for (const stretch of between(at.onOutline, at.next.onOutline)) builder.addAll(stretch);
    } else {
      for (const stretch of between(at.next.onOutline, at.onOutline).reverse()) {
        for (let vertex = vertexCount(stretch); vertex--;) builder.add(xAt(stretch, vertex), yAt(stretch, vertex));
      }
    }
  }
  return builder.take();
}

function isSliver(ring: Path): boolean {
  const { minX, minY, maxX, maxY } = boxOf([ring]);
  return !(Math.abs(signedArea(ring)) > MIN_WIDTH_M * Math.hypot(maxX - minX, maxY - minY));
}

/** Clips polygons to an outline, whose rings must not cross: see `dissolve`. */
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
      const own = this.crossingsOf(ring).sort((a, b) => inOrder(a.onMap, b.onMap));
      const startsInside = this.outline.contains({ x: xAt(ring, 0), y: yAt(ring, 0) });
      if (own.length === 0 && startsInside) kept.push(ring);
      link(own, 'entry', startsInside ? 1 : 0);
      for (const crossing of own) crossings.add(crossing);
    }

    const box = boxOf(polygon);
    const byOutlineRing = groupBy(crossings, ({ onOutline }) => onOutline.ring);
    for (const ring of this.outline.rings) {
      const own = byOutlineRing.get(ring)?.sort((a, b) => inOrder(a.onOutline, b.onOutline)) ?? [];
      const [x, y] = [xAt(ring, 0), yAt(ring, 0)];
      const depthAtStart = touches(box, { minX: x, minY: y, maxX: x, maxY: y }) ? windingAt(polygon, x, y) : 0;
      link(own, 'exit', depthAtStart);
      // Where the polygon covers this ring all the way round, the ring itself bounds the result.
      let [depth, least] = [depthAtStart, depthAtStart];
      for (const { enters } of own) least = Math.min(least, (depth += enters ? -1 : 1));
      for (; least > 0; least--) kept.push(ring);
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
