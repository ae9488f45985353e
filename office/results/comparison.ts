// Ours: which of two operators lets more calls through, on the road where both were measured. The decision compares none.
import { DAY_MS } from '../../agent/protocol/hours.ts';
import { groupBy, sum } from '../lists.ts';
import type { Point } from '../point.ts';
import type { Attempt } from './attempt.ts';
import type { CommuneAt } from './failures.ts';
import {
  accessibilityInterval,
  bySquare,
  CLUSTER_SQUARE_M,
  clusterVariance,
  DAY_TO_DAY,
  LONE_SAMPLE_M,
  ROAD_SQUARE_M,
  roadLengths,
  type Interval,
  type RoadLengths,
} from './interval.ts';
import { normalLimit } from './normal.ts';
import { MAX_SURVEY_DAYS } from './periods.ts';
import type { Route } from './route.ts';

/** The chance allowed for calling any difference real in error, over all the comparisons of one canton. */
export const RISK = 0.05;
/** Fewer squares of 2 km say nothing of how a difference varies from place to place. */
const LEAST_CLUSTERS = 3;

/** An operator's samples in one square of road. */
interface Stretch extends Point {
  readonly metres: number;
  /** The share of that road on which calls rang. */
  readonly rate: number;
  readonly timeMs: number;
}

/** One operator's accessibility in a canton or a commune. */
export interface Showing {
  readonly n: number;
  readonly interval: Interval | null;
  readonly stretches: ReadonlyMap<string, Stretch>;
  /** The same, had its void attempts failed. */
  readonly ifVoidsFailed: ReadonlyMap<string, Stretch>;
}

/** All that a comparison keeps of one operator's survey of a canton. */
export interface Entrant {
  readonly operator: string;
  readonly canton: Showing;
  /** By name. Those with no sample are absent. */
  readonly communes: ReadonlyMap<string, Showing>;
}

/** In points: the first operator's rate less the second's. */
export interface Gap {
  readonly points: number;
  readonly low: number;
  readonly high: number;
}

export interface Duel {
  /** The one that did better on the road that they share comes first. */
  readonly operators: readonly [string, string];
  readonly sharedKm: number;
  /** Null where they share too little road. */
  readonly gap: Gap | null;
  readonly isReal: boolean;
  /** The gap would be real, but the first one's void attempts could account for it. */
  readonly isInDoubt: boolean;
}

export interface Standing {
  readonly operators: readonly (Pick<Showing, 'n' | 'interval'> & { readonly operator: string })[];
  readonly duels: readonly Duel[];
  /** The operator that is really ahead of each of the others, if one is. */
  readonly best: string | null;
}

export interface CantonComparison {
  readonly canton: Standing;
  readonly communes: ReadonlyMap<string, Standing>;
}

const UNMEASURED: Showing = { n: 0, interval: null, stretches: new Map(), ifVoidsFailed: new Map() };

function stretchesOf(samples: readonly Attempt[], lengths: RoadLengths): Showing['stretches'] {
  const metresOf = (own: readonly Attempt[]): number => sum(own.map((sample) => lengths.get(sample) ?? LONE_SAMPLE_M));
  const corner = (value: number): number => ROAD_SQUARE_M * Math.floor(value / ROAD_SQUARE_M);
  const stretches = bySquare(samples, ROAD_SQUARE_M).map((own): [string, Stretch] => {
    const [x, y] = [corner(own[0]?.x ?? NaN), corner(own[0]?.y ?? NaN)];
    const rate = metresOf(own.filter(({ rang }) => rang)) / metresOf(own);
    return [`${x} ${y}`, { x, y, metres: Math.min(ROAD_SQUARE_M, metresOf(own)), rate, timeMs: own[0]?.timeMs ?? NaN }];
  });
  return new Map(stretches);
}

function showingOf(samples: readonly Attempt[], voids: readonly Attempt[], lengths: RoadLengths): Showing {
  const stretches = stretchesOf(samples, lengths);
  // A sample's leg takes in the road of the void attempts before it, so here each attempt stands for as much.
  const failed = voids.map((attempt) => ({ ...attempt, rang: false }));
  const ifVoidsFailed = voids.length > 0 ? stretchesOf([...samples, ...failed], new Map()) : stretches;
  return { n: samples.length, interval: accessibilityInterval(samples, lengths), stretches, ifVoidsFailed };
}

export function entrantOf(
  operator: string,
  samples: readonly Attempt[],
  route: Route,
  communeAt: CommuneAt,
  voids: readonly Attempt[] = [],
): Entrant {
  const lengths = roadLengths(route);
  const voidsByCommune = groupBy(voids, communeAt);
  const communes = [...groupBy(samples, communeAt)].flatMap(([name, own]): [string, Showing][] =>
    name === null ? [] : [[name, showingOf(own, voidsByCommune.get(name) ?? [], lengths)]],
  );
  return { operator, canton: showingOf(samples, voids, lengths), communes: new Map(communes) };
}

/** A square in which both were measured, within the days of one survey. Pairing them takes out what the place does to both. */
interface Shared extends Point {
  readonly km: number;
  readonly first: number;
  readonly second: number;
}

function sharedRoad(first: Showing['stretches'], second: Showing['stretches']): Shared[] {
  return [...first].flatMap(([key, { x, y, metres, rate, timeMs }]) => {
    const other = second.get(key);
    if (!other || Math.abs(other.timeMs - timeMs) > MAX_SURVEY_DAYS * DAY_MS) return [];
    return { x, y, km: (metres + other.metres) / 2000, first: rate, second: other.rate };
  });
}

function gapOn(road: readonly Shared[], risk: number): Gap | null {
  if (bySquare(road, CLUSTER_SQUARE_M).length < LEAST_CLUSTERS) return null;
  const km = sum(road.map((square) => square.km));
  const meanOf = (valueOf: (square: Shared) => number): number =>
    sum(road.map((square) => square.km * valueOf(square))) / km;
  const gap = meanOf(({ first, second }) => first - second);
  const seen = clusterVariance(road, (square) => (square.km / km) * (square.first - square.second - gap));

  // The route may have missed a white zone of either. So a kilometre is worth one pair of calls at most, and Agresti
  // and Min's two imagined pairs keep a short, even stretch from passing for a certainty.
  const pairs = km + 2;
  const centre = (gap * km) / pairs;
  const discord = (km * meanOf(({ first, second }) => Math.abs(first - second)) + 1) / pairs;
  const least = (discord - centre ** 2) / pairs;

  // Each network has its good and bad days, which driving them side by side does not cancel.
  const rates = [meanOf(({ first }) => first), meanOf(({ second }) => second)];
  const daily = sum(rates.map((rate) => DAY_TO_DAY * (rate * (1 - rate)) ** 2));

  const bySquares = normalLimit(risk) * Math.sqrt(seen + daily);
  const byLength = normalLimit(risk) * Math.sqrt(least + daily);
  return {
    points: 100 * gap,
    low: 100 * Math.max(-1, Math.min(gap - bySquares, centre - byLength)),
    high: 100 * Math.min(1, Math.max(gap + bySquares, centre + byLength)),
  };
}

type Named = Showing & { readonly operator: string };

function duelOf(first: Named, second: Named, risk: number): Duel {
  const road = sharedRoad(first.stretches, second.stretches);
  const seen = gapOn(road, risk);
  const isTurned = seen !== null && seen.points < 0;
  const [ahead, behind] = isTurned ? [second, first] : [first, second];
  const gap = isTurned ? { points: -seen.points, low: -seen.high, high: -seen.low } : seen;
  const isClear = (one: Gap | null): boolean => one !== null && one.low > 0;
  const isReal = isClear(gap) && isClear(gapOn(sharedRoad(ahead.ifVoidsFailed, behind.stretches), risk));
  const sharedKm = sum(road.map(({ km }) => km));
  return { operators: [ahead.operator, behind.operator], sharedKm, gap, isReal, isInDoubt: isClear(gap) && !isReal };
}

/** Bonferroni: the risk is shared among the pairs. */
function standingOf(showings: readonly Named[], risk: number): Standing {
  const pairs = showings.flatMap((first, index) => showings.slice(index + 1).map((second) => [first, second] as const));
  const duels = pairs.map(([first, second]) => duelOf(first, second, risk / pairs.length));
  const winsOf = (operator: string): number =>
    duels.filter(({ operators, isReal }) => isReal && operators[0] === operator).length;
  return {
    operators: showings.map(({ operator, n, interval }) => ({ operator, n, interval })),
    duels,
    best: showings.find(({ operator }) => winsOf(operator) === showings.length - 1)?.operator ?? null,
  };
}

/** Of two operators or more. Half of the risk goes to the canton, and the other half is shared among its communes. */
export function compareOperators(entrants: readonly Entrant[], communes: readonly string[]): CantonComparison {
  const standingIn = (showingIn: (entrant: Entrant) => Showing | undefined, risk: number): Standing =>
    standingOf(
      entrants.map((entrant) => ({ operator: entrant.operator, ...(showingIn(entrant) ?? UNMEASURED) })),
      risk,
    );
  return {
    canton: standingIn(({ canton }) => canton, RISK / 2),
    communes: new Map(
      communes.map((name) => [name, standingIn((entrant) => entrant.communes.get(name), RISK / 2 / communes.length)]),
    ),
  };
}
