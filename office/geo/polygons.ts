// Sorts rings into outlines with their holes, as GeoJSON wants them.
import Flatbush from 'flatbush';
import { maxBy, pairs } from '../lists.ts';
import type { Point } from '../point.ts';
import { boxOf, signedArea, vertexCount, xAt, yAt, type Path } from './shapes.ts';
import { Zone } from './zone.ts';

/** Cropping leaves rings that only run to and fro along a side of the box. Rounding gives them less area than this. */
export const EMPTY_RING_M2 = 1e-3;
/** A hole and its outline that were both cropped to the same box differ by a rounding. */
const SAME_AREA = 1 - 1e-4;

/** The middle of the widest stretch that a ring encloses, on an east-west line through it. */
function pointIn(ring: Path): Point {
  const { minX, minY, maxY } = boxOf([ring]);
  const crossingsAt = (y: number): number[] => {
    const xs: number[] = [];
    for (let to = 0, from = vertexCount(ring) - 1; to < vertexCount(ring); from = to++) {
      const share = (y - yAt(ring, from)) / (yAt(ring, to) - yAt(ring, from));
      if (yAt(ring, from) > y !== yAt(ring, to) > y)
        xs.push(xAt(ring, from) + share * (xAt(ring, to) - xAt(ring, from)));
    }
    return xs.sort((a, b) => a - b);
  };
  // A cropped ring may enclose nothing over most of its height, so several lines are tried.
  const heights = [0.5, 0.25, 0.75, 1e-6, 1 - 1e-6].map((share) => minY + share * (maxY - minY));
  const stretches = heights.flatMap((y) =>
    pairs(crossingsAt(y)).flatMap(([west, east], index) =>
      index % 2 === 0 ? { x: (west + east) / 2, y, width: east - west } : [],
    ),
  );
  return maxBy(stretches, ({ width }) => width) ?? { x: minX, y: minY };
}

/** Each outline, then its holes. The rings are in metres. */
export function polygonsOf(rings: readonly Path[]): Path[][] {
  const isHole = (ring: Path): boolean => signedArea(ring) < -EMPTY_RING_M2;
  const [outlines, holes] = [rings.filter((ring) => !isHole(ring)), rings.filter(isHole)];
  if (outlines.length <= 1 || holes.length === 0) return outlines.map((outline) => [outline, ...holes]);

  const index = new Flatbush(outlines.length);
  for (const { minX, minY, maxX, maxY } of outlines.map((outline) => boxOf([outline]))) {
    index.add(minX, minY, maxX, maxY);
  }
  index.finish();
  const polygons = outlines.map((ring) => ({ rings: [ring], areaM2: signedArea(ring), zone: new Zone([ring]) }));
  const largest = maxBy(polygons, ({ areaM2 }) => areaM2);
  // Rings within rings may all have been cropped to the same box. Each such outline takes one such hole, and no other.
  const emptied = new Set<unknown>();
  const largestFirst = holes.map((ring) => ({ ring, holeM2: -signedArea(ring) })).sort((a, b) => b.holeM2 - a.holeM2);
  for (const { ring, holeM2 } of largestFirst) {
    const point = pointIn(ring);
    // An outline that is smaller than the hole is an island in it.
    const around = index
      .search(point.x, point.y, point.x, point.y)
      .flatMap((found) => polygons[found] ?? [])
      .filter((one) => !emptied.has(one) && one.areaM2 >= SAME_AREA * holeM2 && one.zone.contains(point));
    const own = maxBy(around, ({ areaM2 }) => -areaM2) ?? largest;
    own?.rings.push(ring);
    if (own && holeM2 >= SAME_AREA * own.areaM2) emptied.add(own);
  }
  return polygons.map((polygon) => polygon.rings);
}
