// Polygons are joined by adding up how often their rings wind around a place. A ring that crosses itself winds backwards
// around one of its loops, and there it would cancel another polygon. So such rings are found, and redrawn.
import { FillRule } from 'clipper2-ts';
import type { Point } from '../point.ts';
import { unionOf } from './dissolve.ts';
import { boxOf, reverse, signedArea, vertexCount, xAt, yAt, type Box, type Path, type Shape } from './shapes.ts';

/** Rings are read along east-west lines this far apart. A loop that slips between two is too small to bear on a rate. */
const SCAN_M = 20;
/** A narrower fault is a rounding, where two edges run together. */
const LEAST_WIDTH_M = 0.05;

/** 1 for an outline, and -1 for a hole. */
export type Sense = 1 | -1;

/** Of a whole ring: a cropped one may have kept only the loop that runs backwards. Loops that cancel out make an outline. */
export const senseOf = (ring: Path): Sense => (signedArea(ring) < 0 && !cancelsOut(ring) ? -1 : 1);

function cancelsOut(ring: Path): boolean {
  const { minX, minY, maxX, maxY } = boxOf([ring]);
  return Math.abs(signedArea(ring)) < 1e-6 * (maxX - minX) * (maxY - minY);
}

/** For each line, the x at which the rings cross it going south, and going north. */
function scan(rings: readonly Path[], { minY, maxY }: Box): Map<number, [south: number[], north: number[]]> {
  const lines = new Map<number, [number[], number[]]>();
  // Off the round figures, on which a map cut on a grid has its edges.
  const lineAbove = (y: number): number => Math.ceil(Math.min(maxY, Math.max(minY, y)) / SCAN_M - Math.SQRT1_2);
  for (const ring of rings) {
    for (let to = 0, from = vertexCount(ring) - 1; to < vertexCount(ring); from = to++) {
      const y1 = yAt(ring, from);
      const y2 = yAt(ring, to);
      for (let line = lineAbove(Math.min(y1, y2)), end = lineAbove(Math.max(y1, y2)); line < end; line++) {
        let crossings = lines.get(line);
        if (!crossings) lines.set(line, (crossings = [[], []]));
        const share = (heightOf(line) - y1) / (y2 - y1);
        crossings[y2 < y1 ? 0 : 1].push(xAt(ring, from) + share * (xAt(ring, to) - xAt(ring, from)));
      }
    }
  }
  return lines;
}

const heightOf = (line: number): number => (line + Math.SQRT1_2) * SCAN_M;

/** A place in the box around which the rings wind a number of times that they should not. */
function faultIn(rings: readonly Path[], box: Box, isSound: (winding: number) => boolean): Point | null {
  for (const [line, crossings] of scan(rings, box)) {
    const [south = [], north = []] = crossings.map((xs) => Float64Array.from(xs).sort());
    let [entered, left, x] = [0, 0, -Infinity];
    while (entered < south.length || left < north.length) {
      const [nextIn = Infinity, nextOut = Infinity] = [south[entered], north[left]];
      const [west, east] = [Math.max(x, box.minX), Math.min(nextIn, nextOut, box.maxX)];
      if (east - west > LEAST_WIDTH_M && !isSound(entered - left)) return { x: (west + east) / 2, y: heightOf(line) };
      x = Math.min(nextIn, nextOut);
      if (nextIn <= nextOut) entered++;
      else left++;
    }
  }
  return null;
}

/**
 * A polygon in metres, made to cover each place in the box once or not at all. A ring that crosses itself encloses what
 * it does after GDAL's MakeValid: the places that lie inside an odd number of its turns.
 */
export function mended(shape: Shape, senses: readonly Sense[], box: Box): Shape {
  const faults: Point[] = [];
  let paths = shape.paths.flatMap((ring, index) => {
    const sense = senses[index] ?? 1;
    const fault = faultIn([ring], box, (winding) => winding === 0 || winding === sense);
    if (!fault) return [ring];
    faults.push(fault);
    return unionOf([ring], FillRule.EvenOdd).map((part) => (sense === 1 ? part : reverse(part)));
  });
  // A hole that strays out of its outline would cancel a neighbour too.
  const stray = senses.includes(-1) ? faultIn(paths, box, (winding) => winding >= 0) : null;
  if (stray) paths = unionOf(paths, FillRule.NonZero);
  const mendedAt = faults[0] ?? stray;
  return mendedAt ? { ...shape, paths, mendedAt } : shape;
}
