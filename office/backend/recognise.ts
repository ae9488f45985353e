// A unit, of any release, says what it does and why a command failed in English sentences. This gives them their codes.
import type { Status } from '../../agent/messages/status.ts';
import type { ActivityName, Coded, FailureValues } from './codes.ts';
import { failureText } from './page/words/faults.ts';

export const MAX_OPEN_COMMANDS_A_UNIT = 20;

/** The first that fits "state: reason". */
const ACTIVITIES: readonly (readonly [RegExp, ActivityName])[] = [
  [/^measuring: .*calibration/, 'calibrating'],
  [/^measuring:/, 'calling'],
  [/^parked: .*calls are done/, 'calibration-done'],
  [/^parked: too little of the hours/, 'hours-ending'],
  [/^parked:/, 'standing'],
  [/^off-hours:/, 'off-hours'],
  [/^paused:/, 'paused'],
  [/^stopped:/, 'stopped'],
  [/^waiting: .*no trusted time/, 'no-time'],
  [/^waiting: .*ignition/, 'ignition-off'],
  [/^waiting: .*\b(store|disk)\b/, 'no-store'],
  [/^waiting: .*\b(modems?|SIM)\b/, 'no-modem'],
];

export function activityOf({ state, reason, gps }: Pick<Status, 'state' | 'reason' | 'gps'>): ActivityName {
  if (state === 'waiting' && reason === gps.reason) return 'no-position';
  return ACTIVITIES.find(([pattern]) => pattern.test(`${state}: ${reason}`))?.[1] ?? 'other';
}

const BACKEND_FAILURES: readonly Coded<FailureValues>[] = [
  { code: 'unanswered', values: {} },
  { code: 'unfinished', values: {} },
  { code: 'cancelled', values: {} },
  { code: 'cancelled-late', values: {} },
  { code: 'queue-full', values: { limit: MAX_OPEN_COMMANDS_A_UNIT } },
];

const UNIT_FAILURES = [
  [/^expired at /, 'expired-on-unit'],
  [/^the unit restarted before/, 'unit-restarted'],
  [/^(unknown command|bad arguments|malformed command)/, 'unknown-to-unit'],
  [/^no such modem/, 'no-such-modem'],
] as const;

/** The database holds the text only, as the first release wrote it. */
export function failureOf(text: string): Coded<FailureValues> {
  const own = BACKEND_FAILURES.find((failure) => failureText('en', failure) === text);
  return own ?? { code: UNIT_FAILURES.find(([pattern]) => pattern.test(text))?.[1] ?? 'other', values: { text } };
}
