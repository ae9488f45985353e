// A legal way through some required edges, which is then reshaped by simulated annealing: a stretch is replaced by a way
// through a road drawn by lot, and the change is kept if the balance is better, or early on not much worse.
import { maxBy, sum } from '../lists.ts';
import { atEvenSteps } from '../roads/pieces.ts';
import type { Balance } from './balance.ts';
import type { Arc, Edge, Network } from './network.ts';
import { shortOrder } from './order.ts';
import { Router, type Search } from './router.ts';

/** More edges than this are taken nearest first, since a table of their distances would take too long. */
const MOST_TO_ORDER = 200;
/** A replaced stretch reaches this far on each side, with each scale as likely. */
const STRETCH_M = { least: 50, most: 10_000 } as const;
/** The stretch is sought among this many of the route's arcs, whose distances are blurred by up to this. */
const ARCS_LOOKED_AT = 300;
const BLUR_M = 1500;
const SHORTCUT_CHANCE = 0.2;
const PATIENCE_ARCS = 800;
const DETOURS_TRIED = 6;
/** By how much a change may be worse, at first. */
const FIRST_TOLERANCE_M = 600;
/** The route grows to its length over this share of the tries. */
const GROWING_SHARE = 0.5;
/** Calls are 15 s apart, so the last town hall is only passed if the route goes on beyond it. */
const RUN_OUT_M = 400;

function penaltiesM(arcs: readonly Arc[]): number {
  return sum(arcs.map((arc, index) => arc.turns.find(({ onto }) => onto === arcs[index + 1])?.penaltyM ?? 0));
}

export class Tour {
  arcs: Arc[] = [];
  private readonly router: Router;
  /** Each edge of the canton, about once for each 100 m of it. */
  private readonly lots: readonly Edge[];
  /** How often the route takes each required edge. */
  private readonly visits = new Map<Edge, number>();

  constructor(
    network: Network,
    private readonly balance: Balance,
    private readonly random: () => number,
  ) {
    this.router = new Router(network);
    const pieces = network.edges.flatMap((edge) => edge.inside.map((piece) => ({ ...piece, edge })));
    this.lots = atEvenSteps(pieces, 100).map(({ edge }) => edge);
  }

  /** Lays the first way, which passes each of these edges. */
  start(required: readonly Edge[]): void {
    for (const edge of required) this.visits.set(edge, 0);
    const isOrdered = required.length <= MOST_TO_ORDER;
    const order = isOrdered ? shortOrder(required, this.router) : required;
    const first = order.length > 0 ? order[0] : this.draw();
    this.append(first?.arcs.slice(0, 1) ?? []);
    for (const group of isOrdered ? order.map((edge) => [edge]) : [order]) {
      const last = this.arcs.at(-1);
      if (last) this.arcs = this.arcs.concat(this.through(last, group, {}).arcs);
    }
    this.runOn(RUN_OUT_M);
  }

  /** Reshapes the route towards this length inside the canton. Its two ends stay. */
  improve(aimM: number, tries: number): void {
    const fromM = Math.min(aimM, this.balance.insideM);
    for (let done = 0; done < tries; done++) {
      this.balance.aimM = fromM + (aimM - fromM) * Math.min(1, done / tries / GROWING_SHARE);
      this.tryChange(-FIRST_TOLERANCE_M * (1 - done / tries) ** 2 * Math.log(this.random()));
    }
  }

  /** Adds at least this much of the canton at the end, by the nearest of the roads driven least. */
  runOn(moreM: number): void {
    const { balance } = this;
    const untilM = balance.insideM + moreM;
    for (let last = this.arcs.at(-1); last && balance.insideM < untilM; last = this.arcs.at(-1)) {
      const usual = this.lots.reduce((total, edge) => total + balance.passesOver(edge), 0) / (this.lots.length || 1);
      const isFit = ({ edge }: Arc): boolean =>
        edge.insideM > 0 && edge.road.roadClass !== 'motorway' && !edge.road.isRoundabout;
      const way =
        this.router.after(last, {
          isGoal: (arc) => isFit(arc) && balance.passesOver(arc.edge) <= Math.ceil(usual - 0.5),
        }) ?? this.router.after(last, { isGoal: ({ edge }) => edge.insideM > 0 });
      if (!way) return;
      this.append(way);
    }
  }

  /** Requires one more edge. It is reached by the shortest detour, and nothing is taken away. */
  visit(edge: Edge): void {
    const place = edge.arcs[0]?.end;
    const passes = this.arcs.filter((arc) => arc.edge === edge).length;
    this.visits.set(edge, passes);
    if (!place || passes > 0) return;
    // By road, since the nearest part of the route in a straight line may be over a ridge.
    const distancesM = this.router.distancesM(
      edge,
      this.arcs.map((arc) => arc.edge),
    );
    const nearest = [...this.arcs.entries()].sort(([a], [b]) => (distancesM[a] ?? 0) - (distancesM[b] ?? 0));
    const detours = nearest.slice(0, DETOURS_TRIED).map(([index, arc]) => {
      const out =
        this.router.after(arc, { isGoal: (goal) => goal.edge === edge, towards: { place, slackM: edge.lengthM } }) ??
        [];
      const next = this.arcs[index + 1];
      const back =
        next &&
        this.router.after(out.at(-1) ?? arc, {
          isGoal: (goal) => goal === next,
          towards: { place: next.end, slackM: 0 },
        });
      return { index, arcs: [...out, ...(back ?? []).slice(0, -1)] };
    });
    const best = maxBy(detours, ({ arcs }) => -sum(arcs.map((arc) => arc.edge.lengthM)) - penaltiesM(arcs));
    if (!best) return;
    this.count(best.arcs, 1);
    this.arcs = this.arcs.toSpliced(best.index + 1, 0, ...best.arcs);
  }

  private draw(): Edge | undefined {
    return this.lots[Math.floor(this.random() * this.lots.length)];
  }

  private count(arcs: readonly Arc[], change: 1 | -1): void {
    for (const { edge } of arcs) {
      this.balance.count(edge, change);
      const visits = this.visits.get(edge);
      if (visits !== undefined) this.visits.set(edge, visits + change);
    }
  }

  private append(arcs: readonly Arc[]): void {
    this.count(arcs, 1);
    this.arcs = this.arcs.concat(arcs);
  }

  /** A way through some edges, nearest first, less the required ones that the route has. It is counted as it is found. */
  private through(from: Arc, edges: readonly Edge[], search: Partial<Search>): { arcs: Arc[]; isWhole: boolean } {
    const pending = new Set(edges.filter((edge) => !this.visits.get(edge)));
    const arcs: Arc[] = [];
    while (pending.size > 0) {
      const [only] = pending.size === 1 ? pending : [];
      const way = this.router.after(arcs.at(-1) ?? from, {
        costM: this.balance.costM,
        isGoal: ({ edge }) => pending.has(edge),
        towards: only?.arcs[0] && { place: only.arcs[0].end, slackM: only.lengthM },
        ...search,
      });
      if (!way) return { arcs, isWhole: false };
      this.count(way, 1);
      for (const { edge } of way) pending.delete(edge);
      arcs.push(...way);
    }
    return { arcs, isWhole: true };
  }

  /** Not always the very nearest, so that where the route passes twice, either pass may be changed. */
  private indexNear(edge: Edge): number {
    const [{ x, y }, blurM] = [edge.inside[0] ?? { x: 0, y: 0 }, BLUR_M * this.random()];
    const stride = Math.ceil(this.arcs.length / ARCS_LOOKED_AT);
    let [best, bestM] = [0, Infinity];
    for (let index = Math.floor(stride * this.random()); index < this.arcs.length; index += stride) {
      const { end } = this.arcs[index] as Arc;
      const distanceM = Math.sqrt((end.x - x) ** 2 + (end.y - y) ** 2);
      const blurredM = distanceM < bestM ? distanceM + blurM * this.random() : Infinity;
      if (blurredM < bestM) [best, bestM] = [index, blurredM];
    }
    return best;
  }

  /** The index of the arc that ends a stretch of random length. */
  private indexAway(from: number, step: 1 | -1): number {
    let [index, leftM] = [from, STRETCH_M.least * (STRETCH_M.most / STRETCH_M.least) ** this.random()];
    while (this.arcs[index + step] && (leftM -= this.arcs[index]?.edge.lengthM ?? 0) > 0) index += step;
    return index;
  }

  private tryChange(toleranceM: number): void {
    const drawn = this.draw();
    if (!drawn || this.arcs.length < 2) return;
    const middle = Math.min(this.indexNear(drawn), this.arcs.length - 2);
    const [first, last] = [this.indexAway(middle, -1), this.indexAway(middle + 1, 1)];
    const [from, to, old] = [this.arcs[first], this.arcs[last], this.arcs.slice(first + 1, last)];
    if (!from || !to) return;
    const beforeM = this.balance.faultM() + penaltiesM([from, ...old, to]);

    this.count(old, -1);
    const lost = old.map(({ edge }) => edge).filter((edge) => this.visits.get(edge) === 0);
    const wanted = this.random() < SHORTCUT_CHANCE ? lost : [...lost, drawn];
    const out = this.through(from, wanted, { patience: PATIENCE_ARCS });
    const back =
      out.isWhole &&
      this.router.after(out.arcs.at(-1) ?? from, {
        isGoal: (arc) => arc === to,
        costM: this.balance.costM,
        towards: { place: to.end, slackM: 0 },
        patience: PATIENCE_ARCS,
      });
    const rest = back ? back.slice(0, -1) : [];
    this.count(rest, 1);
    const fresh = [...out.arcs, ...rest];
    if (back && this.balance.faultM() + penaltiesM([from, ...fresh, to]) < beforeM + toleranceM) {
      this.arcs.splice(first + 1, old.length, ...fresh);
      return;
    }
    this.count(fresh, -1);
    this.count(old, 1);
  }
}
