import { expect, test } from 'vitest';
import { remainingOf } from '../../../office/plan/remaining.ts';
import { assessCanton } from '../../../office/results/assess.ts';
import { calibrationCurve } from '../../../office/results/curve.ts';
import { attempt, many } from '../../support/attempts.ts';

test('the road across a restart, and that of void attempts at the end of a drive, remain to be driven', () => {
  const afterRestart = [20, 21, 22, 23, 24].map((n) =>
    attempt(n, { stream: 'after', ...(n > 20 && { outcome: 'void', reason: 'equipment' }) }),
  );
  const survey = { curve: calibrationCurve([]), isCovered: () => true, townHalls: [], minDistanceKm: 1, threshold: 95 };
  const { unmeasured } = remainingOf([assessCanton({ ...survey, attempts: [...many(2), ...afterRestart] })]);
  expect(unmeasured.map((ends) => ends.map(({ x }) => x / 300).join('-'))).toEqual([
    '2-20',
    '20-21',
    '21-22',
    '22-23',
    '23-24',
  ]);
});
