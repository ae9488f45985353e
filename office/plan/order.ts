import { maxBy } from '../lists.ts';
import type { Edge } from './network.ts';
import type { Router } from './router.ts';

/** A short order in which to visit some edges, with free ends: nearest neighbour, then 2-opt. */
export function shortOrder(edges: readonly Edge[], router: Router): Edge[] {
  const table = edges.map((edge) => router.distancesM(edge, edges));
  // Both ways together, so that reversing a run does not change its length. Beyond an end there is no distance.
  const apartM = (a: number | undefined, b: number | undefined): number =>
    a === undefined || b === undefined ? 0 : (table[a]?.[b] ?? 0) + (table[b]?.[a] ?? 0);

  const [order, pending] = [[] as number[], new Set(edges.keys())];
  while (pending.size > 0) {
    const next = maxBy(pending, (candidate) => -apartM(order.at(-1), candidate)) ?? 0;
    order.push(next);
    pending.delete(next);
  }
  for (let isShorter = true; isShorter;) {
    isShorter = false;
    for (let first = 0; first < order.length; first++) {
      for (let last = first + 1; last < order.length; last++) {
        const [before, after] = [order[first - 1], order[last + 1]];
        const nowM = apartM(before, order[first]) + apartM(order[last], after);
        if (apartM(before, order[last]) + apartM(order[first], after) >= nowM - 1) continue;
        order.splice(first, last - first + 1, ...order.slice(first, last + 1).reverse());
        isShorter = true;
      }
    }
  }
  return order.flatMap((index) => edges[index] ?? []);
}
