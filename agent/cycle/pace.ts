import type { Clock } from '../../hal/clock.ts';
import { earliestDialMs } from '../protocol/rules.ts';

// Covers the slew of GPS time and the jitter of a serial port, so that no clock shows a call as early.
const PACE_MARGIN_MS = 25;
// Two runs of the agent may each be off GPS time by the delay of a report.
const RESTART_MARGIN_MS = 1_000;

export interface PaceParts {
  readonly clock: Clock;
  readonly utcMs: () => number | null;
  /** The last dial that the store knows of, which at a start is an earlier run's. */
  readonly storedDialUtcMs: () => number | undefined;
}

/** When one modem may dial again (2.1.2). Times are on the monotonic clock. */
export class Pace {
  /** Null until GPS time tells how long ago the earlier run's last dial was. */
  private lastDialMs: number | null = null;
  private lastReleaseMs = -Infinity;

  constructor(private readonly parts: PaceParts) {}

  get nextMs(): number {
    this.lastDialMs ??= this.earlierRunDialMs();
    return earliestDialMs(this.lastDialMs ?? -Infinity, this.lastReleaseMs) + PACE_MARGIN_MS;
  }

  dialled(atMs: number): void {
    this.lastDialMs = atMs;
  }

  /** Called before this run first replaces the stored dial, which would otherwise pass for an earlier run's. */
  leaveEarlierRun(): void {
    this.lastDialMs ??= this.earlierRunDialMs() ?? -Infinity;
  }

  released(atMs = this.parts.clock.monotonicMs()): void {
    this.lastReleaseMs = atMs;
  }

  private earlierRunDialMs(): number | null {
    const utcMs = this.parts.utcMs();
    const storedUtcMs = this.parts.storedDialUtcMs();
    if (utcMs === null || storedUtcMs === undefined) return null;
    // If the stored time lies ahead, the GPS has stepped back. That dial was before this start in any case.
    return this.parts.clock.monotonicMs() - Math.max(0, utcMs - storedUtcMs - RESTART_MARGIN_MS);
  }
}
