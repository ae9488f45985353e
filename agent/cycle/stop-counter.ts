import type { Fix } from '../../hal/gps/tracker.ts';
import type { StopCount } from '../memory.ts';
import { localDay } from '../protocol/hours.ts';
import { hasLeft, type Motion } from '../protocol/stop.ts';

export interface StopCounterParts {
  readonly timezone: string;
  readonly motion: () => Motion;
  /** The count is kept in the store, so that a restart does not begin a stop anew. */
  readonly stored: () => StopCount | null | undefined;
}

/** Counts one modem's calibration calls at the place where the vehicle stands. */
export class StopCounter {
  private countedMs = -Infinity;

  constructor(private readonly parts: StopCounterParts) {}

  at(fix: Fix, utcMs: number): StopCount {
    const day = localDay(utcMs, this.parts.timezone);
    const stop = this.parts.stored();
    const hasMovedSince = this.parts.motion().movedMs > this.countedMs;
    const isSameStop = stop?.day === day && !hasLeft(stop, fix) && !hasMovedSince;
    return isSameStop ? stop : { lat: fix.lat, lon: fix.lon, day, calls: 0 };
  }

  /** The count to store with one more call. */
  withCall(fix: Fix, utcMs: number): StopCount {
    const stop = this.at(fix, utcMs);
    return { ...stop, calls: stop.calls + 1 };
  }

  /** The stored count is true as of this moment, and stands until the vehicle moves. */
  markStored(atMs: number): void {
    this.countedMs = atMs;
  }
}
