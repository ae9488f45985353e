import type { Point } from '../point.ts';

/** x and y in turn. A ring does not repeat its first vertex, and has its inside on its left: holes run clockwise. */
export type Path = Float64Array;

export type Attributes = Readonly<Record<string, string | number | null>>;

/** One polygon with its holes, one line, or one point. The parts of a feature share their `attributes` object. */
export interface Shape {
  readonly kind: 'area' | 'line' | 'point';
  readonly paths: readonly Path[];
  readonly attributes: Attributes;
  /** Where its file had a ring that crosses itself, or a hole out of its outline. */
  readonly mendedAt?: Point;
}

export interface Box {
  readonly minX: number;
  readonly minY: number;
  readonly maxX: number;
  readonly maxY: number;
}

export const EVERYWHERE: Box = { minX: -Infinity, minY: -Infinity, maxX: Infinity, maxY: Infinity };

export const xAt = (path: Path, vertex: number): number => path[2 * vertex] ?? NaN;
export const yAt = (path: Path, vertex: number): number => path[2 * vertex + 1] ?? NaN;
export const vertexCount = (path: Path): number => path.length >> 1;

export const pointAt = (path: Path, vertex: number): Point => ({ x: xAt(path, vertex), y: yAt(path, vertex) });

export function vertices(path: Path): [x: number, y: number][] {
  return Array.from({ length: vertexCount(path) }, (_, vertex) => [xAt(path, vertex), yAt(path, vertex)]);
}

export function boxOf(paths: Iterable<Path>): Box {
  let [minX, minY, maxX, maxY] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const path of paths) {
    for (let vertex = 0; vertex < vertexCount(path); vertex++) {
      const x = xAt(path, vertex);
      const y = yAt(path, vertex);
      if (x < minX) minX = x;
      if (x > maxX) maxX = x;
      if (y < minY) minY = y;
      if (y > maxY) maxY = y;
    }
  }
  return { minX, minY, maxX, maxY };
}

export function grow({ minX, minY, maxX, maxY }: Box, margin: number): Box {
  return { minX: minX - margin, minY: minY - margin, maxX: maxX + margin, maxY: maxY + margin };
}

export function touches(a: Box, b: Box): boolean {
  return a.minX <= b.maxX && b.minX <= a.maxX && a.minY <= b.maxY && b.minY <= a.maxY;
}

export function encloses(outer: Box, inner: Box): boolean {
  return outer.minX <= inner.minX && inner.maxX <= outer.maxX && outer.minY <= inner.minY && inner.maxY <= outer.maxY;
}

export function ringOf({ minX, minY, maxX, maxY }: Box): Path {
  return Float64Array.of(minX, minY, maxX, minY, maxX, maxY, minX, maxY);
}

/** Positive for a ring that runs anticlockwise. */
export function signedArea(ring: Path): number {
  // From the first vertex, since products of whole coordinates would lose the small digits.
  const [x0, y0] = [xAt(ring, 0), yAt(ring, 0)];
  let twice = 0;
  for (let vertex = 2; vertex < vertexCount(ring); vertex++) {
    twice +=
      (xAt(ring, vertex - 1) - x0) * (yAt(ring, vertex) - y0) - (xAt(ring, vertex) - x0) * (yAt(ring, vertex - 1) - y0);
  }
  return twice / 2;
}

export function areaOf(rings: readonly Path[]): number {
  return rings.reduce((total, ring) => total + signedArea(ring), 0);
}

/** In place. */
export function reverse(path: Path): Path {
  path.reverse();
  for (let vertex = 0; vertex < vertexCount(path); vertex++) {
    const x = yAt(path, vertex);
    path[2 * vertex + 1] = xAt(path, vertex);
    path[2 * vertex] = x;
  }
  return path;
}

/** Without the vertex that closes it, if it has one. */
export function unclosed(ring: Path): Path {
  const last = vertexCount(ring) - 1;
  return last > 0 && xAt(ring, 0) === xAt(ring, last) && yAt(ring, 0) === yAt(ring, last) ? ring.subarray(0, -2) : ring;
}

/** For formats in which a polygon's first ring is its outline, whichever way each runs. In place. */
export function asRing(path: Path, rank: number): Path {
  const ring = unclosed(path);
  return signedArea(ring) < 0 === (rank === 0) ? reverse(ring) : ring;
}

export const asPolygon = (rings: readonly Path[]): Path[] => rings.map(asRing);

/** A path of a length that is not known beforehand. */
export class PathBuilder {
  private numbers = new Float64Array(64);
  private length = 0;

  add(x: number, y: number): void {
    this.reserve(2);
    this.numbers[this.length++] = x;
    this.numbers[this.length++] = y;
  }

  addAll(path: Path): void {
    this.reserve(path.length);
    this.numbers.set(path, this.length);
    this.length += path.length;
  }

  /** Gives what was added, and starts afresh. */
  take(): Path {
    const path = this.numbers.slice(0, this.length);
    this.length = 0;
    return path;
  }

  private reserve(more: number): void {
    if (this.length + more <= this.numbers.length) return;
    const larger = new Float64Array(Math.max(2 * this.numbers.length, this.length + more));
    larger.set(this.numbers);
    this.numbers = larger;
  }
}
