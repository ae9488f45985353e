// The decision as pure functions, for those who write their own backend.
export * from './assess.ts';
export * from './attempt-set.ts';
export * from './attempt.ts';
export * from './bias.ts';
export * from './calendar.ts';
export * from './campaign.ts';
export * from './canton-code.ts';
export * from './checks.ts';
export * from './curve.ts';
export * from './hours.ts';
export * from './rates.ts';
export * from './record.ts';
export * from './remaining.ts';
export * from './route.ts';
export * from './rules.ts';
export type { Gap } from './seq-index.ts';
export * from './spread.ts';
export * from './warnings.ts';
