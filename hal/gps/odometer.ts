import { distanceM, type Position } from './geodesy.ts';

const CREEPING_KMH = 2;
const DRIFT_M = 30;
const FASTEST_M_PER_S = 60;

/** Adds up the way between fixes, but neither the drift of a parked receiver nor a leap that no van could make. */
export class Odometer {
  totalM = 0;
  private anchor: Position | null = null;
  private lastMs = 0;

  add(fix: Position & { readonly speedKmh: number }, monotonicMs: number): void {
    const legM = this.anchor ? distanceM(this.anchor, fix) : 0;
    const possibleM = DRIFT_M + (FASTEST_M_PER_S * (monotonicMs - this.lastMs)) / 1000;
    this.lastMs = monotonicMs;
    if (this.anchor && fix.speedKmh < CREEPING_KMH && legM < DRIFT_M) return;
    if (legM <= possibleM) this.totalM += legM;
    this.anchor = fix;
  }
}
