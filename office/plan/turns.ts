// What the driver must be told at each junction, in the codes of OsmAnd and BRouter.
import type { Point } from '../point.ts';
import { spanM } from '../roads/pieces.ts';
import { headingDegrees, turnDegrees, type Arc } from './network.ts';
import { pointsOfArc, type WayPoint } from './way.ts';

/** A road's heading is taken over this much of it, since its last few metres often flare. */
const HEADING_OVER_M = 20;
const STRAIGHT_DEGREES = 25;
const SLIGHT_DEGREES = 50;
const SHARP_DEGREES = 125;
/** Some files draw each direction of a road as a line of its own. No hairpin is as tight as this. */
const BACK_DEGREES = 178;

export interface Instruction {
  readonly at: WayPoint;
  /** C, TL, TSLR, KL, TU, RNDB2… */
  readonly code: string;
  /** Positive to the right. */
  readonly degrees: number;
  /** The road to take. It may be empty. */
  readonly road: string;
}

function headingAway(points: readonly Point[]): number {
  const [start = { x: 0, y: 0 }] = points;
  return headingDegrees(start, points.find((point) => spanM(start, point) >= HEADING_OVER_M) ?? points.at(-1) ?? start);
}

const angleBetween = (from: Arc, onto: Arc): number =>
  turnDegrees(headingAway(pointsOfArc(from).reverse()) + 180, headingAway(pointsOfArc(onto)));

/** Null where the road simply goes on. */
function codeAt(from: Arc, onto: Arc): string | null {
  if (onto.edge === from.edge && onto.isForward !== from.isForward) return 'TU';
  const degrees = angleBetween(from, onto);
  if (Math.abs(degrees) >= BACK_DEGREES) return 'TU';
  if (from.end.branches < 3) return null;
  const side = degrees < 0 ? 'L' : 'R';
  if (Math.abs(degrees) >= SLIGHT_DEGREES) return Math.abs(degrees) >= SHARP_DEGREES ? `TSH${side}` : `T${side}`;
  const fork = from.end.exits
    .filter((exit) => exit !== onto && exit.edge !== from.edge)
    .map((exit) => angleBetween(from, exit))
    .find((other) => Math.abs(other) < SLIGHT_DEGREES);
  if (fork !== undefined) return degrees < fork ? 'KL' : 'KR';
  if (Math.abs(degrees) >= STRAIGHT_DEGREES) return `TSL${side}`;
  return onto.edge.road.name === from.edge.road.name ? null : 'C';
}

const isOnRoundabout = ({ edge }: Arc): boolean => edge.road.isRoundabout;

export function instructionsAlong(way: readonly WayPoint[]): Instruction[] {
  const instructions: Instruction[] = [];
  let entry: { at: WayPoint; exits: number } | null = null;
  for (const at of way) {
    const onto = way[at.index + 1]?.arc;
    if (!at.isJunction || !onto) continue;
    const road = onto.edge.road.name;
    if (entry) {
      if (at.arc.end.exits.some((exit) => !isOnRoundabout(exit))) entry.exits++;
      if (isOnRoundabout(onto)) continue;
      instructions.push({ at: entry.at, code: `RNDB${entry.exits}`, degrees: angleBetween(entry.at.arc, onto), road });
      entry = null;
    } else if (isOnRoundabout(onto)) {
      entry = { at, exits: 0 };
    } else {
      const code = codeAt(at.arc, onto);
      if (code !== null) instructions.push({ at, code, degrees: angleBetween(at.arc, onto), road });
    }
  }
  return instructions;
}
