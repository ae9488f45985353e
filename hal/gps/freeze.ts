import type { Report } from './reports.ts';

const ECEF_DRIFT_M = 0.3;
const MOVING_M_PER_S = 1.4;
// Over twice the step of a receiver that gives a new position only every 100 m.
const CLAIMED_M = 250;

/** Tells a position that is being repeated from one at which the vehicle stands. */
export class FreezeWatch {
  /** The first and the latest report with the current latitude and longitude. */
  private held: { first: Report; last: Report; claimedM: number; hasDrifted: boolean } | null = null;
  private hasEverMoved = false;

  /** A report may be given again, with more fields. */
  isFrozen(report: Report): boolean {
    const { held } = this;
    const isSamePlace = held !== null && held.first.lat === report.lat && held.first.lon === report.lon;
    this.hasEverMoved ||= held !== null && !isSamePlace;
    if (!isSamePlace || held.first.time === report.time) {
      this.held = { first: report, last: report, claimedM: 0, hasDrifted: false };
      return false;
    }
    // With a u-blox 7 in binary mode, gpsd 3.22 repeats its first latitude and longitude while the ECEF moves on.
    const { ecefx = NaN, ecefy = NaN, speed = 0 } = report;
    held.hasDrifted ||= Math.hypot(ecefx - (held.first.ecefx ?? NaN), ecefy - (held.first.ecefy ?? NaN)) > ECEF_DRIFT_M;
    // In a tunnel, some receivers go on giving their last position and their last speed.
    const sinceS = (Date.parse(report.time ?? '') - Date.parse(held.last.time ?? '')) / 1000;
    held.claimedM = speed < MOVING_M_PER_S ? 0 : held.claimedM + speed * Math.max(0, sinceS);
    held.last = report;
    return held.hasDrifted || (this.hasEverMoved && held.claimedM > CLAIMED_M);
  }
}
