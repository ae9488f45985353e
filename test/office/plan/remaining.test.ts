import { expect, test } from 'vitest';
import { remainingOf } from '../../../office/plan/remaining.ts';
import { assessCanton } from '../../../office/results/assess.ts';
import { calibrationCurve } from '../../../office/results/curve.ts';
import { attempt, many } from '../../support/attempts.ts';

const survey = { curve: calibrationCurve([]), isCovered: () => true, townHalls: [], minDistanceKm: 1, threshold: 95 };
const names = (stretches) => stretches.map((ends) => ends.map(({ x }) => x / 300).join('-'));

test('the road across a restart, and that of void attempts at the end of a drive, remain to be driven', () => {
  const afterRestart = [20, 21, 22, 23, 24].map((n) =>
    attempt(n, { stream: 'after', ...(n > 20 && { outcome: 'void', reason: 'equipment' }) }),
  );
  const { unmeasured } = remainingOf([assessCanton({ ...survey, attempts: [...many(2), ...afterRestart] })]);
  expect(names(unmeasured)).toEqual(['2-20', '20-21', '21-22', '22-23', '23-24']);
});

test('a hole that both modems of a van left is not taken for road already measured', () => {
  // From the second attempt to the sixth, 1,200 m go by in 60 s.
  const attempts = ['first', 'second'].flatMap((imei, rank) =>
    [1, 2, 6, 7].map((n) => attempt(n, { imei, seq: 2 * n + rank })),
  );
  const { measured, unmeasured } = remainingOf([assessCanton({ ...survey, attempts })]);
  expect(names(unmeasured)).toEqual(['2-6']);
  expect(names(measured[0])).toEqual(['1-2', '6-7', '1-2', '6-7']);
});
