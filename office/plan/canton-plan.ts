// A canton's plan, from its roads and town halls. It is pure, and is given neither the coverage map nor a failure.
import { maxBy, sum } from '../lists.ts';
import type { Point } from '../point.ts';
import { MIN_SAMPLES } from '../results/checks.ts';
import { TOWN_HALL_REACH_M } from '../results/route.ts';
import type { CommuneToVisit, TownHall } from '../results/town-halls.ts';
import { toLonLat } from '../geo/crs.ts';
import { LineIndex } from '../roads/nearest.ts';
import { classShares, type CantonRoads, type ClassShare } from '../survey/roads.ts';
import { totalInsideM, type Edge, type Network } from './network.ts';
import { Reach } from './reach.ts';
import { edgesMeasured, edgesUnmeasured, type Remaining } from './remaining.ts';
import { chooseRoute, edgesOf, secondsInside } from './route.ts';
import { cutIntoLegs, type Leg } from './schedule.ts';
import { blindStops, levelSpots, stopsAt, type StopWanted } from './stops.ts';
import { instructionsAlong, type Instruction } from './turns.ts';
import { wayAlong } from './way.ts';

/** Ours: the route has this much more than the checks ask, for road works and void attempts. */
const MARGIN = 1.08;
/** The road between the samples before and after a stop does not count, since they are minutes apart. */
const LOST_A_STOP_M = 250;
/** A success takes 15 s and a timeout 25. */
const SECONDS_A_SAMPLE = 17;
/** The check is on the covered zone, which is not looked at here, so the whole canton is reached by this many points more. */
const SPREAD_MARGIN = 10;
/** A town hall that is further than this from a road is not worth the detour. */
const FARTHEST_TOWN_HALL_M = 2000;
/** A smaller part of the roads that cannot be reached is usual at the edge of a file. In percent. */
const USUAL_CUT_OFF = 3;
/** Ours: a class of road is represented if its share of the route is within this many points of its share of the canton. */
const CLASS_TOLERANCE = 10;

export interface PlanInputs {
  readonly roads: CantonRoads;
  readonly network: Network;
  /** Null where the survey gives no town halls. */
  readonly toVisit: readonly CommuneToVisit[] | null;
  readonly minDistanceKm: number;
  readonly minSpread: number;
  /** Inside the canton, in place of what the checks need. */
  readonly km?: number | undefined;
  /** Null where nothing is driven yet. */
  readonly remaining: Remaining | null;
  /** Stops at no level in particular. */
  readonly stops: number;
  readonly levelStops: readonly StopWanted[];
  readonly seed: number;
}

export type PlanWarning =
  | { readonly kind: 'few-roads'; readonly roadsKm: number; readonly minDistanceKm: number }
  | {
      readonly kind: 'town-hall-unreached';
      readonly name: string;
      readonly distanceM: number | null;
      readonly lat: number;
      readonly lon: number;
    }
  | { readonly kind: 'town-hall-unknown'; readonly name: string }
  | { readonly kind: 'no-town-halls' | 'no-classes' }
  | { readonly kind: 'cut-off'; readonly km: number }
  | { readonly kind: 'too-short'; readonly neededKm: number }
  | { readonly kind: 'spread'; readonly spread: number; readonly least: number; readonly isCutOff: boolean }
  | ({ readonly kind: 'class' } & ClassShare)
  | { readonly kind: 'few-stops'; readonly placed: number; readonly wanted: number };

export interface PlanFigures {
  readonly distanceKm: number;
  readonly insideKm: number;
  /** The share of the route that is road not driven before, in percent. */
  readonly newShare: number;
  /** The share of the canton's roads within 2 km of it or of the earlier drives, in percent. */
  readonly spread: number;
  readonly expectedSamples: number;
  readonly roadsKm: number;
  /** Tracks, paths and closed roads. */
  readonly leftOutKm: number;
  /** With the roads that were measured before. */
  readonly classes: readonly ClassShare[];
}

export interface CantonPlan {
  /** None where nothing remains to do. */
  readonly legs: readonly Leg[];
  readonly instructions: readonly Instruction[];
  /** Those that the route passes. */
  readonly townHalls: readonly Visit[];
  readonly earlier: ReadonlySet<Edge>;
  readonly figures: PlanFigures;
  readonly warnings: readonly PlanWarning[];
}

export interface Visit extends TownHall {
  readonly edge: Edge;
  /** If not, the route only comes as near as it can. */
  readonly isPassed: boolean;
}

/** Of each commune's town halls, the one nearest to a road. Nobody passes in front of one on a motorway. */
function visitsTo(communes: readonly CommuneToVisit[], network: Network): { visits: Visit[]; warnings: PlanWarning[] } {
  const index = new LineIndex(network.edges.filter((edge) => edge.insideM > 0 && edge.road.roadClass !== 'motorway'));
  const [visits, warnings]: [Visit[], PlanWarning[]] = [[], []];
  for (const { name, townHalls } of communes) {
    const near = townHalls.flatMap((hall: Point) => {
      const nearest = index.nearest(hall, FARTHEST_TOWN_HALL_M);
      return nearest ? { x: hall.x, y: hall.y, ...nearest } : [];
    });
    const best = maxBy(near, ({ distanceM }) => -distanceM);
    const isPassed = best !== undefined && best.distanceM <= TOWN_HALL_REACH_M;
    if (best) visits.push({ name, x: best.x, y: best.y, edge: best.line, isPassed });
    const hall = best ?? townHalls[0];
    if (!hall) warnings.push({ kind: 'town-hall-unknown', name });
    else if (!isPassed) {
      warnings.push({
        kind: 'town-hall-unreached',
        name,
        distanceM: best?.distanceM ?? null,
        ...toLonLat(hall.x, hall.y),
      });
    }
  }
  return { visits, warnings };
}

/** What the checks ask of this route, without the margin. */
function needOf({ remaining, minDistanceKm, network }: PlanInputs): {
  lengthM: number;
  samples: number;
  takesAll: boolean;
} {
  const roadsM = totalInsideM(network.edges);
  const takesAll = roadsM < 1000 * minDistanceKm * MARGIN;
  if (!remaining) return { lengthM: Math.min(roadsM, 1000 * minDistanceKm), samples: MIN_SAMPLES, takesAll };
  return { lengthM: 1000 * remaining.km, samples: remaining.samples, takesAll: takesAll && remaining.km > 0 };
}

/** Where the check has failed in spite of the margin, half of what is still out of reach is added. */
function spreadAim({ network, minSpread, remaining }: PlanInputs, earlier: ReadonlySet<Edge>): number {
  const usual = Math.min(100, minSpread + SPREAD_MARGIN);
  if (!remaining) return usual;
  return remaining.lacksSpread ? Math.max(usual, (100 + new Reach(network).spreadOf([...earlier])) / 2) : 0;
}

function figuresOf({ roads, network }: PlanInputs, route: readonly Edge[], earlier: ReadonlySet<Edge>): PlanFigures {
  const kmOf = (edges: readonly Edge[]): number => sum(edges.map(({ lengthM }) => lengthM)) / 1000;
  const driven = [...earlier, ...route];
  return {
    distanceKm: kmOf(route),
    insideKm: totalInsideM(route) / 1000,
    newShare: (100 * kmOf([...new Set(route)].filter((edge) => !earlier.has(edge)))) / (kmOf(route) || 1),
    spread: new Reach(network).spreadOf(driven),
    expectedSamples: Math.floor(secondsInside(route) / SECONDS_A_SAMPLE),
    roadsKm: totalInsideM([...network.edges, ...network.cutOff]) / 1000,
    leftOutKm: roads.leftOutKm,
    classes: classShares(
      roads,
      driven.map((edge) => ({ roadClass: edge.road.roadClass, lengthM: edge.insideM })),
    ),
  };
}

function warningsOn(inputs: PlanInputs, figures: PlanFigures, stops: number): PlanWarning[] {
  const { network, minDistanceKm, minSpread, remaining } = inputs;
  const { classes, spread, insideKm, expectedSamples } = figures;
  const [reachableKm, cutOffKm] = [totalInsideM(network.edges) / 1000, totalInsideM(network.cutOff) / 1000];
  const need = needOf(inputs);
  const neededKm = Math.max(need.lengthM / 1000, (insideKm * need.samples) / (expectedSamples || Infinity));
  const wanted = inputs.stops + inputs.levelStops.length;
  const isCutOff = (100 * cutOffKm) / figures.roadsKm > USUAL_CUT_OFF;
  const isSmall = !isCutOff && reachableKm < minDistanceKm;
  const possible: (PlanWarning | false)[] = [
    !inputs.toVisit && { kind: 'no-town-halls' },
    isSmall && { kind: 'few-roads', roadsKm: reachableKm, minDistanceKm: Math.max(1, Math.floor(reachableKm)) },
    isCutOff && { kind: 'cut-off', km: cutOffKm },
    classes.every(({ roadClass }) => roadClass === 'unknown') && { kind: 'no-classes' },
    insideKm < neededKm && { kind: 'too-short', neededKm },
    (remaining?.lacksSpread ?? true) && spread < minSpread && { kind: 'spread', spread, least: minSpread, isCutOff },
    ...classes.map(
      (share): PlanWarning | false =>
        insideKm > 0 && Math.abs(share.routeShare - share.cantonShare) > CLASS_TOLERANCE && { kind: 'class', ...share },
    ),
    stops < wanted && { kind: 'few-stops', placed: stops, wanted },
  ];
  return possible.filter((warning) => warning !== false);
}

export function planCanton(inputs: PlanInputs): CantonPlan {
  const { network, remaining, km, seed } = inputs;
  const due = (inputs.toVisit ?? []).filter(({ name }) => remaining?.townHalls.has(name) ?? true);
  const { visits, warnings } = visitsTo(due, network);
  const earlier = remaining ? edgesMeasured(network, remaining) : new Set<Edge>();
  const need = needOf(inputs);
  const isAll = km === undefined ? need.takesAll : 1000 * km >= totalInsideM(network.edges) - totalInsideM(earlier);
  const roadsDue = isAll
    ? network.edges.filter((edge) => edge.insideM > 0)
    : remaining
      ? edgesUnmeasured(network, remaining)
      : [];
  const lostM = need.lengthM > 0 ? LOST_A_STOP_M * (inputs.stops + inputs.levelStops.length) : 0;
  const wanted = {
    required: [...new Set([...visits.map(({ edge }) => edge), ...roadsDue.filter((edge) => !earlier.has(edge))])],
    earlier,
    seed,
    ...(km === undefined
      ? {
          lengthM: MARGIN * need.lengthM + lostM,
          seconds: MARGIN * need.samples * SECONDS_A_SAMPLE,
          spread: spreadAim(inputs, earlier),
          classTolerance: remaining ? Infinity : CLASS_TOLERANCE - 1,
        }
      : { lengthM: 1000 * km, seconds: 0, spread: 0, classTolerance: Infinity }),
  };

  // The roads are chosen first, so that the levels that were read can only add a detour to a stop.
  const hasRoads = wanted.required.length + wanted.lengthM + wanted.seconds + wanted.spread > 0;
  let tour = hasRoads ? chooseRoute(network, wanted) : null;
  const spots = levelSpots(inputs.levelStops, network.edges, edgesOf(tour?.arcs ?? []));
  if (tour) for (const { edge } of spots) tour.visit(edge);
  else if (spots.length > 0)
    tour = chooseRoute(network, { ...wanted, required: [...new Set(spots.map(({ edge }) => edge))] });

  const arcs = tour?.arcs ?? [];
  const way = wayAlong(arcs);
  const stops = [...blindStops(way, visits, inputs.stops), ...stopsAt(spots, way)].sort(
    (a, b) => a.at.index - b.at.index,
  );
  const figures = figuresOf(inputs, edgesOf(arcs), earlier);
  return {
    legs: cutIntoLegs(way, stops),
    instructions: instructionsAlong(way),
    townHalls: visits.filter(({ isPassed }) => isPassed),
    earlier,
    figures,
    warnings: [...warnings, ...warningsOn(inputs, figures, stops.length)],
  };
}
