import { expect, test } from 'vitest';
import { clearestSides, placeLabels } from '../../../office/backend/page/labels.ts';

const VIEW = { x: 0, y: 0, width: 400, height: 300 };
const label = (x: number, y: number) => ({ x, y, width: 50, height: 18, sides: ['above', 'below', 'right', 'left'] });

test('vans in one yard take a side each, the first ones first, and the others go unnamed', () => {
  const labels = Array.from({ length: 5 }, () => label(200, 150));
  expect(placeLabels(labels, [], VIEW)).toEqual(['above', 'below', 'right', 'left', null]);
});

test("a label keeps off the map's edge and off another van's pin", () => {
  const pin = { x: 192, y: 120, width: 16, height: 16 };
  expect(placeLabels([label(200, 5), label(200, 150), label(900, 150)], [pin], VIEW)).toEqual(['below', 'below', null]);
});

test('a name prefers the side on which it hides the fewest failures', () => {
  const failure = (x: number, y: number) => ({ x, y, width: 8, height: 8 });
  const failures = [failure(190, 126), failure(200, 126), failure(200, 166)];
  expect(clearestSides(label(200, 150), failures)).toEqual(['right', 'left', 'below', 'above']);
});
