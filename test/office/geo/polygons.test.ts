import { expect, test } from 'vitest';
import { cropRings } from '../../../office/geo/crop.ts';
import { polygonsOf } from '../../../office/geo/polygons.ts';
import { reverse, ringOf, signedArea } from '../../../office/geo/shapes.ts';

const outline = (min: number, max: number, dx = 0) => ringOf({ minX: min + dx, minY: min, maxX: max + dx, maxY: max });
const hole = (min: number, max: number, dx = 0) => reverse(outline(min, max, dx));

test('a hole goes to the outline around it, not to its island or to one further out', () => {
  const [land, lake, island, pond] = [outline(0, 100), hole(10, 90), outline(11, 89), hole(40, 60)];
  const [other, itsHole] = [outline(0, 100, 200), hole(10, 20, 200)];
  expect(polygonsOf([pond, itsHole, island, lake, other, land])).toEqual([
    [island, pond],
    [other, itsHole],
    [land, lake],
  ]);
});

test('a hole that was cropped to the same box as its outline stays with it', () => {
  const rings = cropRings([outline(40, 60), outline(-50, 150), hole(-10, 110)], {
    minX: 0,
    minY: 0,
    maxX: 100,
    maxY: 100,
  });
  expect(polygonsOf(rings)).toEqual([[rings[0]], [rings[1], rings[2]]]);
});

test('of rings within rings that were all cropped to one box, each outline keeps one hole', () => {
  const box = { minX: 0, minY: 0, maxX: 100, maxY: 100 };
  const rings = cropRings([outline(-40, 140), hole(-30, 130), outline(-20, 120), hole(10, 20)], box);
  expect(
    polygonsOf(rings)
      .map((polygon) => polygon.map(signedArea))
      .sort(),
  ).toEqual([
    [10_000, -100],
    [10_000, -10_000],
  ]);
});
