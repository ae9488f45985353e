import type { Point } from '../point.ts';
import { GREY, line, text, textWidth, type Frame, type Mark, type TextStyle } from './marks.ts';

/** A name, and the place on the page that it names. */
export interface Label extends Point {
  readonly text: string;
  /** The half-width of a symbol there, beside which the name goes. With 0 it is centred on the place. */
  readonly clearance: number;
}

export interface PlacedLabel {
  readonly label: Label;
  readonly lines: readonly string[];
  readonly frame: Frame;
  /** It is far enough from its place to need a line back to it. */
  readonly hasLeader: boolean;
}

const LINE_EMS = 1.15;
const RINGS = 12;
/** Right, left, above, below, then the corners. */
const DIRECTIONS = [0, 4, 6, 2, 7, 5, 1, 3].map((eighth) => ({
  dx: Math.round(Math.cos((eighth * Math.PI) / 4)),
  dy: Math.round(Math.sin((eighth * Math.PI) / 4)),
}));

export function overlaps(a: Frame, b: Frame): boolean {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

function isInside(inner: Frame, { x, y, width, height }: Frame): boolean {
  return inner.x >= x && inner.y >= y && inner.x + inner.width <= x + width && inner.y + inner.height <= y + height;
}

/** The name on one line and, if it is long, on two. */
function layoutsOf(name: string): string[][] {
  const breaks = [...name.matchAll(/[- ]/g)].map(({ index }) => index + 1);
  const [middle] = breaks.sort((a, b) => Math.abs(a - name.length / 2) - Math.abs(b - name.length / 2));
  return middle && name.length > 14 ? [[name], [name.slice(0, middle).trim(), name.slice(middle)]] : [[name]];
}

function candidates(label: Label, style: TextStyle, ring: number): PlacedLabel[] {
  const gap = label.clearance + style.size * (0.15 + ring * 0.8);
  const directions = label.clearance === 0 && ring === 0 ? [{ dx: 0, dy: 0 }] : DIRECTIONS;
  return layoutsOf(label.text).flatMap((lines) => {
    const width = Math.max(...lines.map((words) => textWidth(words, style))) + style.size * 0.3;
    const height = lines.length * style.size * LINE_EMS;
    return directions.map(({ dx, dy }) => ({
      label,
      lines,
      frame: {
        x: label.x + dx * gap + ((dx - 1) * width) / 2,
        y: label.y + dy * gap + ((dy - 1) * height) / 2,
        width,
        height,
      },
      hasLeader: ring > (label.clearance === 0 ? 2 : 0),
    }));
  });
}

export interface Room {
  readonly frame: Frame;
  /** What a name must not cover. */
  readonly obstacles: readonly Frame[];
  /** What it had better not cover. */
  readonly clutter?: readonly Point[];
}

/** Puts each name as near its place as it can go without covering another. One that finds no room is left out. */
export function placeLabels(labels: readonly Label[], style: TextStyle, room: Room): PlacedLabel[] {
  const { obstacles, clutter = [] } = room;
  const placed: PlacedLabel[] = [];
  const isFree = ({ frame }: PlacedLabel): boolean =>
    isInside(frame, room.frame) &&
    !obstacles.some((obstacle) => overlaps(frame, obstacle)) &&
    !placed.some((other) => overlaps(frame, other.frame));
  const count = (points: readonly Point[], { x, y, width, height }: Frame, margin: number): number =>
    points.filter(
      (at) => at.x > x - margin && at.x < x + width + margin && at.y > y - margin && at.y < y + height + margin,
    ).length;
  // A name beside another place's symbol would be read as that place's, which is worse than any clutter.
  const cost = ({ label, frame }: PlacedLabel): number => {
    const rivals = labels.filter((other) => other !== label && other.clearance > 0);
    return count(rivals, frame, 1.3 * style.size) * (clutter.length + 1) + count(clutter, frame, 0);
  };

  for (const label of labels) {
    for (let ring = 0; ring < RINGS; ring++) {
      const free = candidates(label, style, ring).filter(isFree);
      const [best] = free.map((spot) => ({ spot, cost: cost(spot) })).sort((a, b) => a.cost - b.cost);
      if (!best) continue;
      placed.push(best.spot);
      break;
    }
  }
  return placed;
}

export function drawLabels(placed: readonly PlacedLabel[], style: TextStyle): Mark[] {
  const clamp = (value: number, from: number, length: number): number => Math.min(from + length, Math.max(from, value));
  const leaders = placed
    .filter(({ hasLeader }) => hasLeader)
    .map(({ label: { x, y }, frame }) =>
      line(x, y, clamp(x, frame.x, frame.width), clamp(y, frame.y, frame.height), {
        stroke: GREY,
        width: style.size / 16,
      }),
    );
  const names = placed.flatMap(({ label, lines, frame }) => {
    // Set from the side of its symbol, since the width is only an estimate.
    const anchor = frame.x >= label.x ? 'start' : frame.x + frame.width <= label.x ? 'end' : 'middle';
    const x =
      frame.x + { start: style.size * 0.15, middle: frame.width / 2, end: frame.width - style.size * 0.15 }[anchor];
    return lines.map((words, index) =>
      text(x, frame.y + style.size * (0.9 + index * LINE_EMS), words, { ...style, anchor, halo: true }),
    );
  });
  return [...leaders, ...names];
}
