// What a canton's records leave to do. Failures decide how much more is needed, as in the report, and never where.
import { groupBy, maxBy, pairs, sum } from '../lists.ts';
import type { Point } from '../point.ts';
import type { Assessment } from '../results/assess.ts';
import type { Sample } from '../results/attempt.ts';
import { BAND_DB } from '../results/calls-wanted.ts';
import { roundedDbm } from '../results/curve.ts';
import { lengthM } from '../results/route.ts';
import { stepsOf } from '../report/steps.ts';
import { LineIndex } from '../roads/nearest.ts';
import { pathThrough } from '../roads/pieces.ts';
import { ON_ROAD_M } from '../survey/roads.ts';
import type { Edge, Network } from './network.ts';
import { Router } from './router.ts';
import { CALLS_A_STOP, type Levels, type StopWanted } from './stops.ts';

/** A leg is a straight line, and the road that it stands for bends away from it by up to this. */
const BESIDE_LEG_M = 70;
const LEAST_SHARE_MEASURED = 0.6;

type Stretch = readonly [from: Point, to: Point];

/** For a canton in which every operator has samples. It is what the neediest of them lacks. */
export interface Remaining {
  readonly km: number;
  readonly samples: number;
  /** Calibration calls at no level in particular, for the whole département. */
  readonly calls: number;
  readonly lacksSpread: boolean;
  /** The communes, by name. */
  readonly townHalls: ReadonlySet<string>;
  /** For each operator. */
  readonly measured: readonly (readonly Stretch[])[];
  readonly unmeasured: readonly Stretch[];
}

/** From each operator's assessment of one canton. */
export function remainingOf(assessments: readonly Assessment[]): Remaining {
  const steps = assessments.flatMap(({ figures }) => stepsOf(figures));
  return {
    km: Math.max(0, ...steps.map((step) => ('km' in step ? step.km : 0))),
    samples: Math.max(0, ...steps.map((step) => (step.kind === 'samples' ? step.count : 0))),
    calls: Math.max(0, ...steps.map((step) => (step.kind === 'new-roads' ? step.calls : 0))),
    lacksSpread: steps.some(({ kind }) => kind === 'spread'),
    townHalls: new Set(assessments.flatMap(({ figures }) => figures.townHallsMissed)),
    measured: assessments.map(({ route }) => route.measuredLegs.filter((leg) => lengthM(leg) > 0)),
    unmeasured: assessments.flatMap(({ figures }) => figures.unmeasured.stretches).flatMap(({ path }) => pairs(path)),
  };
}

/** The edges that were measured for every operator. */
export function edgesMeasured({ edges }: Network, { measured }: Remaining): Set<Edge> {
  const indexes = measured.map((legs) => new LineIndex(legs.map((leg) => ({ path: pathThrough(leg) }))));
  const isMeasured = ({ inside, insideM }: Edge, index: (typeof indexes)[number]): boolean =>
    sum(inside.map((piece) => (index.nearest(piece, BESIDE_LEG_M) ? piece.lengthM : 0))) >
    LEAST_SHARE_MEASURED * insideM;
  return new Set(edges.filter((edge) => indexes.every((index) => isMeasured(edge, index))));
}

/** The way from one end of an unmeasured stretch to the other is not known, so the shortest is taken for it. */
export function edgesUnmeasured(network: Network, { unmeasured }: Remaining): Edge[] {
  const [index, router] = [new LineIndex(network.edges), new Router(network)];
  return unmeasured.flatMap((stretch) => {
    const [from, to] = stretch.map((end) => index.nearest(end, ON_ROAD_M)?.line);
    if (!from || !to) return [];
    if (from === to) return from;
    const ways = from.arcs.map((arc) =>
      (router.after(arc, { isGoal: ({ edge }) => edge === to }) ?? []).map(({ edge }) => edge),
    );
    return [from, ...(maxBy(ways, (way) => -sum(way.map((edge) => edge.lengthM))) ?? [])].filter(
      ({ insideM }) => insideM > 0,
    );
  });
}

const isAt = ({ rat, fromDbm, toDbm }: Levels, sample: Sample): boolean =>
  sample.rang && sample.rat === rat && roundedDbm(sample) >= fromDbm && roundedDbm(sample) <= toDbm;

/**
 * The stops that each of a département's cantons should make for one operator. They pool their calls (3.2.1), so a band of
 * levels gets what the neediest asks for, dealt out among the cantons where it was read.
 */
export function shareLevelStops(cantons: readonly Assessment[]): StopWanted[][] {
  const shares = cantons.map((): StopWanted[] => []);
  const asked = cantons.flatMap(({ figures }) => figures.remaining.calibration);
  for (const ofBand of groupBy(asked, ({ rat, fromDbm }) => `${rat} ${Math.floor(fromDbm / BAND_DB)}`).values()) {
    const neediest = maxBy(ofBand, ({ calls }) => calls);
    if (!neediest) continue;
    const { calls, ...levels } = neediest;
    const hosts = cantons
      .map(({ samples }, index) => ({ share: shares[index] ?? [], places: samples.filter((one) => isAt(levels, one)) }))
      .filter(({ places }) => places.length > 0);
    for (let stop = 0; stop < Math.ceil(calls / CALLS_A_STOP); stop++) {
      const host = maxBy(hosts, ({ share }) => -share.length);
      host?.share.push({ levels, places: host.places });
    }
  }
  return shares;
}
