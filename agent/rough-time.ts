import { sleep, type Clock } from '../hal/clock.ts';
import type { Gps } from '../hal/gps/gpsd.ts';
import type { Journal } from './journal.ts';

export interface RoughTimeParts {
  readonly clock: Clock;
  readonly gps: Pick<Gps, 'utcMs' | 'read'>;
  readonly journal: Pick<Journal, 'memory'>;
  readonly isStopped: () => boolean;
}

const FIRST_FIX_MS = 180_000;
const FIX_POLL_MS = 500;

/** The time for an alarm's date and a command's expiry, which cannot always wait for a fix. Never for a call. */
export class RoughTime {
  private readonly startMs: number;

  constructor(private readonly parts: RoughTimeParts) {
    this.startMs = parts.clock.monotonicMs();
  }

  /** With no GPS time, the system's, which cannot be earlier than the last dial. */
  readonly nowUtcMs = (): number => {
    const { clock, gps, journal } = this.parts;
    const dialsMs = Object.values(journal.memory.turns).map((turn) => turn?.dialUtcMs ?? 0);
    return gps.utcMs() ?? Math.max(clock.systemMs(), ...dialsMs);
  };

  /** Only while a fix is to be expected: soon after the start, from a receiver that gpsd has. */
  readonly awaitGps = async (): Promise<void> => {
    const { clock, gps, isStopped } = this.parts;
    const isExpected = (): boolean =>
      clock.monotonicMs() - this.startMs < FIRST_FIX_MS && gps.read(0).state !== 'no-gpsd';
    while (gps.utcMs() === null && !isStopped() && isExpected()) await sleep(clock, FIX_POLL_MS);
  };
}
