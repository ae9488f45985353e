// Polygons are joined by adding up how often their rings wind around a place. A ring that crosses itself winds backwards
// around one of its loops, and there it would cancel another polygon. So such rings are found, and redrawn.
import { FillRule } from 'clipper2-ts';
import type { Point } from '../point.ts';
import { unionOf } from './dissolve.ts';
import {
  boxOf,
  reverse,
  signedArea,
  vertexCount,
  vertices,
  xAt,
  yAt,
  type Box,
  type Path,
  type Shape,
} from './shapes.ts';
import { windingAt } from './zone.ts';

/** Rings are read along east-west lines this far apart. A loop that slips between two is too small to bear on a rate. */
const SCAN_M = 20;
/** A narrower fault is a rounding, where two edges run together. */
const LEAST_WIDTH_M = 0.05;

/** 1 for an outline, and -1 for a hole. */
export type Sense = 1 | -1;

/**
 * Of a polygon's whole rings: a cropped one may have kept only the loop that runs backwards. A ring whose loops cancel out
 * runs neither way, and is a hole if it lies within the others.
 */
export function sensesOf(rings: readonly Path[]): Sense[] {
  const undirected = new Set(rings.filter(cancelsOut));
  const directed = rings.filter((ring) => !undirected.has(ring));
  return rings.map((ring) => {
    if (!undirected.has(ring)) return signedArea(ring) < 0 ? -1 : 1;
    const { minX, minY, maxX, maxY } = boxOf([ring]);
    return windingAt(directed, (minX + maxX) / 2, (minY + maxY) / 2) > 0 ? -1 : 1;
  });
}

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
    const last = vertexCount(ring) - 1;
    let toLine = lineAbove(yAt(ring, last));
    for (let to = 0, from = last; to <= last; from = to++) {
      const y2 = yAt(ring, to);
      // Most edges of a detailed map stay between two lines.
      if (y2 > heightOf(toLine - 1) && y2 <= heightOf(toLine)) continue;
      const fromLine = toLine;
      toLine = lineAbove(y2);
      for (let line = Math.min(fromLine, toLine); line < Math.max(fromLine, toLine); line++) {
        let crossings = lines.get(line);
        if (!crossings) lines.set(line, (crossings = [[], []]));
        const y1 = yAt(ring, from);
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
    const south = new Float64Array(crossings[0]).sort();
    const north = new Float64Array(crossings[1]).sort();
    for (let entered = 0, left = 0, x = -Infinity; entered < south.length || left < north.length;) {
      const nextIn = south[entered] ?? Infinity;
      const nextOut = north[left] ?? Infinity;
      const west = Math.max(x, box.minX);
      const east = Math.min(nextIn, nextOut, box.maxX);
      if (east - west > LEAST_WIDTH_M && !isSound(entered - left)) return { x: (west + east) / 2, y: heightOf(line) };
      x = Math.min(nextIn, nextOut);
      if (nextIn <= nextOut) entered++;
      else left++;
    }
  }
  return null;
}

/** The part of a box that lies neither north nor south of these rings. */
function levelWith(rings: readonly Path[], box: Box): Box {
  const { minY, maxY } = boxOf(rings);
  return { ...box, minY: Math.max(box.minY, minY), maxY: Math.min(box.maxY, maxY) };
}

/** A hole that is given twice is still one hole, wherever each copy begins. */
function onceEach(rings: readonly Path[]): Path[] {
  const keyOf = (ring: Path): string => `${Math.sign(signedArea(ring))} ${vertices(ring).map(String).sort().join(' ')}`;
  return [...new Map(rings.map((ring) => [keyOf(ring), ring])).values()];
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
  const holes = shape.paths.filter((_, index) => senses[index] === -1);
  const stray = holes.length > 0 ? faultIn(paths, levelWith(holes, box), (winding) => winding >= 0) : null;
  if (stray) paths = unionOf(onceEach(paths), FillRule.NonZero);
  const mendedAt = faults[0] ?? stray;
  return mendedAt ? { ...shape, paths, mendedAt } : shape;
}
