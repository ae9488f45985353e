import { backoffMs } from '../../hal/clock.ts';
import { intersect, subtract, union, type Ranges } from '../messages/ranges.ts';
import { DAY_MS } from '../protocol/hours.ts';

const FIRST_WAIT_MS = 60_000;
const CALM_MS = 1_800_000;

/** A backend that acknowledges records and never keeps them would have them sent for ever. Each repeat waits longer. */
export class RepeatGuard {
  /** The end of the present round, within which no record is admitted twice. */
  untilMs = -Infinity;

  private thisRound: Ranges = [];
  private earlierRounds: Ranges = [];
  private repeats = 0;

  /** Those of the missing records that may be acted on now. */
  admit(missing: Ranges, nowMs: number): Ranges {
    if (missing.length === 0) return [];
    if (nowMs >= this.untilMs) this.beginRound(missing, nowMs);
    const wanted = subtract(missing, this.thisRound);
    this.thisRound = union(this.thisRound, wanted);
    return wanted;
  }

  private beginRound(missing: Ranges, nowMs: number): void {
    const wasCalm = nowMs >= this.untilMs + CALM_MS;
    this.earlierRounds = wasCalm ? [] : union(this.earlierRounds, this.thisRound);
    this.thisRound = [];
    if (wasCalm) this.repeats = 0;
    else if (intersect(missing, this.earlierRounds).length > 0) this.repeats++;
    this.untilMs = nowMs + backoffMs(this.repeats, FIRST_WAIT_MS, DAY_MS);
  }
}
