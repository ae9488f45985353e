import { FreezeWatch } from './freeze.ts';
import { correctRollover, GpsTime } from './gps-time.ts';
import type { Report, Sky } from './reports.ts';
import { Track, type Place } from './track.ts';

export interface Fix extends Place {
  /** The distance driven up to this very fix. */
  readonly odometerM: number;
  /** 2 without an altitude, and 3 with one. */
  readonly mode: number;
  /** Null where the receiver does not say. */
  readonly sky: Omit<Sky, 'device'> | null;
}

/** Why the latest report gave no fix. */
export type NoFix = 'no-fix' | 'dead-reckoning' | 'no-time' | 'frozen' | 'imprecise' | 'unreachable';

const DEAD_RECKONING = 5;
const SURVEYED_OR_SIMULATED = [7, 8];
// The sentences of one instant take up to this long at 4,800 baud.
const INSTANT_MS = 900;
const OTHER_RECEIVER_MS = 3_000;
const WORST_HDOP = 10;
// Some receivers describe the sky at every fifth fix only.
const SKY_LASTS_MS = 10_000;

interface Instant {
  report: Report;
  readonly arrivedMs: number;
  /** Whether its time agreed with ours. Unknown until it has a valid position. */
  onTime?: boolean;
  /** gpsd may send it before the position or after, so of those on either side the worse stands. */
  sky: Sky | null;
  /** Its position, if that is worth following, even where it gives no fix. */
  place: Place | null;
  result: Fix | NoFix;
}

/** Turns gpsd's reports into fixes, trusted time and distance. Pure but for its own state: time is passed in. */
export class Tracker {
  private readonly time = new GpsTime();
  private readonly track = new Track();
  private readonly skies = new Map<string | undefined, Sky & { readonly atMs: number }>();
  private instant: Instant | null = null;
  private readonly freeze = new FreezeWatch();
  private previous: Fix | NoFix = 'no-fix';
  private receiver: { device: string | undefined; fixMs: number } | null = null;
  /** The last valid fix, however old. */
  lastFix: Fix | null = null;

  /** `onFix` gets each instant's fix once, when no more can be merged into it. */
  constructor(private readonly onFix: (fix: Fix) => void = () => undefined) {}

  get odometerM(): number {
    return this.track.totalM;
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
      const sky = this.skies.get(report.device);
      const recentSky = sky && nowMs - sky.atMs <= SKY_LASTS_MS ? sky : null;
      this.instant = { report, arrivedMs: nowMs, sky: recentSky, place: null, result: 'no-fix' };
    }
    this.instant.result = this.judge(this.instant);
    if (this.instant.place) this.receiver = { device: report.device, fixMs: nowMs };
  }

  addSky(sky: Sky, nowMs: number): void {
    const { instant } = this;
    this.skies.set(sky.device, { ...sky, atMs: nowMs });
    if (!instant || instant.report.device !== sky.device || sky.hdop <= (instant.sky?.hdop ?? 0)) return;
    instant.sky = sky;
    instant.result = this.judge(instant);
  }

  /** The link to gpsd is gone. */
  lose(): void {
    this.closeInstant();
    this.previous = 'no-fix';
    this.skies.clear();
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
    const { result, place } = this.instant;
    this.instant = null;
    this.previous = result;
    if (place) this.track.add(place);
    if (typeof result !== 'object') return;
    this.lastFix = result;
    this.onFix(result);
  }

  private judge(instant: Instant): Fix | NoFix {
    const { mode, status = 1, time = '', lat, lon, speed } = instant.report;
    const { arrivedMs, sky } = instant;
    instant.place = null;
    if (mode >= 2 && status === DEAD_RECKONING) return 'dead-reckoning';
    // After a lost fix gpsd can go on saying mode 3 with the old coordinates, but then it gives no speed.
    if (mode < 2 || lat === undefined || lon === undefined || speed === undefined) return 'no-fix';
    if (SURVEYED_OR_SIMULATED.includes(status) || (lat === 0 && lon === 0)) return 'no-fix';
    if (this.freeze.isFrozen(instant.report)) return 'frozen';
    const utcMs = correctRollover(Date.parse(time));
    if (utcMs === null) return 'no-time';
    instant.onTime ??= this.time.observe(utcMs, arrivedMs);
    if (sky && sky.hdop > WORST_HDOP) return 'imprecise';

    // A report that was held up on its way is older than its arrival.
    const trustedMs = this.time.utcMs(arrivedMs);
    const place = { lat, lon, speedKmh: speed * 3.6, atMs: arrivedMs - Math.max(0, (trustedMs ?? utcMs) - utcMs) };
    // The fixes that confirm the first time of a run also begin the track, so that the first call has them to go by.
    if (instant.onTime || trustedMs === null) instant.place = place;
    if (!instant.onTime) return 'no-time';
    const odometerM = this.track.odometerAt(place);
    return odometerM === null ? 'unreachable' : { ...place, odometerM, mode, sky };
  }
}
