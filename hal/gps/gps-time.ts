/** No date before this release can be true. */
export const DATE_FLOOR_MS = Date.UTC(2026, 0, 1);
const ROLLOVER_MS = 1024 * 7 * 24 * 3_600_000;
const LATEST_CORRECTED_MS = Date.UTC(2036, 0, 1);

/** A receiver counts weeks in ten bits, and an old one is 1,024 weeks behind. Null if that does not explain it. */
export function correctRollover(reportedMs: number): number | null {
  if (reportedMs >= DATE_FLOOR_MS) return reportedMs;
  const utcMs = reportedMs + ROLLOVER_MS;
  return utcMs >= DATE_FLOOR_MS && utcMs < LATEST_CORRECTED_MS ? utcMs : null;
}

const STEP_MS = 1_500;
const STEP_AGREEMENT_MS = 700;
// The first time of a run counts as a step: a receiver that has just started can give any date.
const STEP_CONFIRMED_MS = 5_000;
// Ten times a crystal's drift, and too slow to move two calls 15 s apart by more than 8 ms.
const SLEW = 0.0005;

/** UTC as the monotonic clock plus an offset. It follows the GPS without its jitter, and runs on when the fix is lost. */
export class GpsTime {
  private offsetMs: number | null = null;
  private observedMs = 0;
  private step: { offsetMs: number; sinceUtcMs: number } | null = null;

  /** False if this time disagrees with ours: a late report, a glitch, or one that is not confirmed yet. */
  observe(utcMs: number, monotonicMs: number): boolean {
    const offsetMs = utcMs - monotonicMs;
    if (this.offsetMs !== null && Math.abs(offsetMs - this.offsetMs) <= STEP_MS) {
      const errorMs = offsetMs - this.offsetMs;
      const limitMs = (monotonicMs - this.observedMs) * SLEW;
      this.offsetMs += Math.max(-limitMs, Math.min(limitMs, errorMs));
    } else {
      if (!this.step || Math.abs(offsetMs - this.step.offsetMs) > STEP_AGREEMENT_MS) {
        this.step = { offsetMs, sinceUtcMs: utcMs };
      }
      if (utcMs - this.step.sinceUtcMs < STEP_CONFIRMED_MS) return false;
      this.offsetMs = offsetMs;
    }
    this.step = null;
    this.observedMs = monotonicMs;
    return true;
  }

  utcMs(monotonicMs: number): number | null {
    return this.offsetMs === null ? null : monotonicMs + this.offsetMs;
  }
}
