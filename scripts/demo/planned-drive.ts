// A driver who follows the files that `cantonnier plan` wrote, and keeps to their times.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Shift, Waypoint } from '../../hal/sim/drive.ts';
import { pointAt, spanM, type Point } from '../../hal/sim/landscape.ts';
import { groupBy, maxBy, pairs } from '../../office/lists.ts';
import type { LegEntry, Roadbook } from '../../office/plan/roadbook.ts';
import { shiftsOf } from './crew.ts';

interface Frame extends Point {
  readonly utcMs: number;
}

/** A leg's track, at the one speed that fits its times. A stop is a waypoint that goes nowhere. */
function waypointsOf(folder: string, { file, from, to, landmarks }: LegEntry, stopMs: number): Waypoint[] {
  const track = [...readFileSync(join(folder, file), 'utf8').matchAll(/<trkpt lat="(.*?)" lon="(.*?)"/g)];
  const points = track.map(([, lat, lon]) => pointAt({ lat: Number(lat), lon: Number(lon) }));
  let atM = 0;
  const steps = points.map((point, index) => {
    const stepM = spanM(points[index - 1] ?? point, point);
    return { point, stepM, atM: (atM += stepM) };
  });
  const stops = landmarks.filter(({ stop }) => stop !== null);
  const parkedAt = stops.map((stop) =>
    maxBy(steps, (step) => -spanM(step.point, pointAt(stop)) - Math.abs(step.atM - 1000 * stop.km) / 10),
  );
  const msOf = (time: string): number => Date.parse(`1970-01-01T${time}Z`);
  // Times are to the minute, so a very short leg has none left for driving.
  const drivingMs = Math.max(msOf(to.time) - msOf(from.time) - stops.length * stopMs, 50 * atM);
  return steps.flatMap((step) => [
    { ...step.point, legMs: (drivingMs * step.stepM) / atM },
    ...(parkedAt.includes(step) ? [{ ...step.point, legMs: stopMs }] : []),
  ]);
}

export class PlannedDrive {
  /** From each half day's start to its last point. */
  readonly shifts: Shift[] = [];
  /** The way driven, without the stops. */
  readonly waypoints: Waypoint[] = [];
  private readonly frames: Frame[] = [];

  constructor(folder: string, { legs, stopMinutes, halfDays }: Roadbook) {
    const [windows, stopMs] = [shiftsOf(Math.ceil(halfDays / 2)), 60_000 * stopMinutes];
    for (const own of groupBy(legs, ({ day, half }) => `${day} ${half}`).values()) {
      const fromMs = windows[this.shifts.length]?.fromMs ?? NaN;
      const waypoints = own.flatMap((leg) => waypointsOf(folder, leg, stopMs));
      let utcMs = fromMs;
      for (const { x, y, legMs } of waypoints) this.frames.push({ x, y, utcMs: (utcMs += legMs) });
      this.waypoints.push(...pairs(waypoints).flatMap(([from, to]) => (spanM(from, to) > 0 ? to : [])));
      this.shifts.push({ fromMs, toMs: utcMs });
    }
  }

  at(utcMs: number): Point & { speedKmh: number } {
    let [low, high] = [0, this.frames.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((this.frames[middle]?.utcMs ?? 0) <= utcMs) low = middle;
      else high = middle;
    }
    const [from, to] = [this.frames[low], this.frames[high]];
    if (!from || !to) throw new Error('the plan has no way');
    const along = (utcMs - from.utcMs) / (to.utcMs - from.utcMs);
    if (!(along >= 0 && along < 1)) return { ...(along < 0 ? from : to), speedKmh: 0 };
    const speedKmh = (spanM(from, to) / (to.utcMs - from.utcMs)) * 3_600;
    return { x: from.x + (to.x - from.x) * along, y: from.y + (to.y - from.y) * along, speedKmh };
  }
}
