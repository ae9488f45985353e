import { FillRule, union } from 'clipper2-ts';
import { boxOf, vertices, type Path } from './shapes.ts';

const UNITS_A_METRE = 1000;

/** The outline of polygons that may touch, overlap or cross themselves, to the millimetre. */
export function dissolve(rings: readonly Path[]): Path[] {
  // Clipper works in whole numbers, and is exact and quick while their products stay small.
  const { minX, minY } = boxOf(rings);
  const whole = rings.map((ring) =>
    vertices(ring).map(([x, y]) => ({
      x: Math.round((x - minX) * UNITS_A_METRE),
      y: Math.round((y - minY) * UNITS_A_METRE),
    })),
  );
  return union(whole, FillRule.NonZero).map((ring) =>
    Float64Array.from(ring.flatMap(({ x, y }) => [minX + x / UNITS_A_METRE, minY + y / UNITS_A_METRE])),
  );
}
