import { expect, test } from 'vitest';
import { spreadOf } from '../../../office/results/spread.ts';
import { attempt } from '../../support/attempts.ts';

const sample = (covered = true) => ({ ...attempt(1, { x: 10_000, y: 11_000 }), covered });

test.each([
  [0, 0, 100],
  [1200, 1600, 100],
  [-1200, -1600, 100],
  [1201, 1600, 0],
  [0, -2001, 0],
  [2001, 0, 0],
])('a place %i m east and %i m north of a sample is %i per cent reached', (east, north, reached) => {
  expect(spreadOf([sample()], [{ x: 10_000 + east, y: 11_000 + north, covered: true }]).canton).toBe(reached);
});

test('the covered zone is reached by its own samples only, and has no figure without an area', () => {
  const probes = [true, false, false, false].map((covered) => ({ x: 10_000, y: 11_000, covered }));
  expect(spreadOf([sample(false)], probes)).toEqual({ canton: 100, covered: 0, coveredArea: 25 });
  expect(spreadOf([sample()], probes.slice(1))).toEqual({ canton: 100, covered: null, coveredArea: 0 });
});
