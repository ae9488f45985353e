import { areaPaths, FillRule, intersect } from 'clipper2-ts';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Clipper } from '../../../office/geo/clip.ts';
import { cropLines, cropRings } from '../../../office/geo/crop.ts';
import { dissolve } from '../../../office/geo/dissolve.ts';
import { areaOf, reverse, ringOf, signedArea, vertices, type Path } from '../../../office/geo/shapes.ts';
import { windingAt, Zone } from '../../../office/geo/zone.ts';

const [X, Y] = [700_000, 1_900_000];
const box = (minX: number, minY: number, maxX: number, maxY: number) =>
  ringOf({ minX: X + minX, minY: Y + minY, maxX: X + maxX, maxY: Y + maxY });
const clip = (polygon: Path[], outline: Path[]) => new Clipper(outline).clip(polygon);

// On a coarse grid, so that vertices and edges often coincide. Such rings cross and double back on themselves.
const tangle = fc
  .array(fc.tuple(fc.nat(8), fc.nat(8)), { minLength: 3, maxLength: 40, size: 'max' })
  .map((corners) => Float64Array.from(corners.flatMap(([x, y]) => [X + 1000 * x, Y + 1000 * y])));
const outlines = fc
  .array(tangle, { minLength: 1, maxLength: 2 })
  .map(dissolve)
  .filter((rings) => areaOf(rings) > 1);
const star = (x: number, y: number, radii: number[]) =>
  Float64Array.from(
    radii.flatMap((radius, index) => {
      const angle = (2 * Math.PI * index) / radii.length;
      return [X + x + radius * Math.cos(angle), Y + y + radius * Math.sin(angle)];
    }),
  );
const radii = (min: number, max: number) =>
  fc.array(fc.integer({ min, max }), { minLength: 8, maxLength: 300, size: 'max' });
/** A star with a star for a hole. */
const valid = fc
  .tuple(fc.nat(5000), fc.nat(5000), radii(2000, 6000), radii(200, 1500))
  .map(([x, y, outer, inner]) => [star(x, y, outer), reverse(star(x, y, inner))]);
const PROBES = Array.from({ length: 400 }, (_, index) => ({
  x: X + 13.7 + 401.3 * (index % 20),
  y: Y + 91.3 + 398.9 * Math.floor(index / 20),
}));

test('the clipped area is that which a general clipper finds', () => {
  const whole = (rings: Path[]) =>
    rings.map((ring) =>
      vertices(ring).map(([x, y]) => ({ x: Math.round(1000 * (x - X)), y: Math.round(1000 * (y - Y)) })),
    );
  const property = fc.property(valid, valid, (polygon, outline) => {
    const expected = areaPaths(intersect(whole(polygon), whole(outline), FillRule.NonZero)) / 1e6;
    expect(Math.abs(areaOf(clip(polygon, outline)) - expected)).toBeLessThan(100);
  });
  fc.assert(property, { seed: 3, numRuns: 60 });
});

test('a point is in the clipped polygon just when it is in both, even for a polygon that crosses itself', () => {
  const property = fc.property(tangle, outlines, (ring, outline) => {
    const [clipped, inside] = [new Zone(clip([ring], outline)), new Zone(outline)];
    const wrong = PROBES.filter(
      (at) => clipped.contains(at) !== (inside.contains(at) && windingAt([ring], at.x, at.y) !== 0),
    );
    expect(wrong).toEqual([]);
  });
  fc.assert(property, { seed: 4, numRuns: 200 });
});

test('a map that is the outline itself is kept whole, and its neighbour leaves no sliver', () => {
  const outline = [box(0, 0, 1000, 1000)];
  expect(areaOf(clip(outline, outline))).toBeCloseTo(1e6, 0);
  for (const neighbour of [box(1000, 0, 2000, 1000), box(0, 1000, 1000, 2000), box(-1000, -1000, 0, 0)]) {
    expect(clip([neighbour], outline)).toEqual([]);
  }
});

test("a map that covers everything takes the outline's holes and parts", () => {
  const outline = [box(0, 0, 100, 100), reverse(box(40, 40, 50, 50)), box(200, 0, 210, 10)];
  expect(clip([box(-500, -500, 500, 500)], outline).map((ring) => Math.round(signedArea(ring)))).toEqual([
    10_000, -100, 100,
  ]);
});

test("one polygon's hole may be covered by another", () => {
  const zone = new Zone([box(0, 0, 100, 100), reverse(box(20, 20, 80, 80)), box(50, 0, 150, 100)]);
  expect([10, 30, 60, 90, 140, 160].map((x) => zone.contains({ x: X + x, y: Y + 50 }))).toEqual([
    true,
    false,
    true,
    true,
    true,
    false,
  ]);
});

test('cropping changes nothing inside the box', () => {
  const window = { minX: X + 1500, minY: Y + 2000, maxX: X + 6000, maxY: Y + 5500 };
  const inside = PROBES.filter(({ x, y }) => windingAt([ringOf(window)], x, y) !== 0);
  const windings = (rings: Path[]) => inside.map(({ x, y }) => windingAt(rings, x, y));
  fc.assert(
    fc.property(tangle, (ring) => void expect(windings(cropRings([ring], window))).toEqual(windings([ring]))),
    { seed: 5 },
  );

  const road = Float64Array.of(-9, 0, -5, 0, 5, 0, 9, 0, 9, 9, 0, 9, 0, 0);
  expect(cropLines([road], { minX: -1, minY: -1, maxX: 1, maxY: 1 }).map((line) => [...line])).toEqual([
    [-5, 0, 5, 0],
    [0, 9, 0, 0],
  ]);
});
