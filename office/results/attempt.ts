import { localDay, withinHours } from '../../agent/protocol/hours.ts';
import type { CallRecord, Outcome, Rat } from '../../agent/protocol/record.ts';
import { MOVING_KMH } from '../../agent/protocol/rules.ts';
import type { Point } from '../point.ts';

/** What the calculation needs of a call's record, with its position projected. */
export interface Attempt extends Point {
  readonly stream: string;
  readonly seq: number;
  readonly kind: CallRecord['kind'];
  readonly timeMs: number;
  readonly imei: string;
  readonly speedKmh: number;
  readonly odometerM: number | null;
  readonly outcome: Outcome;
  readonly reason: string;
  readonly rang: boolean;
  /** From dialling to the release, or the least that it can have been. */
  readonly busyMs: number;
  readonly rat: Rat | null;
  readonly levelDbm: number | null;
  readonly accessMinDbm: number | null;
  readonly cell: string | null;
  /** The operator may have denied the modem's registration, as it does to a suspended SIM. */
  readonly wasRefused?: boolean;
}

/** An attempt, and whether the operator's map declares its place covered. */
export interface Sample extends Attempt {
  readonly covered: boolean;
}

/** Local days as 2027-06-15, both included. Null leaves that end open. */
export interface Period {
  readonly from: string | null;
  readonly to: string | null;
}

export function withinPeriod(timeMs: number, { from, to }: Period): boolean {
  if (from === null && to === null) return true;
  const day = localDay(timeMs);
  return (from === null || day >= from) && (to === null || day <= to);
}

/** A total order, so that no figure depends on the order of the records, down to its rounding. */
export function inTimeOrder(a: Attempt, b: Attempt): number {
  return a.timeMs - b.timeMs || (a.stream === b.stream ? a.seq - b.seq : a.stream < b.stream ? -1 : 1);
}

/** 2.1.2: why an accessibility attempt was not made as the decision asks, if so. */
export function breachOfConditions({ timeMs, speedKmh }: Attempt): 'hours' | 'speed' | null {
  if (!withinHours(timeMs)) return 'hours';
  return speedKmh < MOVING_KMH ? 'speed' : null;
}

export function isSample(attempt: Attempt): boolean {
  return attempt.kind === 'access' && attempt.outcome !== 'void' && breachOfConditions(attempt) === null;
}

/** A void attempt that would have been a sample. A busy line shows that the network had carried the call. */
export function mayHideFailure(attempt: Attempt): boolean {
  const { kind, outcome, reason } = attempt;
  return kind === 'access' && outcome === 'void' && reason !== 'busy' && breachOfConditions(attempt) === null;
}

/** GSM's index for a level (3GPP TS 45.008). */
export function rxLev(dbm: number): number {
  return Math.min(63, Math.max(0, Math.round(dbm) + 110));
}
