import { spanM, type Landscape, type Point, type Road } from './landscape.ts';
import { ACCESS_MIN_DBM, type RadioField } from './radio-field.ts';
import type { Random } from './random.ts';

export interface Waypoint extends Point {
  /** The time from the waypoint before. */
  readonly legMs: number;
}

export interface Shift {
  readonly fromMs: number;
  readonly toMs: number;
}

export interface DrivePlan {
  /** When the crew works, in UTC. Between shifts the van stays where it is. */
  readonly shifts: readonly Shift[];
  readonly stops: number;
  readonly stopMs: number;
}

/** Always takes the road that has been driven least, so that the tour covers the canton evenly. */
function tour(random: Random, { roads, communes }: Landscape, forMs: number): Waypoint[] {
  const driven = new Map<Road, number>();
  const visits = new Map<Point, number>();
  let here = random.pick(communes).townHall;
  const waypoints: Waypoint[] = [{ ...here, legMs: 0 }];
  for (let totalMs = 0; totalMs < forMs;) {
    const from = here;
    const farEnd = ({ ends }: Road): Point => (ends[0] === from ? ends[1] : ends[0]);
    const wear = (road: Road): number => 2 * (driven.get(road) ?? 0) + (visits.get(farEnd(road)) ?? 0);
    const choices = roads.filter(({ ends }) => ends.includes(from));
    const road = random.pick(choices.filter((choice) => wear(choice) === Math.min(...choices.map(wear))));
    here = farEnd(road);
    driven.set(road, (driven.get(road) ?? 0) + 1);
    visits.set(here, (visits.get(here) ?? 0) + 1);
    for (const point of (road.ends[0] === from ? road.points : road.points.toReversed()).slice(1)) {
      const legMs = (spanM(waypoints.at(-1) ?? point, point) / road.speedKmh) * 3_600;
      if ((totalMs += legMs) < forMs) waypoints.push({ ...point, legMs });
    }
  }
  return waypoints;
}

/** The crew plans its stops as the manual asks: at the levels met on the road, from the weakest usable to the strongest. */
function chooseStops(waypoints: readonly Waypoint[], field: RadioField, stops: number): Set<Waypoint> {
  const byLevel = waypoints
    .map((waypoint) => ({ waypoint, levelDbm: field.bestDbm(waypoint) }))
    .filter(({ levelDbm }) => levelDbm > ACCESS_MIN_DBM + 1.5)
    .sort((a, b) => a.levelDbm - b.levelDbm);
  // A little more often where it is weak, which is where calls drop.
  const ranks = Array.from(
    { length: stops },
    (_, stop) => (stop / Math.max(1, stops - 1)) ** 1.15 * 0.99 * byLevel.length,
  );
  return new Set(ranks.flatMap((rank) => byLevel[Math.floor(rank)]?.waypoint ?? []));
}

/** Where the van is at any moment. */
export class Drive {
  /** The way driven, without the stops. */
  readonly waypoints: readonly Waypoint[];
  private readonly frames: (Point & { readonly atMs: number })[] = [];

  constructor(
    random: Random,
    landscape: Landscape,
    field: RadioField,
    private readonly plan: DrivePlan,
  ) {
    const workingMs = plan.shifts.reduce((sum, { fromMs, toMs }) => sum + toMs - fromMs, 0);
    this.waypoints = tour(random, landscape, workingMs - plan.stops * plan.stopMs);
    const stops = chooseStops(this.waypoints, field, plan.stops);
    let atMs = 0;
    for (const waypoint of this.waypoints) {
      this.frames.push({ ...waypoint, atMs: (atMs += waypoint.legMs) });
      if (stops.has(waypoint)) this.frames.push({ ...waypoint, atMs: (atMs += plan.stopMs) });
    }
  }

  at(utcMs: number): Point & { speedKmh: number } {
    const { shifts } = this.plan;
    const workedMs = shifts.reduce((sum, { fromMs, toMs }) => sum + Math.max(0, Math.min(utcMs, toMs) - fromMs), 0);
    let [low, high] = [0, this.frames.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((this.frames[middle]?.atMs ?? 0) <= workedMs) low = middle;
      else high = middle;
    }
    const [from, to] = [this.frames[low], this.frames[high]];
    if (!from || !to) throw new Error('the drive has no way');
    const along = Math.min(1, (workedMs - from.atMs) / (to.atMs - from.atMs));
    const isDriving = along < 1 && shifts.some(({ fromMs, toMs }) => utcMs >= fromMs && utcMs < toMs);
    const speedKmh = isDriving ? (spanM(from, to) / (to.atMs - from.atMs)) * 3_600 : 0;
    return { x: from.x + (to.x - from.x) * along, y: from.y + (to.y - from.y) * along, speedKmh };
  }
}
