import type { CallRecord } from '../../agent/protocol/record.ts';
import { assessCanton, type CantonSurvey } from '../../office/results/assess.ts';
import { toAttempt } from '../../office/results/attempt-set.ts';
import type { Attempt } from '../../office/results/attempt.ts';
import { calibrationCurve } from '../../office/results/curve.ts';
import { access } from './unit-messages.ts';

export const EIGHT_O_CLOCK_MS = Date.parse('2027-06-15T06:00:00Z');

/** A success at -83 dBm, made n × 15 s after 08:00 local time and n × 300 m along a road that runs east. */
export function attempt(n: number, fields: Partial<Attempt> = {}): Attempt {
  const base = toAttempt(access(1, { seq: n, odometerM: 300 * n }) as CallRecord, { x: 300 * n, y: 0 });
  return { ...base, timeMs: EIGHT_O_CLOCK_MS + 15_000 * n, accessMinDbm: -110, ...fields };
}

export const FAILURE = { outcome: 'failure', reason: 'rejected', rang: false } as const;

export const many = (count: number, fields: (n: number) => Partial<Attempt> = () => ({})) =>
  Array.from({ length: count }, (_, index) => attempt(index + 1, fields(index + 1)));

/** `n1` calibration calls at one level, of which `n2` held. */
export const calls = (levelDbm: number, n1: number, n2 = n1, fields: Partial<Attempt> = {}) =>
  many(n1, (n) => ({ kind: 'calibration', levelDbm, outcome: n <= n2 ? 'success' : 'failure', ...fields }));

export function assess(attempts: Attempt[], calibration: Attempt[] = [], more: Partial<CantonSurvey> = {}) {
  const survey = { isCovered: () => true, townHalls: [], minDistanceKm: 150, threshold: 95, ...more };
  return assessCanton({ attempts, curve: calibrationCurve(calibration), ...survey }).figures;
}
