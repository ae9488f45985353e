// The decision as pure functions, for those who write their own backend. Each name here is a promise to keep it.
export { assessCanton, type Assessment, type CantonSurvey, type Figures } from './results/assess.ts';
export type { TownHall } from './results/town-halls.ts';
export type { Interval } from './results/interval.ts';
export { AttemptSet, toAttempt } from './results/attempt-set.ts';
export type { Point } from './point.ts';
export { isSample, rxLev, type Attempt, type Sample } from './results/attempt.ts';
export { correctionDeadline, deadlinesOf, type Deadlines } from './results/calendar.ts';
export { campaignOf, type Audit, type Campaign, type ListedCanton } from './results/campaign.ts';
export { cantonCode, departementOf } from './results/canton-code.ts';
export { runChecks, type AllChecks, type Checks, type Rates } from './results/checks.ts';
export { verdictOf, type Verdict } from './results/verdict.ts';
export { calibrationCurve, isKeptCall, type Bin, type Curve } from './results/curve.ts';
export { localDay, withinHours } from '../agent/protocol/hours.ts';
export {
  accessibilityRate,
  coverageRate,
  proportionPrecision,
  ZONES,
  type CoverageRate,
  type Rate,
} from './results/rates.ts';
export {
  accessRecordSchema,
  calibrationRecordSchema,
  eventRecordSchema,
  OUTCOME_OF_REASON,
  RECORD_VERSION,
  recordSchema,
} from '../agent/protocol/record.ts';
export type {
  AccessRecord,
  CalibrationRecord,
  CallRecord,
  EventRecord,
  Outcome,
  Rat,
  Reason,
  UnitRecord,
} from '../agent/protocol/record.ts';
export { routeOf, type Route } from './results/route.ts';
export { earliestDialMs } from '../agent/protocol/rules.ts';
export type { Warning } from './results/warnings.ts';
