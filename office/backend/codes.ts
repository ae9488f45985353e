// The codes that the API gives beside its English texts, so that a reader can word them in another language.
// Later versions may add codes: show the text for one that you do not know.

export type Language = 'fr' | 'en';

/** One code of a table, with its values. */
export type Coded<Table> = {
  [Code in keyof Table]: { readonly code: Code; readonly values: Readonly<Table[Code]> };
}[keyof Table];

type None = Record<string, never>;

/** A local time, as "09:00", with its date unless that is today. */
export interface Since {
  day: string | null;
  clock: string;
}

/** Words that no code stands for, in English: a unit's own sentence, or what a library said. */
interface Text {
  text: string;
}

/** What a unit says that it is doing. `other` is a sentence that this backend does not know. */
export type ActivityName =
  | 'calling'
  | 'calibrating'
  | 'standing'
  | 'calibration-done'
  | 'hours-ending'
  | 'off-hours'
  | 'paused'
  | 'stopped'
  | 'no-position'
  | 'no-time'
  | 'ignition-off'
  | 'no-store'
  | 'no-modem'
  | 'other';

export interface ReasonValues {
  activity: Text & { activity: ActivityName };
  'long-stop': Since & Text & { activity: ActivityName };
  stalled: Since;
  expected: None;
  'never-heard': None;
  'no-status': None;
  'switched-off': Since;
  'switched-off-in-hours': Since;
  'outside-hours': Since;
  fading: Since;
  'fading-long': Since;
  'on-the-road': Since;
  silent: Since;
  'cannot-store': None;
}

/** The backend's alarms about a unit. A unit's own have a code and no values. */
export interface AlarmValues {
  conflict: { count: number };
  'bad-record': { count: number };
  'bad-payload': { count: number };
  'bad-seal': { count: number };
  'changed-key': { count: number };
  'records-gone': { days: readonly { day: string | null; records: number }[]; earlierDays: number };
  twin: None;
  /** Negative where the unit's clock is behind. */
  clock: { aheadS: number };
}

export interface FaultValues {
  'no-broker': Text;
  'database-damaged': Text;
  'cannot-write': Text;
  'receiver-down': Text & { receiver: string };
}

/** Why a command failed. */
export interface FailureValues {
  unanswered: None;
  unfinished: None;
  cancelled: None;
  'cancelled-late': None;
  'queue-full': { limit: number };
  'expired-on-unit': Text;
  'unit-restarted': Text;
  'unknown-to-unit': Text;
  'no-such-modem': Text;
  other: Text;
}

/** Each has the English text of the error as `text`. */
export interface ErrorValues {
  'token-needed': Text;
  'token-wrong': Text;
  'read-only': Text;
  forbidden: Text;
  'not-found': Text;
  'unknown-unit': Text & { unit: string };
  'no-unit': Text;
  'queue-full': Text & { unit: string; limit: number };
  'bad-arguments': Text & { command: string };
  'not-waiting': Text;
  'bad-request': Text;
  'backend-failed': Text;
}
