// What the JSON API gives. The page and `cantonnier fleet` read it through these types. Times are ISO 8601, in UTC.
import type { Presence } from '../../agent/messages/delivery.ts';
import type { Alarm, DayCounts, Status } from '../../agent/messages/status.ts';
import type { AlarmValues, Coded, ErrorValues, FailureValues, FaultValues, Language, ReasonValues } from './codes.ts';

/** `act`: something is wrong. `watch`: it may be. */
export type Attention = 'act' | 'watch' | 'none';

export interface AlarmView extends Alarm {
  /** Only the backend's own alarms have them. */
  readonly values?: Coded<AlarmValues>['values'];
}

/** The body of every answer that is not a success. */
export type ErrorView = { readonly error: string } & Coded<ErrorValues>;

export interface UnitView {
  readonly unit: string;
  /** The unit's own state while it is heard; else stalled, out-of-coverage, silent, off, expected or unknown. */
  readonly state: string;
  readonly reason: string;
  readonly reasonCode: Coded<ReasonValues>;
  readonly attention: Attention;
  /** What its state alone calls for, its alarms aside. */
  readonly stateAttention: Attention;
  readonly presence: Presence | null;
  readonly lastContact: string | null;
  readonly lastCall: string | null;
  readonly position: Status['position'];
  /** The unit's, then the backend's about it. */
  readonly alarms: readonly AlarmView[];
  readonly backlog: number | null;
  /** Null unless the last status counts today's calls. */
  readonly today: DayCounts | null;
  /** The names of the commands that are not settled yet, oldest first. */
  readonly pending: readonly string[];
  /** Whether it was paused when last heard. */
  readonly paused: boolean;
  /** Its windows, as "08:00-12:00". Empty until it has sent a status. */
  readonly hours: readonly string[];
}

export interface FleetView {
  readonly time: string;
  readonly timezone: string;
  readonly version: string;
  readonly notice: string | null;
  /** That of the notifications, and of the page unless its reader prefers another. */
  readonly language: Language;
  /** False for the token that can only read. */
  readonly mayWrite: boolean;
  /** Whether the backend follows a survey. */
  readonly hasSurvey: boolean;
  readonly tiles: { readonly url: string; readonly credit: string } | null;
  /** What keeps the backend itself from working, as sentences. */
  readonly faults: readonly string[];
  /** The same, in the same order. */
  readonly faultCodes: readonly Coded<FaultValues>[];
  /** Those that need attention come first. */
  readonly units: readonly UnitView[];
}

export type CommandState = 'waiting' | 'executing' | 'successful' | 'failed';

export interface CommandView {
  readonly id: string;
  readonly unit: string;
  readonly name: string;
  readonly args: Readonly<Record<string, unknown>>;
  readonly created: string;
  readonly expires: string;
  readonly state: CommandState;
  readonly updated: string;
  readonly reason: string | null;
  readonly reasonCode: Coded<FailureValues> | null;
  readonly hasResult: boolean;
}

export interface CommandDetail extends CommandView {
  readonly result: Readonly<Record<string, unknown>> | null;
}

/**
 * `payload`: a whole message, not acknowledged. `record` and `conflict`: one line of an acknowledged batch, which is not
 * stored. `seal` and `key`: a record that is stored too, but whose seal does not hold, or that shows a new key.
 */
export type SetAsideKind = 'payload' | 'record' | 'conflict' | 'seal' | 'key';

export interface SetAsideView {
  readonly id: number;
  readonly unit: string;
  readonly channel: string;
  readonly kind: SetAsideKind;
  readonly reason: string;
  readonly first: string;
  readonly last: string;
  readonly times: number;
  readonly bytes: number;
  readonly dismissed: boolean;
}

/** Records that the database lacks, and that their unit no longer has. */
export interface GoneView {
  /** The unit's local date; null if it never knew it. */
  readonly day: string | null;
  readonly records: number;
  readonly dismissed: boolean;
}

export interface UnitDetail extends UnitView {
  readonly status: Status | null;
  readonly commands: readonly CommandView[];
  readonly setAside: readonly SetAsideView[];
  readonly gone: readonly GoneView[];
  readonly events: readonly EventView[];
}

export interface EventView {
  readonly time: string | null;
  readonly text: string;
  /** The event's name: start, stop, alarm, command and so on. */
  readonly code: string;
  /** Those of its `name`, `code`, `operator`, `state`, `message` and `reason` that it has. */
  readonly values: Readonly<Record<string, string>>;
}

export interface Point {
  readonly unit: string;
  readonly operator: string;
  readonly time: string;
  readonly lat: number;
  readonly lon: number;
  readonly outcome: 'success' | 'failure';
  readonly reason: string;
  readonly levelDbm: number | null;
}

export interface PointsView {
  /** Give it back as `after` to get what follows. One that is lower than `after` means a restored database. */
  readonly cursor: number;
  /** Whether `limit` cut it short, so that more may follow at once. */
  readonly more: boolean;
  /** How many records have been erased so far. When it changes, points that were given before may be gone. */
  readonly erased: number;
  readonly points: readonly Point[];
}

export interface Health {
  readonly ok: boolean;
  readonly broker: boolean;
  readonly database: boolean;
}

export interface Place {
  readonly name: string;
  readonly lon: number;
  readonly lat: number;
}

export interface OutlineView {
  readonly code: string;
  /** Closed rings, to be filled even-odd. */
  readonly outline: readonly (readonly [lon: number, lat: number])[][];
}

export interface CheckView {
  readonly pass: boolean;
  /** Null where it cannot be worked out yet. */
  readonly value: number | null;
  readonly limit: number;
}

export type CheckName = 'samples' | 'distance' | 'town-halls' | 'spread' | 'unmeasured' | 'precision' | 'calibration';

export interface CantonView {
  readonly code: string;
  readonly name: string;
  /** A survey of several operators lists each canton once for each. */
  readonly operator: string;
  /** Every check passes, and more driving is not likely to change the verdict: the van may leave. */
  readonly complete: boolean;
  readonly verdict: string;
  readonly checks: Readonly<Record<CheckName, CheckView>>;
  /** In all: 500, or an estimate of what the precision will take. */
  readonly samplesNeeded: number;
  readonly townHallsLeft: readonly Place[];
  readonly levelsToCalibrate: readonly { rat: string; fromDbm: number; toDbm: number; calls: number }[];
  readonly nextSteps: readonly string[];
  /** The local days of the survey that is followed, where the records hold earlier ones. */
  readonly period: { readonly from: string; readonly to: string } | null;
  /** What may be wrong with the survey's files, and so with the verdict. */
  readonly doubts: readonly string[];
  /** The same sentences, as the report has them. */
  readonly french: { readonly nextSteps: readonly string[]; readonly doubts: readonly string[] };
}

export interface SurveyView {
  /** Several are parted by commas. */
  readonly operator: string;
  /** Why the figures may be old. */
  readonly fault: string | null;
  /** Why the survey's files, which have changed, cannot be used. The figures are those of the last good survey. */
  readonly refusal: string | null;
  /** It changes when the survey is read again, and with it the outlines may. */
  readonly edition: string;
  /** How long the latest figures took to work out. */
  readonly refreshMs: number | null;
  /** Empty until the stored records have been read. */
  readonly cantons: readonly CantonView[];
}
