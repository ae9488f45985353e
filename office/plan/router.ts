import FlatQueue from 'flatqueue';
import type { Point } from '../point.ts';
import type { Arc, Edge, Network } from './network.ts';

export interface Search {
  readonly isGoal: (arc: Arc) => boolean;
  /** Never under an edge's length, which is the default. */
  readonly costM?: (edge: Edge) => number;
  /** Where a lone goal ends, give or take `slackM`. It only makes the search quicker. */
  readonly towards?: { readonly place: Point; readonly slackM: number } | undefined;
  /** It gives up after looking at this many arcs. */
  readonly patience?: number;
}

/** Dijkstra's search, or A* where the goal's place is known. Its tables serve thousands of searches. */
export class Router {
  private readonly queue = new FlatQueue<Arc>();
  private readonly costs: Float64Array;
  private readonly previous: (Arc | null)[];
  /** The number of the search that last reached each arc. */
  private readonly reachedIn: Uint32Array;
  private searches = 0;

  constructor({ size }: Network) {
    this.costs = new Float64Array(2 * size);
    this.previous = new Array<Arc | null>(2 * size).fill(null);
    this.reachedIn = new Uint32Array(2 * size);
  }

  /** The cheapest arcs to drive after `start`, the goal being the last. */
  after(start: Arc, { isGoal, costM = ({ lengthM }) => lengthM, towards, patience = Infinity }: Search): Arc[] | null {
    const { queue, costs, previous, reachedIn } = this;
    const { x, y } = towards?.place ?? { x: 0, y: 0 };
    const search = ++this.searches;
    const leave = (arc: Arc, from: Arc | null, soFarM: number): void => {
      for (const { onto, penaltyM } of arc.turns) {
        const cost = soFarM + penaltyM + costM(onto.edge);
        if (reachedIn[onto.id] === search && cost >= (costs[onto.id] ?? 0)) continue;
        reachedIn[onto.id] = search;
        costs[onto.id] = cost;
        previous[onto.id] = from;
        queue.push(
          onto,
          cost + (towards ? Math.max(0, Math.sqrt((onto.end.x - x) ** 2 + (onto.end.y - y) ** 2) - towards.slackM) : 0),
        );
      }
    };
    queue.clear();
    leave(start, null, 0);
    for (let arc = queue.pop(), seen = 0; arc && seen < patience; arc = queue.pop(), seen++) {
      if (isGoal(arc)) return this.wayTo(arc);
      leave(arc, arc, costs[arc.id] ?? 0);
    }
    return null;
  }

  /** The shortest distance from an edge to each of some others. */
  distancesM(from: Edge, to: readonly Edge[]): number[] {
    const pending = new Set(to);
    if (from.arcs[0]) this.after(from.arcs[0], { isGoal: ({ edge }) => pending.delete(edge) && pending.size === 0 });
    const costOf = ({ id }: Arc): number => (this.reachedIn[id] === this.searches ? (this.costs[id] ?? 0) : Infinity);
    return to.map((edge) => (edge === from ? 0 : Math.min(...edge.arcs.map(costOf))));
  }

  private wayTo(goal: Arc): Arc[] {
    const arcs: Arc[] = [];
    for (let arc: Arc | null = goal; arc; arc = this.previous[arc.id] ?? null) arcs.push(arc);
    return arcs.reverse();
  }
}
