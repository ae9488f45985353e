// Chooses the roads, and how many of them. Nothing that it is given tells of coverage or of failures.
import { sum } from '../lists.ts';
import { Balance } from './balance.ts';
import { totalInsideM, type Arc, type Edge, type Network } from './network.ts';
import { Reach } from './reach.ts';
import { Tour } from './tour.ts';
import { secondsAMetre } from './way.ts';

const TRIES = { aKm: 50, least: 2000, most: 15_000 } as const;
/** How often a route is reshaped after detours were added to reach more of the canton. */
const RESHAPINGS = 2;
/** A route whose classes are too far from their shares is lengthened by this factor, so many times at most. */
const GROWTH = { factor: 1.08, times: 3 } as const;

export interface RouteWanted {
  readonly required: readonly Edge[];
  /** Driven before. */
  readonly earlier: ReadonlySet<Edge>;
  /** Inside the canton, at least. */
  readonly lengthM: number;
  /** Of driving inside the canton, at least. */
  readonly seconds: number;
  /** The share of the canton's roads to come within reach of, at least, in percent. */
  readonly spread: number;
  /** In points. Infinity where the route must not grow to meet it. */
  readonly classTolerance: number;
  readonly seed: number;
}

/** Park and Miller's generator: over 0 and under 1, and the same on every machine. */
function randomFrom(seed: number): () => number {
  const modulus = 2 ** 31 - 1;
  let state = 1 + ((Math.imul(seed + 1, 0x9e3779b1) >>> 0) % (modulus - 1));
  return () => (state = (state * 48_271) % modulus) / modulus;
}

export const secondsInside = (edges: readonly Edge[]): number =>
  sum(edges.map(({ insideM, road }) => insideM * secondsAMetre(road)));

export const edgesOf = (arcs: readonly Arc[]): Edge[] => arcs.map(({ edge }) => edge);

export function chooseRoute(
  network: Network,
  { required, earlier, lengthM, seconds, spread, classTolerance, seed }: RouteWanted,
): Tour {
  const roadsM = totalInsideM(network.edges);
  const metresASecond = roadsM / secondsInside(network.edges);
  const aimM = Math.max(lengthM, seconds * metresASecond);
  const random = randomFrom(seed);
  const balance = new Balance(network, earlier, aimM, random);
  const tour = new Tour(network, balance, random);
  const triesFor = (metres: number): number => Math.min(TRIES.most, Math.max(TRIES.least, (TRIES.aKm * metres) / 1000));

  tour.start(required);
  tour.improve(aimM, triesFor(Math.max(aimM, balance.insideM)));
  const reach = new Reach(network);
  /** Says whether it had to add any detour. */
  const reachOut = (): boolean => {
    const remote = reach.edgesToReach(spread, [...earlier, ...edgesOf(tour.arcs)]);
    for (const edge of remote) tour.visit(edge);
    return remote.length > 0;
  };
  for (let time = 0; time < RESHAPINGS && reachOut(); time++) tour.improve(aimM, triesFor(aimM) / 4);
  for (let time = 0; time < GROWTH.times && balance.classError() > classTolerance; time++) {
    tour.improve(GROWTH.factor * balance.insideM, TRIES.least);
  }
  reachOut();
  // The search only comes near its aim.
  tour.runOn(lengthM - balance.insideM);
  const lackingS = (): number => seconds - secondsInside(edgesOf(tour.arcs));
  while (lackingS() > 0) tour.runOn(lackingS() * metresASecond);
  return tour;
}
