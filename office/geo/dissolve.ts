import { FillRule, union } from 'clipper2-ts';
import { boxOf, vertices, type Path } from './shapes.ts';
import { Zone } from './zone.ts';

const UNITS_A_METRE = 1000;
const PROBES = 2000;

/** To the millimetre. */
export function unionOf(rings: readonly Path[], rule: FillRule): Path[] {
  // Clipper works in whole numbers, and is exact and quick while their products stay small.
  const { minX, minY } = boxOf(rings);
  const whole = rings.map((ring) =>
    vertices(ring).map(([x, y]) => ({
      x: Math.round((x - minX) * UNITS_A_METRE),
      y: Math.round((y - minY) * UNITS_A_METRE),
    })),
  );
  return union(whole, rule).map((ring) =>
    Float64Array.from(ring.flatMap(({ x, y }) => [minX + x / UNITS_A_METRE, minY + y / UNITS_A_METRE])),
  );
}

/** The outline of polygons that may touch or overlap, to the millimetre. It encloses the same places as they do. */
export function dissolve(rings: readonly Path[]): Path[] {
  const [before, after] = [new Zone(rings), new Zone(unionOf(rings, FillRule.NonZero))];
  // Clipper can go wrong on a ring that doubles back on itself. The rings as they came are then the safer outline.
  const isFaithful =
    before.grid(PROBES).every((point) => after.windingAt(point) === 1) &&
    after.grid(PROBES).every((point) => before.contains(point));
  return [...(isFaithful ? after.rings : rings)];
}
