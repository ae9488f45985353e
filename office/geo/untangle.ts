// The rules of simple features let a hole touch its outline at a corner, as it often does in a map cut on a grid. They
// let no ring touch itself, and no holes cut a polygon in two. Clipping joins holes to outlines, which breaks both.
import { groupBy, maxBy, sum } from '../lists.ts';
import { PathBuilder, signedArea, vertexCount, xAt, yAt, type Path } from './shapes.ts';

/** All the vertices of a polygon, as one path. Each also stands for the edge that leaves it. */
interface Edges {
  readonly points: Path;
  /** The edge that follows each. */
  readonly next: Int32Array;
}

const builder = new PathBuilder();

function edgesOf(rings: readonly Path[]): Edges {
  const most = sum(rings.map(vertexCount));
  const [points, next] = [new Float64Array(2 * most), new Int32Array(most)];
  let count = 0;
  for (const ring of rings) {
    const first = count;
    for (let vertex = 0, before = vertexCount(ring) - 1; vertex < vertexCount(ring); before = vertex++) {
      if (xAt(ring, vertex) === xAt(ring, before) && yAt(ring, vertex) === yAt(ring, before)) continue;
      points[2 * count] = xAt(ring, vertex);
      points[2 * count + 1] = yAt(ring, vertex);
      next[count] = count + 1;
      count++;
    }
    if (count > first) next[count - 1] = first;
  }
  return { points: points.subarray(0, 2 * count), next: next.subarray(0, count) };
}

/** For each vertex that shares its place, the first vertex there. A Map of every place is too slow for a million. */
function sharedPlaces(points: Path): Map<number, number> {
  const words = new Int32Array(points.buffer, points.byteOffset, 2 * points.length);
  const bits = Math.ceil(Math.log2(points.length + 2));
  const slots = new Int32Array(2 ** bits).fill(-1);
  const shared = new Map<number, number>();
  for (let vertex = 0; vertex < vertexCount(points); vertex++) {
    let hash = 0;
    for (let word = 4 * vertex; word < 4 * vertex + 4; word++)
      hash = Math.imul(hash ^ (hash >>> 15) ^ (words[word] ?? 0), 0x9e3779b1);
    for (let slot = hash >>> (32 - bits); ; slot = (slot + 1) % slots.length) {
      const other = slots[slot] ?? -1;
      if (other < 0) slots[slot] = vertex;
      else if (xAt(points, other) !== xAt(points, vertex) || yAt(points, other) !== yAt(points, vertex)) continue;
      else shared.set(other, other).set(vertex, other);
      break;
    }
  }
  return shared;
}

/** Where several edges meet, each that comes in is followed by the one that turns most to the left, around its own piece of ground. */
function turnLeft({ points, next }: Edges, shared: ReadonlyMap<number, number>): Int32Array {
  const turned = next.slice();
  const arriving = [...next.keys()].filter((edge) => shared.has(next[edge] ?? -1));
  for (const [place = 0, edges] of groupBy(arriving, (edge) => shared.get(next[edge] ?? -1))) {
    const bearing = (vertex: number): number =>
      Math.atan2(yAt(points, vertex) - yAt(points, place), xAt(points, vertex) - xAt(points, place));
    const leaving = new Set(edges.map((edge) => next[edge] ?? 0));
    for (const edge of edges) {
      const anticlockwise = (out: number): number =>
        (bearing(next[out] ?? 0) - bearing(edge) + 4 * Math.PI) % (2 * Math.PI);
      const chosen = maxBy(leaving, anticlockwise) ?? 0;
      turned[edge] = chosen;
      leaving.delete(chosen);
    }
  }
  return turned;
}

/** The same polygon, as rings of which none passes a place twice, and with an outline for each piece of ground. */
export function untangled(rings: readonly Path[]): readonly Path[] {
  const edges = edgesOf(rings);
  const shared = sharedPlaces(edges.points);
  if (shared.size === 0) return rings;
  const next = turnLeft(edges, shared);
  const simple: Path[] = [];
  const close = (loop: readonly number[]): void => {
    for (const vertex of loop) builder.add(xAt(edges.points, vertex), yAt(edges.points, vertex));
    simple.push(builder.take());
  };
  const isWalked = new Uint8Array(next.length);
  for (const start of next.keys()) {
    if (isWalked[start]) continue;
    const walk: number[] = [];
    const rankOfPlace = new Map<number | undefined, number>();
    for (let vertex = start; !isWalked[vertex]; vertex = next[vertex] ?? start) {
      isWalked[vertex] = 1;
      const place = shared.get(vertex);
      // Back at a place already passed: what lies between is a ring of its own.
      const loop = walk.splice(rankOfPlace.get(place) ?? walk.length);
      for (const passed of loop) rankOfPlace.delete(shared.get(passed));
      if (loop.length > 0) close(loop);
      if (place !== undefined) rankOfPlace.set(place, walk.length);
      walk.push(vertex);
    }
    close(walk);
  }
  return simple.filter((ring) => signedArea(ring) !== 0);
}
