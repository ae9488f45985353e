// Measures roads in short pieces, each of which is inside a canton or outside it.
import type { Point } from '../point.ts';
import { pointAt, vertexCount, type Path } from '../geo/shapes.ts';

const LONGEST_PIECE_M = 100;

/** A straight piece of a line, placed at its middle. */
export interface Piece extends Point {
  readonly lengthM: number;
}

export const spanM = (from: Point, to: Point): number => Math.sqrt((to.x - from.x) ** 2 + (to.y - from.y) ** 2);

/** A line's vertices, with more between those that are over 100 m apart. */
export function pointsAlong(path: Path): Point[] {
  const points = [pointAt(path, 0)];
  for (let vertex = 1; vertex < vertexCount(path); vertex++) {
    const to = pointAt(path, vertex);
    const from = points.at(-1) ?? to;
    const count = Math.ceil(spanM(from, to) / LONGEST_PIECE_M);
    for (let step = 1; step < count; step++) {
      points.push({ x: from.x + ((to.x - from.x) * step) / count, y: from.y + ((to.y - from.y) * step) / count });
    }
    if (count > 0) points.push(to);
  }
  return points;
}

export function piecesOf(path: Path): Piece[] {
  const points = pointsAlong(path);
  return points.slice(1).map((to, index) => {
    const from = points[index] ?? to;
    return { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2, lengthM: spanM(from, to) };
  });
}

/** One of these pieces for each `stepM` of their length. */
export function atEvenSteps<Own extends Piece>(pieces: readonly Own[], stepM: number): Own[] {
  let dueM = stepM / 2;
  return pieces.filter(({ lengthM }) => {
    dueM -= lengthM;
    if (dueM > 0) return false;
    dueM += stepM;
    return true;
  });
}

export const pathThrough = (points: readonly Point[]): Path => Float64Array.from(points.flatMap(({ x, y }) => [x, y]));

/** The parts of a line that are inside a zone, to within a piece. */
export function stretchesWithin(path: Path, isInside: (place: Point) => boolean): Path[] {
  const stretches: Point[][] = [[]];
  for (const point of pointsAlong(path)) {
    if (isInside(point)) stretches.at(-1)?.push(point);
    else if (stretches.at(-1)?.length) stretches.push([]);
  }
  return stretches.filter((points) => points.length > 1).map(pathThrough);
}
