import type { Clock } from '../../hal/clock.ts';
import type { Gps } from '../../hal/gps/gpsd.ts';
import type { Fix } from '../../hal/gps/tracker.ts';
import type { CallKind } from '../protocol/call.ts';
import { MAX_FIX_AGE_MS } from '../protocol/rules.ts';
import { isStationary, type Motion } from '../protocol/stop.ts';
import type { SettingsInForce } from '../settings.ts';
import { MEASURING, whatIsDue, type Activity, type Due } from './due.ts';
import type { Loop } from './loop.ts';
import type { Pace } from './pace.ts';
import type { StopCounter } from './stop-counter.ts';

export interface GateParts {
  readonly clock: Clock;
  readonly gps: Pick<Gps, 'read' | 'utcMs'>;
  readonly timezone: string;
  readonly settings: () => SettingsInForce;
  readonly motion: () => Motion;
  readonly hold: () => Activity | null;
  readonly hasAnswerLine: boolean;
  readonly pace: Pick<Pace, 'nextMs'>;
  readonly stops: Pick<StopCounter, 'at'>;
  readonly loop: Loop;
}

export const LEAST_LEAD_MS = 300;
// While it is measuring the next dial is known, and only the state that the unit shows is kept fresh by this.
export const POLL_MS = { parked: 250, waiting: 250, 'off-hours': 1_000, paused: 1_000, measuring: 3_000, stopped: 250 };

/** Reads the time, the fix and the settings, and says whether one modem may take its next turn. */
export class Gate {
  constructor(private readonly parts: GateParts) {}

  /** What would be due at the next moment that the pace allows. `isCounted` if the stop's count already has this call. */
  due(isCounted = false): Due | Activity {
    const { clock, gps, timezone, settings, motion, hold, hasAnswerLine, pace, stops } = this.parts;
    const { hours, calibration_enabled: calibrates, calibration_max_per_stop: perStop } = settings();
    const atMs = Math.max(clock.monotonicMs(), pace.nextMs);
    const gpsState = gps.read(MAX_FIX_AGE_MS);
    const callsLeft = (fix: Fix, utcMs: number): number => perStop - stops.at(fix, utcMs).calls + Number(isCounted);
    return whatIsDue({
      hold: hold(),
      utcMs: gps.utcMs(atMs),
      gps: gpsState,
      windows: hours,
      timezone,
      stationary: gpsState.state === 'fix' && isStationary(motion(), gpsState.fix, atMs),
      calibrationsLeft: calibrates && hasAnswerLine ? callsLeft : null,
    });
  }

  /** Null unless a call of this very kind is due. */
  allows(kind: CallKind, isCounted = false): Due | null {
    const due = this.due(isCounted);
    return 'kind' in due && due.kind === kind ? due : null;
  }

  /** The kind of call that is due within `leadMs`. Otherwise it waits a little, and gives null. */
  async awaitDue(leadMs = LEAST_LEAD_MS): Promise<CallKind | null> {
    const { clock, pace, loop } = this.parts;
    const due = this.due();
    loop.report('kind' in due ? MEASURING[due.kind] : due);
    const earlyMs = pace.nextMs - leadMs - clock.monotonicMs();
    if ('kind' in due && earlyMs <= 0) return due.kind;
    await loop.nap.wait('kind' in due ? Math.min(earlyMs, POLL_MS.measuring) : POLL_MS[due.state]);
    return null;
  }
}
