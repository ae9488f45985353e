// Made-up cantons whose true rates are known over every road, and surveys that see only a part of them.
import { Random } from '../../hal/sim/random.ts';
import { maxBy, mean, sum } from '../../office/lists.ts';
import type { Point } from '../../office/point.ts';
import { assessCanton, type Figures } from '../../office/results/assess.ts';
import type { Attempt } from '../../office/results/attempt.ts';
import { calibrationCurve } from '../../office/results/curve.ts';
import type { TownHall } from '../../office/results/town-halls.ts';

/** 220 roads and about 500 km, in a canton of 20 km by 20. */
const CROSSROADS_A_SIDE = 11;
const BLOCK_M = 2000;
export const STEP_M = 100;
export const FADING_DB = 3;
export const DAY_TO_DAY_DB = 1.5;
const ACCESS_MIN_DBM = -108;
const CALLS_A_STOP = 8;
const HOUR_MS = 3_600_000;

const logistic = (value: number): number => 1 / (1 + Math.exp(-value));
export const ringChance = (dbm: number): number => 0.999 * logistic((dbm + 104) / 1.8);
const holdChance = (dbm: number): number => 0.998 * logistic((dbm + 103) / 2.5);

export interface Truth {
  readonly accessibility: number;
  readonly coverage: number;
}

/** At each whole mean level, over all fading and all days. */
const CHANCES = new Map(
  Array.from({ length: 201 }, (_, index): [number, Truth] => {
    const deviations = Array.from({ length: 33 }, (_, step) => (step - 16) / 4);
    const average = (chance: (dbm: number) => number): number =>
      sum(deviations.map((z) => Math.exp(-(z ** 2) / 2) * chance(-index + z * Math.hypot(FADING_DB, DAY_TO_DAY_DB)))) /
      sum(deviations.map((z) => Math.exp(-(z ** 2) / 2)));
    return [
      0 - index,
      { accessibility: average(ringChance), coverage: average((dbm) => ringChance(dbm) * holdChance(dbm)) },
    ];
  }),
);

/** STEP_M of road. */
export interface Spot extends Point {
  readonly covered: boolean;
  levelDbm: number;
}

const NO_SIGNAL_DBM = -140;
export const chancesAt = ({ levelDbm }: Spot): Truth => CHANCES.get(levelDbm) ?? { accessibility: NaN, coverage: NaN };

export interface Road {
  readonly ends: readonly [number, number];
  /** Its spots, between its two crossroads. */
  readonly points: readonly Point[];
  readonly spots: readonly Spot[];
  readonly speedKmh: number;
}

export interface Canton {
  readonly roads: readonly Road[];
  /** In percent, over all the roads of the zone that the map declares covered. */
  readonly truth: Truth;
}

/** Hills and valleys from `shortestM` to `longestM` wide. */
function relief(random: Random, deviationDb: number, shortestM: number, longestM: number): (place: Point) => number {
  const waves = Array.from({ length: 6 }, () => {
    const [angle, turnsAMetre] = [random.between(0, 2 * Math.PI), (2 * Math.PI) / random.between(shortestM, longestM)];
    return { east: turnsAMetre * Math.cos(angle), north: turnsAMetre * Math.sin(angle), phase: random.between(0, 7) };
  });
  const height = deviationDb * Math.sqrt(2 / waves.length);
  return ({ x, y }) =>
    height * waves.reduce((total, { east, north, phase }) => total + Math.sin(east * x + north * y + phase), 0);
}

function layRoads(random: Random, spotAt: (place: Point) => Spot): Road[] {
  const crossroads = Array.from({ length: CROSSROADS_A_SIDE ** 2 }, (_, index) => ({
    x: 700_000 + BLOCK_M * ((index % CROSSROADS_A_SIDE) + random.between(-0.3, 0.3)),
    y: 1_950_000 + BLOCK_M * (Math.floor(index / CROSSROADS_A_SIDE) + random.between(-0.3, 0.3)),
  }));
  return crossroads.flatMap((from, index) =>
    [(index + 1) % CROSSROADS_A_SIDE === 0 ? -1 : index + 1, index + CROSSROADS_A_SIDE].flatMap((other): Road[] => {
      const to = crossroads[other];
      if (!to) return [];
      const [dx, dy, bend] = [to.x - from.x, to.y - from.y, random.between(-0.12, 0.12)];
      const steps = Math.round((Math.hypot(dx, dy) * (1 + (Math.PI * bend) ** 2)) / STEP_M);
      const spots = Array.from({ length: steps }, (_, step) => {
        const along = (step + 0.5) / steps;
        const aside = bend * Math.sin(2 * Math.PI * along);
        return spotAt({ x: from.x + along * dx - aside * dy, y: from.y + along * dy + aside * dx });
      });
      return [{ ends: [index, other], points: [from, ...spots, to], spots, speedKmh: random.between(35, 75) }];
    }),
  );
}

/**
 * The map knows the broad relief only. It misses the narrow valleys, and white zones one to a few kilometres across, which
 * are widened until its zone's true coverage is `coverage`, in percent.
 */
export function makeCanton(random: Random, coverage: number): Canton {
  const [broad, narrow] = [relief(random, 10, 5000, 15_000), relief(random, 4, 800, 3000)];
  const [meanDbm, claimedDbm] = [random.between(-84, -74), random.between(-100, -92)];
  const roads = layRoads(random, ({ x, y }) => {
    const mappedDbm = meanDbm + broad({ x, y });
    return { x, y, covered: mappedDbm >= claimedDbm, levelDbm: Math.round(mappedDbm + narrow({ x, y })) };
  });
  const claimed = roads.flatMap(({ spots }) => spots).filter(({ covered }) => covered);
  const trueRate = (kind: keyof Truth): number => 100 * mean(claimed.map((spot) => chancesAt(spot)[kind]));
  while (trueRate('coverage') < coverage) for (const spot of claimed) spot.levelDbm++;

  let excess = ((trueRate('coverage') - coverage) / 100) * claimed.length;
  const zones = Array.from({ length: Math.ceil(excess / random.between(12, 40)) }, () => ({
    ...random.pick(claimed),
    size: random.between(0.6, 1.4),
  }));
  const depthOf = ({ x, y }: Point): number =>
    zones.reduce((least, zone) => Math.min(least, ((x - zone.x) ** 2 + (y - zone.y) ** 2) / zone.size ** 2), Infinity);
  for (const { spot } of claimed.map((spot) => ({ spot, depth: depthOf(spot) })).sort((a, b) => a.depth - b.depth)) {
    // It stops just short, so that a map at the mark is an honest one.
    if ((excess -= chancesAt(spot).coverage) < 0) break;
    spot.levelDbm = NO_SIGNAL_DBM;
  }
  return { roads, truth: { accessibility: trueRate('accessibility'), coverage: trueRate('coverage') } };
}

export interface Crew {
  readonly km: number;
  readonly stops: number;
  /** It turns back over each road that has a white zone, and so drives it three times. */
  readonly insists: boolean;
}

/** From crossroads to crossroads, mostly by a road not yet driven and towards where the van has been least. */
export function wander(random: Random, { roads }: Canton, { km, insists }: Crew): { spot: Spot; speedKmh: number }[] {
  const [way, passes] = [[] as { spot: Spot; speedKmh: number }[], new Map<Road, number>()];
  const passesOf = (road: Road): number => passes.get(road) ?? 0;
  const visited: number[] = [];
  const blocksApart = (a: number, b: number): number =>
    Math.hypot(
      (a % CROSSROADS_A_SIDE) - (b % CROSSROADS_A_SIDE),
      Math.floor(a / CROSSROADS_A_SIDE) - Math.floor(b / CROSSROADS_A_SIDE),
    );
  const wear = (crossroads: number): number =>
    sum(visited.map((other) => Math.exp(-blocksApart(crossroads, other) / 1.5)));
  for (let at = random.pick(roads).ends[0]; way.length * STEP_M < 1000 * km;) {
    visited.push(at);
    const choices = roads.filter(({ ends }) => ends.includes(at));
    const best = maxBy(
      choices,
      (road) => random.next() - 3 * passesOf(road) - wear(road.ends[road.ends[0] === at ? 1 : 0]),
    );
    const road = best && !random.chance(0.1) ? best : random.pick(choices);
    const times = insists && road.spots.some(({ levelDbm }) => levelDbm === NO_SIGNAL_DBM) ? 3 : 1;
    for (let time = 0; time < times; time++) {
      const isForward = road.ends[0] === at;
      way.push(
        ...(isForward ? road.spots : road.spots.toReversed()).map((spot) => ({ spot, speedKmh: road.speedKmh })),
      );
      at = road.ends[isForward ? 1 : 0];
    }
    passes.set(road, passesOf(road) + times);
  }
  return way;
}

/** Over the whole range of levels at which a call rings, as the manual asks. */
function chooseStops(way: readonly { spot: Spot }[], stops: number): Set<number> {
  const usable = way
    .map(({ spot }, step) => ({ step, levelDbm: spot.levelDbm }))
    .filter(({ levelDbm }) => levelDbm > ACCESS_MIN_DBM + 2);
  usable.sort((a, b) => a.levelDbm - b.levelDbm);
  return new Set(
    Array.from({ length: stops }, (_, stop) => usable[Math.floor((stop / stops) ** 1.3 * usable.length)]?.step ?? 0),
  );
}

type Call = Attempt & { covered: boolean };

/** `stops` are steps of the way. */
export function callsAlong(
  random: Random,
  way: readonly { spot: Spot; speedKmh: number }[],
  stops: ReadonlySet<number>,
): Call[] {
  const daysDb = Array.from({ length: 20 }, () => random.normal(DAY_TO_DAY_DB));
  const calls: Call[] = [];
  let workedMs = 0;

  /** Gives the time until the next. */
  function call(kind: Attempt['kind'], { x, y, covered, levelDbm }: Spot, odometerM: number, speedKmh: number): number {
    const shift = Math.floor(workedMs / (4 * HOUR_MS));
    const dbm = levelDbm + (daysDb[shift >> 1] ?? 0) + random.normal(FADING_DB);
    const rang = random.chance(ringChance(dbm));
    const isSuccess = rang && (kind === 'access' || random.chance(holdChance(dbm)));
    const failure = rang ? 'dropped' : random.chance(0.6) ? 'timeout' : 'no-service';
    const isHeard = dbm > -120;
    calls.push({
      stream: 'simulated',
      seq: calls.length + 1,
      imei: '990000000000010',
      kind,
      x,
      y,
      covered,
      odometerM,
      speedKmh,
      rang,
      busyMs: 0,
      cell: null,
      timeMs: Date.UTC(2027, 5, 15 + (shift >> 1), shift % 2 === 0 ? 6 : 12) + (workedMs % (4 * HOUR_MS)),
      outcome: isSuccess ? 'success' : 'failure',
      reason: isSuccess ? (kind === 'access' ? 'ringback' : 'held') : failure,
      rat: isHeard ? 'gsm' : null,
      levelDbm: isHeard ? Math.round(dbm) : null,
      accessMinDbm: ACCESS_MIN_DBM,
    });
    return kind === 'calibration' ? 75_000 : !isSuccess && failure === 'timeout' ? 25_000 : 15_000;
  }

  let dueMs = 0;
  way.forEach(({ spot, speedKmh }, step) => {
    if (workedMs >= dueMs) dueMs = Math.max(dueMs, workedMs - 10_000) + call('access', spot, step * STEP_M, speedKmh);
    for (let made = 0; stops.has(step) && made < CALLS_A_STOP; made++)
      workedMs += call('calibration', spot, step * STEP_M, 0);
    workedMs += (3600 * STEP_M) / speedKmh;
  });
  return calls;
}

/** Against a mark of 95. */
export function judge(canton: Canton, attempts: readonly Call[], townHalls: readonly TownHall[]): Figures {
  const covered = new Set<Point>(attempts.filter((attempt) => attempt.covered));
  return assessCanton({
    attempts,
    curve: calibrationCurve(attempts),
    isCovered: (place) => covered.has(place),
    townHalls,
    minDistanceKm: 150,
    threshold: 95,
    roadProbes: canton.roads.flatMap(({ spots }) => spots).filter((_, index) => index % 10 === 0),
  }).figures;
}

/** A new canton and a new route for each seed, judged with every check but the town halls. */
export function simulateSurvey(seed: number, coverage: number, crew: Crew): { truth: Truth; figures: Figures } {
  const random = new Random(seed);
  const canton = makeCanton(random, coverage);
  const way = wander(random, canton, crew);
  return { truth: canton.truth, figures: judge(canton, callsAlong(random, way, chooseStops(way, crew.stops)), []) };
}
