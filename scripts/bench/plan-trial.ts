// In made-up cantons, the planned route against a loop by the town halls that is filled up at random to the same length.
import { Random } from '../../hal/sim/random.ts';
import { maxBy, mean, sum } from '../../office/lists.ts';
import { planCanton } from '../../office/plan/canton-plan.ts';
import { buildNetwork, type Arc, type Edge, type Network } from '../../office/plan/network.ts';
import { shortOrder } from '../../office/plan/order.ts';
import { Router } from '../../office/plan/router.ts';
import { blindStops, STOPS_A_DEPARTEMENT, type Stop } from '../../office/plan/stops.ts';
import { wayAlong, type WayPoint } from '../../office/plan/way.ts';
import type { Figures } from '../../office/results/assess.ts';
import { eachOnItsOwn } from '../../office/results/town-halls.ts';
import { pathThrough, piecesOf, spanM } from '../../office/roads/pieces.ts';
import type { DrivableRoad } from '../../office/roads/road.ts';
import { callsAlong, judge, makeCanton, type Road, type Truth } from './verdict-world.ts';

const TOWN_HALLS = 15;
const COVERAGES = [85, 90, 95];
const ROUTE_CHECKS = ['samples', 'distance', 'town-halls', 'spread', 'unmeasured'] as const;

export interface RouteScore {
  /** Times in 100. */
  readonly passedRoute: number;
  /** Of the estimate for all the covered zone's roads: the root of the mean square, in points. */
  readonly error: Truth;
  /** The same for the regulator's rates. */
  readonly plainError: Truth;
}

const drivableOf = ({ points, speedKmh }: Road): DrivableRoad => ({
  path: pathThrough(points),
  roadClass: speedKmh > 68 ? 'main' : speedKmh > 52 ? 'secondary' : 'local',
  direction: 'both',
  access: 'open',
  isRoundabout: false,
  name: '',
  maxSpeedKmh: null,
  turnRules: [],
});

/** Roads are drawn by lot until the shortest loop by them and the town halls is long enough. */
function randomLoop(random: Random, network: Network, townHalls: readonly Edge[], lengthM: number): Arc[] {
  const router = new Router(network);
  for (const visits = new Set(townHalls); ; visits.add(random.pick(network.edges))) {
    const order = shortOrder([...visits], router);
    const arcs = order[0]?.arcs.slice(0, 1) ?? [];
    for (const next of [...order.slice(1), order[0]]) {
      arcs.push(...(router.after(arcs.at(-1) as Arc, { isGoal: ({ edge }) => edge === next }) ?? []));
    }
    if (sum(arcs.map(({ edge }) => edge.lengthM)) >= lengthM) return arcs;
  }
}

function surveyTwice(seed: number): { truth: Truth; planned: Figures; baseline: Figures } {
  const random = new Random(seed);
  const canton = makeCanton(random, COVERAGES[seed % COVERAGES.length] ?? NaN);
  const roadOf = new Map(canton.roads.map((road) => [drivableOf(road), road]));
  const drivable = [...roadOf.keys()];
  const network = buildNetwork(drivable, () => true);
  const townHalls = Array.from({ length: TOWN_HALLS }, (_, index) => {
    const { x, y } = random.pick(random.pick(canton.roads).spots);
    return { name: `Commune ${index + 1}`, x, y };
  });
  const inside = drivable.flatMap(({ path, roadClass }) => piecesOf(path).map((piece) => ({ ...piece, roadClass })));
  const plan = planCanton({
    roads: { drivable, inside, leftOutKm: 0 },
    network,
    toVisit: eachOnItsOwn(townHalls),
    minDistanceKm: 150,
    minSpread: 75,
    remaining: null,
    stops: STOPS_A_DEPARTEMENT,
    levelStops: [],
    seed,
  });

  const survey = (way: readonly WayPoint[], stops: readonly Stop[]): Figures => {
    const steps = way.flatMap(({ isJunction, index, arc: { edge, isForward } }) => {
      const { spots = [], speedKmh = NaN } = (isJunction && roadOf.get(edge.road)) || {};
      return (isForward ? spots : spots.toReversed()).map((spot) => ({ spot, speedKmh, roadEnd: index }));
    });
    const parked = stops.map(({ at }) => {
      const roadEnd = steps.find((step) => step.roadEnd >= at.index)?.roadEnd;
      const onRoad = [...steps.entries()].filter(([, step]) => step.roadEnd === roadEnd);
      return maxBy(onRoad, ([, { spot }]) => -spanM(spot, at))?.[0] ?? NaN;
    });
    return judge(canton, callsAlong(random, steps, new Set(parked)), townHalls);
  };
  const loop = wayAlong(
    randomLoop(
      random,
      network,
      plan.townHalls.map(({ edge }) => edge),
      1000 * plan.figures.distanceKm,
    ),
  );
  return {
    truth: canton.truth,
    planned: survey(
      plan.legs.flatMap(({ points }) => points.slice(1)),
      plan.legs.flatMap(({ stops }) => stops),
    ),
    baseline: survey(loop, blindStops(loop, townHalls, STOPS_A_DEPARTEMENT)),
  };
}

export function planTrial(cantons: number): Record<'planned' | 'baseline', RouteScore> {
  const surveys = Array.from({ length: cantons }, (_, index) => surveyTwice(index + 1));
  const scoreOf = (route: 'planned' | 'baseline'): RouteScore => {
    const errorOf = (estimate: (rate: Figures['accessibility']['covered']) => number | null | undefined): Truth => {
      const of = (kind: keyof Truth): number =>
        Math.sqrt(mean(surveys.map((one) => ((estimate(one[route][kind].covered) ?? NaN) - one.truth[kind]) ** 2)));
      return { accessibility: of('accessibility'), coverage: of('coverage') };
    };
    return {
      passedRoute: 100 * mean(surveys.map((one) => Number(ROUTE_CHECKS.every((name) => one[route].checks[name].pass)))),
      error: errorOf(({ interval }) => interval?.rate),
      plainError: errorOf(({ rate }) => rate),
    };
  };
  return { planned: scoreOf('planned'), baseline: scoreOf('baseline') };
}
