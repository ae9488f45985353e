import type { Settings, Window } from '../../config/settings.ts';
import type { Clock } from '../../hal/clock.ts';
import type { Gps } from '../../hal/gps/gpsd.ts';
import type { Alarms } from '../health/alarms.ts';
import type { Journal } from '../journal.ts';
import type { Log } from '../log.ts';
import type { Motion } from '../protocol/stop.ts';
import type { Activity } from './gate.ts';

/** What the cycles of one unit share. */
export interface CycleContext {
  readonly clock: Clock;
  readonly log: Log;
  readonly gps: Gps;
  readonly journal: Journal;
  readonly alarms: Alarms;
  readonly timezone: string;
  settings(): Settings & { readonly hours: readonly Window[] };
  motion(): Motion;
  hold(): Activity | null;
  /** A level has been read, and the modem is left alone until the next dial. */
  onRest(): void;
  onUnderVoltage(): void;
}
