import { describe, expect, test } from 'vitest';
import { scoreComparisons } from '../../../scripts/bench/comparison-world.ts';

describe('in simulated cantons', () => {
  test.each(['shared', 'own'] as const)('equal operators on %s masts are seldom called different', (masts) => {
    expect(scoreComparisons(25, { operators: 2, masts, km: 170, coverage: 85 }).wrong).toBeLessThanOrEqual(5);
  });

  test('a gap of over 20 points in the canton is mostly found', () => {
    const score = scoreComparisons(10, { operators: 2, masts: 'own', km: 170, coverage: 97, lastCoverage: 65 });
    expect(score.found('canton', 20, 100).times).toBeGreaterThan(80);
  });
});
