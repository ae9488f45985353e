// plan.json: a canton's plan as its users read it. The GPX files and the itinerary take their stops and times from it.
import { maxBy } from '../lists.ts';
import type { Point } from '../point.ts';
import type { CommuneAt } from '../results/failures.ts';
import { toPosition } from '../geo/crs.ts';
import { spanM } from '../roads/pieces.ts';
import type { Canton } from '../survey/survey.ts';
import type { CantonPlan, PlanFigures, PlanWarning } from './canton-plan.ts';
import type { Leg } from './schedule.ts';
import { STOP_S, type Levels } from './stops.ts';
import type { WayPoint } from './way.ts';
import { warningWords } from './words.ts';

export const PLAN_FILE = 'plan.json';
export const LEG_FILE = /^etape-\d+\.gpx$/;

export interface Place {
  readonly lat: number;
  readonly lon: number;
  readonly commune: string | null;
  /** It may be empty. */
  readonly road: string;
  /** From the start of the leg. */
  readonly km: number;
  /** Local, as 08:15. */
  readonly time: string;
}

/** A calibration stop, a town hall to pass, or both. */
export interface Landmark extends Place {
  /** Counted through the whole plan. */
  readonly stop: number | null;
  readonly townHall: string | null;
  readonly levels: Levels | null;
}

export interface LegEntry {
  readonly number: number;
  readonly file: string;
  readonly day: number;
  readonly half: Leg['half'];
  readonly from: Place;
  /** Its time is after any stop there. */
  readonly to: Place;
  readonly landmarks: readonly Landmark[];
}

export interface Roadbook extends PlanFigures {
  readonly generator: 'cantonnier';
  readonly format: 1;
  readonly code: string;
  readonly name: string;
  readonly seed: number;
  /** It follows earlier drives. */
  readonly isRemainder: boolean;
  readonly halfDays: number;
  readonly townHalls: number;
  readonly stops: number;
  readonly stopMinutes: number;
  readonly legs: readonly LegEntry[];
  readonly warnings: readonly (PlanWarning & { readonly message: string })[];
}

export interface Context {
  readonly canton: Pick<Canton, 'code' | 'name'>;
  readonly communeAt: CommuneAt;
  readonly seed: number;
  readonly isRemainder: boolean;
}

export function positionOf(point: Point): { lat: number; lon: number } {
  const [lon, lat] = toPosition(point, 6);
  return { lat, lon };
}

const timeOf = (seconds: number): string => new Date(60_000 * Math.round(seconds / 60)).toISOString().slice(11, 16);

/** Where the route comes nearest to each town hall at which it does not stop. */
function passings({ legs, townHalls }: CantonPlan): { at: WayPoint; townHall: string }[] {
  const stoppedAt = new Set(legs.flatMap(({ stops }) => stops.map(({ townHall }) => townHall)));
  const way = legs.flatMap(({ points }) => points.slice(1));
  return townHalls.flatMap((hall) => {
    const at = maxBy(
      way.filter(({ arc }) => arc.edge === hall.edge),
      (point) => -spanM(point, hall),
    );
    return at && !stoppedAt.has(hall.name) ? { at, townHall: hall.name } : [];
  });
}

export function roadbookOf(plan: CantonPlan, { canton, communeAt, seed, isRemainder }: Context): Roadbook {
  const [stops, passed] = [plan.legs.flatMap((leg) => leg.stops), passings(plan)];
  const legs = plan.legs.flatMap((leg): LegEntry[] => {
    const [first, last] = [leg.points[0], leg.points.at(-1)];
    if (!first || !last) return [];
    const placeOf = (at: WayPoint, seconds = leg.clockS(at)): Place => ({
      ...positionOf(at),
      commune: communeAt(at),
      road: at.arc.edge.road.name,
      km: Math.round(at.atM - first.atM) / 1000,
      time: timeOf(seconds),
    });
    const landmarks = [
      ...passed
        .filter(({ at }) => at.index > first.index && at.index <= last.index)
        .map((passing) => ({ ...passing, stop: null, levels: null })),
      ...leg.stops.map((stop) => ({ ...stop, stop: stops.indexOf(stop) + 1 })),
    ];
    return [
      {
        number: leg.number,
        file: `etape-${String(leg.number).padStart(plan.legs.length > 99 ? 3 : 2, '0')}.gpx`,
        day: leg.day,
        half: leg.half,
        from: placeOf(first, leg.startS),
        to: placeOf(last, leg.endS),
        landmarks: landmarks
          .sort((a, b) => a.at.index - b.at.index)
          .map(({ at, ...rest }) => ({ ...rest, ...placeOf(at) })),
      },
    ];
  });
  return {
    generator: 'cantonnier',
    format: 1,
    code: canton.code,
    name: canton.name,
    seed,
    isRemainder,
    ...plan.figures,
    halfDays: new Set(legs.map(({ day, half }) => `${day} ${half}`)).size,
    townHalls: plan.townHalls.length,
    stops: stops.length,
    stopMinutes: STOP_S / 60,
    legs,
    warnings: plan.warnings.map((warning) => ({ ...warning, message: warningWords(warning).english })),
  };
}
