import { distanceM, type Position } from './geodesy.ts';

export interface Place extends Position {
  readonly speedKmh: number;
  /** When it was true, on the monotonic clock. */
  readonly atMs: number;
}

const CREEPING_KMH = 2;
const DRIFT_M = 30;
const FASTEST_M_PER_S = 60;
// Some receivers repeat a position for a few seconds, and then catch up in one step.
const LONGEST_LAG_MS = 3_000;
// How long positions that contradict the track must agree with each other before they replace it.
const TAKEOVER_MS = { least: 5_000, most: 120_000 };
const TAKEOVER_FACTOR = 4;
// After a gap as long as this, much is within reach, and a receiver's first fix is its worst. So a second must agree.
const GAP_MS = 10_000;

/** Positions of which each could be reached from the one before. */
interface Run {
  readonly sinceMs: number;
  readonly last: Place;
  /** When the last position was first given. */
  readonly movedMs: number;
}

function extended(run: Run | null, place: Place): Run | null {
  if (!run) return null;
  const legM = distanceM(run.last, place);
  const leftMs = Math.max(run.movedMs, run.last.atMs - LONGEST_LAG_MS);
  if (legM > DRIFT_M + (FASTEST_M_PER_S * Math.max(0, place.atMs - leftMs)) / 1000) return null;
  return { sinceMs: run.sinceMs, last: place, movedMs: legM === 0 ? run.movedMs : place.atMs };
}

const begun = (place: Place): Run => ({ sinceMs: place.atMs, last: place, movedMs: place.atMs });
const durationMs = ({ sinceMs, last }: Run): number => last.atMs - sinceMs;

/**
 * The way that the vehicle has come, without the drift of a parked receiver or a leap that no van could make.
 * The track itself may be what is wrong, as after a bad first fix. So positions that contradict it take its place once
 * they have agreed with each other for much longer than it had.
 */
export class Track {
  totalM = 0;
  private run: Run | null = null;
  private rival: Run | null = null;
  /** The position up to which `totalM` counts. */
  private counted: Position | null = null;

  /** What the odometer would read at this place. Null if the vehicle could not have reached it. */
  odometerAt(place: Place): number | null {
    if (this.continued(place)) return this.totalM + this.legM(place);
    return this.takesOver(place) ? this.totalM : null;
  }

  add(place: Place): void {
    const run = this.continued(place);
    const rival = run ? null : (extended(this.rival, place) ?? begun(place));
    if (run) {
      const legM = this.legM(place);
      this.totalM += legM;
      if (legM > 0) this.counted = place;
    } else if (this.takesOver(place)) {
      this.counted = place;
    } else {
      this.rival = rival;
      return;
    }
    this.run = run ?? rival;
    this.rival = null;
  }

  private continued(place: Place): Run | null {
    const followsGap = place.atMs - (this.run?.last.atMs ?? 0) > GAP_MS;
    return followsGap && !extended(this.rival, place) ? null : extended(this.run, place);
  }

  private legM(place: Place): number {
    const legM = distanceM(this.counted ?? place, place);
    return place.speedKmh < CREEPING_KMH && legM < DRIFT_M ? 0 : legM;
  }

  private takesOver(place: Place): boolean {
    if (!this.run) return true;
    const rival = extended(this.rival, place);
    const neededMs = Math.min(TAKEOVER_MS.most, Math.max(TAKEOVER_MS.least, TAKEOVER_FACTOR * durationMs(this.run)));
    return rival !== null && durationMs(rival) >= neededMs;
  }
}
