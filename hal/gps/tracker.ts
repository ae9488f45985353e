import * as z from 'zod';
import type { Position } from './geodesy.ts';
import { correctRollover, GpsTime } from './gps-time.ts';
import { Odometer } from './odometer.ts';

export interface Fix extends Position {
  readonly speedKmh: number;
  /** When it was true, on the monotonic clock. */
  readonly atMs: number;
}

/** Why the latest report gave no fix. */
export type NoFix = 'no-fix' | 'dead-reckoning' | 'no-time' | 'frozen';

const reportSchema = z.object({
  device: z.string().optional(),
  mode: z.number(),
  status: z.number().optional(),
  time: z.string().optional(),
  lat: z.number().min(-90).max(90).optional(),
  lon: z.number().min(-180).max(180).optional(),
  speed: z.number().min(0).optional(),
  ecefx: z.number().optional(),
  ecefy: z.number().optional(),
});
type Report = z.infer<typeof reportSchema>;

/** gpsd's "time, position, velocity" report, or null for any other line. */
export function parseReport(line: string): Report | null {
  if (!line.includes('"TPV"')) return null;
  try {
    return reportSchema.parse(JSON.parse(line));
  } catch {
    return null;
  }
}

const DEAD_RECKONING = 5;
const SURVEYED_OR_SIMULATED = [7, 8];
// The sentences of one instant take up to this long at 4,800 baud.
const INSTANT_MS = 900;
const FROZEN_M = 0.3;
const OTHER_RECEIVER_MS = 3_000;

interface Instant {
  report: Report;
  readonly arrivedMs: number;
  /** Whether its time agreed with ours. Unknown until it has a valid position. */
  onTime?: boolean;
  result: Fix | NoFix;
}

/** Turns gpsd's reports into fixes, trusted time and distance. Pure but for its own state: time is passed in. */
export class Tracker {
  private readonly time = new GpsTime();
  private readonly odometer = new Odometer();
  private instant: Instant | null = null;
  /** The first report that had the current latitude and longitude. */
  private place: { first: Report; isFrozen: boolean } | null = null;
  private previous: Fix | NoFix = 'no-fix';
  private receiver: { device: string | undefined; fixMs: number } | null = null;
  /** The last valid fix, however old. */
  lastFix: Fix | null = null;

  /** `onFix` gets each instant's fix once, when no more can be merged into it. */
  constructor(private readonly onFix: (fix: Fix) => void = () => undefined) {}

  get odometerM(): number {
    return this.odometer.totalM;
  }

  utcMs(nowMs: number): number | null {
    return this.time.utcMs(nowMs);
  }

  add(report: Report, nowMs: number): void {
    // With two receivers, one that has no fix must not hide the other's.
    const { receiver } = this;
    if (receiver && report.device !== receiver.device && nowMs - receiver.fixMs < OTHER_RECEIVER_MS) return;
    // A position with no time cannot be told from one that gpsd repeats.
    if (report.time === undefined && report.mode >= 2) return;

    if (this.instant && report.time !== undefined && report.time === this.instant.report.time) {
      this.instant.report = { ...this.instant.report, ...report };
    } else {
      this.closeInstant();
      this.instant = { report, arrivedMs: nowMs, result: 'no-fix' };
    }
    this.instant.result = this.judge(this.instant);
    if (typeof this.instant.result === 'object') this.receiver = { device: report.device, fixMs: nowMs };
  }

  /** The link to gpsd is gone. */
  lose(): void {
    this.closeInstant();
    this.previous = 'no-fix';
  }

  /** The newest fix, whatever its age, unless a later report has lost it. */
  current(nowMs: number): Fix | NoFix {
    if (!this.instant) return this.previous;
    const { report, arrivedMs, result } = this.instant;
    // An instant's first report can lack its speed and its status, or say 0 km/h, before the next one corrects it.
    const mayBePartial = report.mode >= 2 && !report.speed && nowMs - arrivedMs < INSTANT_MS;
    return mayBePartial ? this.previous : result;
  }

  private closeInstant(): void {
    if (!this.instant) return;
    const { result } = this.instant;
    this.instant = null;
    this.previous = result;
    if (typeof result !== 'object') return;
    this.lastFix = result;
    this.odometer.add(result, result.atMs);
    this.onFix(result);
  }

  /** With a u-blox 7 in binary mode, gpsd 3.22 repeats its first latitude and longitude while the receiver's ECEF moves on. */
  private isFrozen(report: Report): boolean {
    const { first, isFrozen = false } = this.place ?? {};
    const isSame = first && first.lat === report.lat && first.lon === report.lon && first.time !== report.time;
    const driftM = Math.hypot(
      (report.ecefx ?? NaN) - (first?.ecefx ?? NaN),
      (report.ecefy ?? NaN) - (first?.ecefy ?? NaN),
    );
    this.place = isSame ? { first, isFrozen: isFrozen || driftM > FROZEN_M } : { first: report, isFrozen: false };
    return this.place.isFrozen;
  }

  private judge(instant: Instant): Fix | NoFix {
    const { mode, status = 1, time = '', lat, lon, speed } = instant.report;
    if (mode >= 2 && status === DEAD_RECKONING) return 'dead-reckoning';
    // After a lost fix gpsd can go on saying mode 3 with the old coordinates, but then it gives no speed.
    if (mode < 2 || lat === undefined || lon === undefined || speed === undefined) return 'no-fix';
    if (SURVEYED_OR_SIMULATED.includes(status) || (lat === 0 && lon === 0)) return 'no-fix';
    if (this.isFrozen(instant.report)) return 'frozen';
    const utcMs = correctRollover(Date.parse(time));
    if (utcMs === null) return 'no-time';
    instant.onTime ??= this.time.observe(utcMs, instant.arrivedMs);
    if (!instant.onTime) return 'no-time';
    // A report that was held up on its way is older than its arrival.
    const lateMs = Math.max(0, (this.time.utcMs(instant.arrivedMs) ?? utcMs) - utcMs);
    return { lat, lon, speedKmh: speed * 3.6, atMs: instant.arrivedMs - lateMs };
  }
}
