import type { Window } from '../../config/settings.ts';
import type { GpsState } from '../../hal/gps/gpsd.ts';
import type { Fix } from '../../hal/gps/tracker.ts';
import type { CallKind } from '../protocol/call.ts';
import { withinHours } from '../protocol/hours.ts';
import { LONGEST_CALL_MS, MOVING_KMH } from '../protocol/rules.ts';

export interface Activity {
  readonly state: 'measuring' | 'parked' | 'off-hours' | 'paused' | 'waiting' | 'stopped';
  readonly reason: string;
}

export interface Conditions {
  /** A reason of the whole unit's not to measure: a pause, the ignition, the store. */
  readonly hold: Activity | null;
  readonly utcMs: number | null;
  readonly gps: GpsState;
  readonly windows: readonly Window[];
  readonly timezone: string;
  readonly stationary: boolean;
  /** Null if this modem makes no calibration calls. */
  readonly calibrationsLeft: ((fix: Fix, utcMs: number) => number) | null;
}

export interface Due {
  readonly kind: CallKind;
  readonly fix: Fix;
  readonly utcMs: number;
}

export const MEASURING: Readonly<Record<CallKind, Activity>> = {
  access: { state: 'measuring', reason: 'placing accessibility calls' },
  calibration: { state: 'measuring', reason: 'placing calibration calls at a stop' },
};

const parked = (reason: string): Activity => ({ state: 'parked', reason });

/** Which call may start now, or why none may. The pace is not its business. */
export function whatIsDue(conditions: Conditions): Due | Activity {
  const { hold, utcMs, gps, windows, timezone, calibrationsLeft } = conditions;
  if (hold) return hold;
  const fits = (kind: CallKind): boolean =>
    utcMs === null || withinHours(utcMs, LONGEST_CALL_MS[kind], windows, timezone);
  if (!fits('access')) return { state: 'off-hours', reason: 'outside the measuring hours' };
  if (gps.state !== 'fix') return { state: 'waiting', reason: gps.reason };
  if (utcMs === null) return { state: 'waiting', reason: 'there is no trusted time yet' };

  const { fix } = gps;
  if (fix.speedKmh >= MOVING_KMH) return { kind: 'access', fix, utcMs };
  if (!calibrationsLeft || !conditions.stationary) return parked('the vehicle is not moving');
  if (calibrationsLeft(fix, utcMs) <= 0) return parked("this stop's calibration calls are done");
  if (!fits('calibration')) return parked('too little of the hours is left for a calibration call');
  return { kind: 'calibration', fix, utcMs };
}
