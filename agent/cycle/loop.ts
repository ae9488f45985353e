import type { Nap } from '../../hal/clock.ts';
import type { Activity } from './due.ts';

/** What the steps of one modem's loop need in order to wait, to give up, and to say what they are waiting for. */
export interface Loop {
  /** Woken when the unit is stopping, or when the modem is to be reset. */
  readonly nap: Nap;
  readonly isStopping: () => boolean;
  readonly report: (activity: Activity) => void;
}
