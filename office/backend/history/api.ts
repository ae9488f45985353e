// What the JSON API gives of a past day. Days are local, as 2027-06-15, and times are ISO 8601 in UTC.
import type { Point } from '../api.ts';
import type { Line } from '../survey-api.ts';

export interface DayListView {
  readonly day: string;
  /** Those that have a record on it, whether or not they are still listed. */
  readonly units: readonly string[];
  /** The nearest days on which any unit has a record. */
  readonly previous: string | null;
  readonly next: string | null;
  /** Records may be missing, since the backend is still indexing those that it holds. */
  readonly isPartial: boolean;
}

/** The first three are accessibility calls, by their outcome. */
export interface CallCounts {
  readonly success: number;
  readonly failure: number;
  readonly void: number;
  readonly calibration: number;
}

export interface StopView {
  readonly from: string;
  readonly to: string;
  readonly lat: number;
  readonly lon: number;
  /** The calibration calls made there, and how many of them held. */
  readonly calls: number;
  readonly held: number;
}

export interface PastAlarm {
  readonly code: string;
  readonly operator?: string;
  readonly message: string;
  /** Null if it was raised on an earlier day. */
  readonly from: string | null;
  /** Null if the unit did not clear it that day. */
  readonly to: string | null;
}

export interface DayView {
  readonly day: string;
  readonly unit: string;
  readonly firstCall: string | null;
  readonly lastCall: string | null;
  /** By the odometer, from call to call. */
  readonly distanceM: number;
  readonly totals: CallCounts;
  readonly operators: readonly (CallCounts & { readonly operator: string })[];
  /** From call to call. It is broken where the way between two is not known. */
  readonly route: readonly Line[];
  readonly points: readonly Point[];
  readonly stops: readonly StopView[];
  readonly alarms: readonly PastAlarm[];
  /** The unit has more records that day than a van can make, and the others were left out. */
  readonly isCut: boolean;
}
