// How much of a canton's roads a route comes near (2.1.4), and where it should go to come near more.
import Flatbush from 'flatbush';
import { maxBy, sum } from '../lists.ts';
import type { Point } from '../point.ts';
import { REACH_M } from '../results/spread.ts';
import { atEvenSteps, spanM } from '../roads/pieces.ts';
import type { Edge, Network } from './network.ts';

/** Samples are a little apart along the route, so they do not reach quite as far as it does. */
const ROUTE_REACH_M = 0.95 * REACH_M;
const PROBES = 1500;
const PASSED_STEP_M = 200;

interface Probe extends Point {
  readonly edge: Edge;
}

export class Reach {
  /** At even steps along all the canton's roads. */
  private readonly probes: readonly Probe[];
  private readonly index: Flatbush;

  constructor({ edges, cutOff }: Network) {
    const pieces = [...edges, ...cutOff].flatMap((edge) => edge.inside.map((piece) => ({ edge, ...piece })));
    const roadsM = sum(pieces.map(({ lengthM }) => lengthM));
    this.probes = atEvenSteps(pieces, roadsM / PROBES);
    this.index = new Flatbush(this.probes.length);
    for (const { x, y } of this.probes) this.index.add(x, y, x, y);
    this.index.finish();
  }

  /** In percent. */
  spreadOf(driven: readonly Edge[]): number {
    return 100 * (1 - this.outOfReach(placesAlong(driven)).size / this.probes.length);
  }

  /** The edges to add for this spread, or as near as the roads allow. Each gains most for its distance from the others. */
  edgesToReach(spread: number, driven: readonly Edge[]): Edge[] {
    const passed = placesAlong(driven);
    const missed = this.outOfReach(passed);
    const isEnough = (): boolean => 100 * (1 - missed.size / this.probes.length) >= spread;
    if (isEnough()) return [];
    const candidates = [...missed]
      .filter(({ edge }) => edge.arcs.length > 0)
      .map((probe) => ({
        probe,
        around: this.around(probe),
        awayM: passed.reduce((least, place) => Math.min(least, spanM(probe, place)), Infinity),
      }));
    const edges: Edge[] = [];
    while (!isEnough()) {
      const best = maxBy(
        candidates.filter(({ probe }) => missed.has(probe)),
        ({ around, awayM }) => around.filter((probe) => missed.has(probe)).length / awayM,
      );
      if (!best) break;
      edges.push(best.probe.edge);
      for (const probe of best.around) missed.delete(probe);
      for (const other of candidates) other.awayM = Math.min(other.awayM, spanM(other.probe, best.probe));
    }
    return edges;
  }

  private around(place: Point): Probe[] {
    const { x, y } = place;
    return this.index
      .search(x - ROUTE_REACH_M, y - ROUTE_REACH_M, x + ROUTE_REACH_M, y + ROUTE_REACH_M)
      .flatMap((index) => this.probes[index] ?? [])
      .filter((probe) => spanM(probe, place) <= ROUTE_REACH_M);
  }

  private outOfReach(passed: readonly Point[]): Set<Probe> {
    const missed = new Set(this.probes);
    for (const place of passed) for (const probe of this.around(place)) missed.delete(probe);
    return missed;
  }
}

function placesAlong(driven: readonly Edge[]): Point[] {
  return atEvenSteps(
    [...new Set(driven)].flatMap(({ inside }) => inside),
    PASSED_STEP_M,
  );
}
