// Ours: how far a route is from representing a canton's roads (2.1.4), as one figure in metres for the search to lower.
// It knows where the roads are and their classes, and nothing of coverage.
import { groupBy, sum } from '../lists.ts';
import type { Piece } from '../roads/pieces.ts';
import type { RoadClass } from '../roads/road.ts';
import { totalInsideM, type Edge, type Network } from './network.ts';

/** What a metre costs if it was already driven, and if it is outside the canton. */
const REPEAT_COST = 1.5;
const OUTSIDE_COST = 1.5;
/** An error of length costs by its square. Once the route is this far from its aim, a metre more of error costs a metre. */
const LENGTH_GIVE_M = 1000;
/** The same for a class of road, as a share of the length. */
const CLASS_GIVE = 0.015;
/** The same for a square of the canton, as a share of what is due to the usual square. */
const SQUARE_GIVE = 0.3;
/** To the router, a class that has this much over its share costs double. */
const CLASS_STEER = 0.06;
/** Squares are sized for the route to cross each about this many times. */
const CROSSINGS_A_SQUARE = 0.8;
const LEAST_SQUARE_M = 1500;

/** A part of the canton's roads, which should have the same share of the route. */
interface Stratum {
  readonly share: number;
  drivenM: number;
}

export class Balance {
  /** Of the route, inside the canton. */
  insideM = 0;
  /** The length that is aimed at. */
  aimM = 0;
  private wasteM = 0;
  private readonly earlierM: number;
  private readonly passes: Uint16Array;
  private readonly classes = new Map<RoadClass, Stratum>();
  private readonly classOfEdge: (Stratum | undefined)[];
  private readonly squares: Stratum[] = [];
  private readonly squaresOfEdge: { square: Stratum; lengthM: number }[][];

  /** `earlier` were driven before this route, whose length will be about `wantedM`. */
  constructor({ edges, size }: Network, earlier: ReadonlySet<Edge>, wantedM: number, random: () => number) {
    const roadsM = totalInsideM(edges);
    for (const [roadClass, own] of groupBy(edges, ({ road }) => road.roadClass)) {
      this.classes.set(roadClass, { share: totalInsideM(own) / roadsM, drivenM: 0 });
    }
    this.classOfEdge = new Array<Stratum | undefined>(size).fill(undefined);
    for (const { id, road } of edges) this.classOfEdge[id] = this.classes.get(road.roadClass);
    this.earlierM = totalInsideM(earlier);

    const pieces = edges.flatMap((edge) => edge.inside.map((piece) => ({ edge, piece })));
    const squareOf = ({ x, y }: Piece, sideM: number, shift: number): number =>
      Math.floor(x / sideM + shift) * 1e4 + Math.floor(y / sideM + shift);
    const areaM2 = new Set(pieces.map(({ piece }) => squareOf(piece, 2000, 0))).size * 2000 ** 2;
    const sideM = Math.max(LEAST_SQUARE_M, (CROSSINGS_A_SQUARE * areaM2) / Math.max(1, this.earlierM + wantedM));
    const lengthOf = (some: typeof pieces): number => sum(some.map(({ piece }) => piece.lengthM));
    this.squaresOfEdge = Array.from({ length: size }, () => []);
    // Two grids, half a square apart, so that no road gains by running along a side.
    const shift = random();
    for (const own of [shift, shift + 0.5]) {
      for (const inSquare of groupBy(pieces, ({ piece }) => squareOf(piece, sideM, own)).values()) {
        const square = { share: lengthOf(inSquare) / roadsM, drivenM: 0 };
        this.squares.push(square);
        for (const [{ id }, ofEdge] of groupBy(inSquare, ({ edge }) => edge)) {
          this.squaresOfEdge[id]?.push({ square, lengthM: lengthOf(ofEdge) });
        }
      }
    }

    this.passes = new Uint16Array(size);
    for (const edge of earlier) this.count(edge, 1);
    this.insideM = 0;
  }

  passesOver({ id }: Edge): number {
    return this.passes[id] ?? 0;
  }

  /** Adds one pass over an edge, or takes one away. */
  count(edge: Edge, change: 1 | -1): void {
    const others = this.passesOver(edge) - (change === 1 ? 0 : 1);
    this.passes[edge.id] = this.passesOver(edge) + change;
    this.insideM += change * edge.insideM;
    // A third pass is worse than a second, so that a route which must repeat does so evenly.
    const repeatCost = REPEAT_COST * Math.sqrt(others);
    this.wasteM += change * (repeatCost * edge.insideM + OUTSIDE_COST * (edge.lengthM - edge.insideM));
    const ofClass = this.classOfEdge[edge.id];
    if (ofClass) ofClass.drivenM += change * edge.insideM;
    if (others > 0) return;
    for (const { square, lengthM } of this.squaresOfEdge[edge.id] ?? []) square.drivenM += change * lengthM;
  }

  /** What an edge costs the router, which steers it to new roads of the classes that are short. */
  readonly costM = (edge: Edge): number => {
    const ofClass = this.classOfEdge[edge.id];
    const excess = ofClass ? ofClass.drivenM / (this.earlierM + this.insideM + 1) - ofClass.share : 0;
    const waste = this.passesOver(edge) > 0 || edge.insideM === 0 ? 2 * REPEAT_COST : 0;
    return edge.lengthM * (1 + waste + Math.max(0, excess) / CLASS_STEER);
  };

  /** How far the worst class is from its share, in points. */
  classError(): number {
    const totalM = this.earlierM + this.insideM;
    return (
      100 * Math.max(...[...this.classes.values()].map(({ share, drivenM }) => Math.abs(drivenM / totalM - share)))
    );
  }

  faultM(): number {
    const totalM = this.earlierM + this.aimM + 1;
    const unevenness = (strata: Iterable<Stratum>, giveM: number): number => {
      let squared = 0;
      for (const { share, drivenM } of strata) squared += (drivenM - share * totalM) ** 2;
      return squared / (2 * giveM);
    };
    return (
      this.wasteM +
      (this.insideM - this.aimM) ** 2 / (2 * LENGTH_GIVE_M) +
      unevenness(this.classes.values(), CLASS_GIVE * totalM) +
      unevenness(this.squares, (SQUARE_GIVE * 2 * totalM) / this.squares.length)
    );
  }
}
