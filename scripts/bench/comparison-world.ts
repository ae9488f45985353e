// Made-up cantons in which one van measures several operators, whose true rates are known over every road.
import Flatbush from 'flatbush';
import { Random } from '../../hal/sim/random.ts';
import { groupBy, mean } from '../../office/lists.ts';
import type { Point } from '../../office/point.ts';
import type { Attempt } from '../../office/results/attempt.ts';
import { compareOperators, entrantOf, type Standing } from '../../office/results/comparison.ts';
import { routeOf } from '../../office/results/route.ts';
import { chancesAt, DAY_TO_DAY_DB, FADING_DB, makeCanton, ringChance, STEP_M, wander } from './verdict-world.ts';
import type { Spot } from './verdict-world.ts';

export interface Rivals {
  readonly operators: number;
  readonly km: number;
  /** Shared masts give all the same mean levels. Own masts give the same rate over the canton, with the holes elsewhere. */
  readonly masts: 'shared' | 'own';
  /** Of each operator, in percent of the zone that its map claims. */
  readonly coverage: number;
  /** The last operator's, if it is to be truly worse. */
  readonly lastCoverage?: number;
}

/** Sixteen communes of about 25 km². */
function communeAt({ x, y }: Point): string {
  const rank = (metres: number): number => Math.max(0, Math.min(3, Math.floor(metres / 5000)));
  return `${rank(x - 700_000)} ${rank(y - 1_950_000)}`;
}

type Levels = ReadonlyMap<Spot, number>;

/** The levels of another made-up canton, laid over these roads. */
function levelsOfAnother(random: Random, spots: readonly Spot[], coverage: number): Levels {
  const others = makeCanton(random, coverage).roads.flatMap((road) => road.spots);
  const index = new Flatbush(others.length);
  for (const { x, y } of others) index.add(x, y);
  index.finish();
  return new Map(spots.map((spot) => [spot, others[index.neighbors(spot.x, spot.y, 1)[0] ?? 0]?.levelDbm ?? NaN]));
}

/** The spots' own levels, dealt out again in the order of `pattern`: the rate over all roads is exactly the same. */
function dealtLike(pattern: Levels, spots: readonly Spot[]): Levels {
  const levels = spots.map(({ levelDbm }) => levelDbm).sort((a, b) => a - b);
  return new Map([...pattern].sort((a, b) => a[1] - b[1]).map(([spot], rank) => [spot, levels[rank] ?? NaN]));
}

/** All on one day, whose luck is each network's own. Each modem keeps its own pace. */
function samplesAlong(random: Random, way: ReturnType<typeof wander>, levels: Levels): Attempt[] {
  const dayDb = random.normal(DAY_TO_DAY_DB);
  const samples: Attempt[] = [];
  let [timeMs, dueMs] = [0, random.between(0, 15_000)];
  way.forEach(({ spot, speedKmh }, step) => {
    timeMs += (3600 * STEP_M) / speedKmh;
    if (timeMs < dueMs) return;
    const rang = random.chance(ringChance((levels.get(spot) ?? NaN) + dayDb + random.normal(FADING_DB)));
    const reason = rang ? 'ringback' : random.chance(0.6) ? 'timeout' : 'no-service';
    dueMs += reason === 'timeout' ? 25_000 : 15_000;
    samples.push({
      ...{ stream: 'simulated', seq: step, imei: '990000000000010', kind: 'access', x: spot.x, y: spot.y },
      ...{ timeMs, speedKmh, odometerM: step * STEP_M, outcome: rang ? 'success' : 'failure', reason, rang },
      ...{ busyMs: 0, rat: null, levelDbm: null, accessMinDbm: null, cell: null },
    });
  });
  return samples;
}

/** A pair of operators in one place. The gap is the true one, in points, in favour of the one that seemed ahead. */
interface Call {
  readonly isReal: boolean;
  readonly trueGap: number;
}

function simulate(seed: number, rivals: Rivals): { canton: Call[]; communes: Call[] } {
  const random = new Random(seed);
  const canton = makeCanton(random, rivals.coverage);
  const spots = canton.roads.flatMap((road) => road.spots);
  const networks = Array.from({ length: rivals.operators }, (_, index): Levels => {
    const isLast = index === rivals.operators - 1;
    if (isLast && rivals.lastCoverage !== undefined) return levelsOfAnother(random, spots, rivals.lastCoverage);
    if (index === 0 || rivals.masts === 'shared') return new Map(spots.map((spot) => [spot, spot.levelDbm]));
    return dealtLike(levelsOfAnother(random, spots, rivals.coverage), spots);
  });
  const way = wander(random, canton, { km: rivals.km, stops: 0, insists: false });
  const entrants = networks.map((levels, index) => {
    const samples = samplesAlong(random, way, levels);
    return entrantOf(String(index), samples, routeOf(samples), communeAt);
  });
  const communes = groupBy(spots, communeAt);
  const comparison = compareOperators(entrants, [...communes.keys()]);

  const callsOf = ({ duels }: Standing, own: readonly Spot[]): Call[] => {
    const truths = networks.map((levels) =>
      mean(own.map((spot) => chancesAt({ ...spot, levelDbm: levels.get(spot) ?? NaN }).accessibility)),
    );
    const truthOf = (operator: string): number => 100 * (truths[Number(operator)] ?? NaN);
    return duels.map(({ operators, isReal }) => ({ isReal, trueGap: truthOf(operators[0]) - truthOf(operators[1]) }));
  };
  return {
    canton: callsOf(comparison.canton, spots),
    communes: [...comparison.communes].flatMap(([name, standing]) => callsOf(standing, communes.get(name) ?? [])),
  };
}

export interface ComparisonScore {
  /** Surveys in 100 that called any difference real, in the canton or a commune, which was nil or the other way. */
  readonly wrong: number;
  /** Of the true gaps within these points, how many there were, and how many in 100 were called real. */
  found(place: 'canton' | 'communes', from: number, to: number): { gaps: number; times: number };
}

export function scoreComparisons(surveys: number, rivals: Rivals): ComparisonScore {
  const all = Array.from({ length: surveys }, (_, seed) => simulate(seed + 1, rivals));
  const isWrong = ({ isReal, trueGap }: Call): boolean => isReal && trueGap < 1e-9;
  return {
    wrong: 100 * mean(all.map(({ canton, communes }) => Number([...canton, ...communes].some(isWrong)))),
    found(place, from, to) {
      const calls = all
        .flatMap((one) => one[place])
        .filter(({ trueGap }) => Math.abs(trueGap) >= from && Math.abs(trueGap) < to);
      return { gaps: calls.length, times: 100 * mean(calls.map((call) => Number(call.isReal && !isWrong(call)))) };
    },
  };
}
