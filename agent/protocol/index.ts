// The decision as pure functions, for those who write their own backend. Each name here is a promise to keep it.
export { assessCanton, type Assessment, type CantonSurvey, type Figures, type TownHall } from './assess.ts';
export { AttemptSet, toAttempt } from './attempt-set.ts';
export { isSample, rxLev, type Attempt, type Point, type Sample } from './attempt.ts';
export { correctionDeadline, deadlinesOf, type Deadlines } from './calendar.ts';
export { campaignOf, type Audit, type Campaign, type ListedCanton } from './campaign.ts';
export { cantonCode, departementOf } from './canton-code.ts';
export { runChecks, verdictOf, type Checks, type Rates, type Verdict } from './checks.ts';
export { calibrationCurve, isKeptCall, type Bin, type Curve } from './curve.ts';
export { localDay, withinHours } from './hours.ts';
export { accessibilityRate, coverageRate, proportionPrecision, ZONES, type CoverageRate, type Rate } from './rates.ts';
export {
  accessRecordSchema,
  calibrationRecordSchema,
  eventRecordSchema,
  OUTCOME_OF_REASON,
  RECORD_VERSION,
  recordSchema,
} from './record.ts';
export type {
  AccessRecord,
  CalibrationRecord,
  CallRecord,
  EventRecord,
  Outcome,
  Rat,
  Reason,
  UnitRecord,
} from './record.ts';
export { routeOf, type Route } from './route.ts';
export { earliestDialMs } from './rules.ts';
export type { Warning } from './warnings.ts';
