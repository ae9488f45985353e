/** Metres in Lambert II étendu. */
export interface Point {
  readonly x: number;
  readonly y: number;
}

/** A point, and the eight that lie a step from it along either axis or both. */
export function pointsAround({ x, y }: Point, stepM: number): Point[] {
  const steps = [0, -stepM, stepM];
  return steps.flatMap((dx) => steps.map((dy) => ({ x: x + dx, y: y + dy })));
}

export const wholeMetres = ({ x, y }: Point): Point => ({ x: Math.round(x), y: Math.round(y) });

export const straightM = ([from, to]: readonly [Point, Point]): number => Math.hypot(to.x - from.x, to.y - from.y);

export function distanceToSegmentM(place: Point, [from, to]: readonly [Point, Point]): number {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const along = ((place.x - from.x) * dx + (place.y - from.y) * dy) / (dx * dx + dy * dy || 1);
  const share = Math.min(1, Math.max(0, along));
  return Math.hypot(place.x - from.x - share * dx, place.y - from.y - share * dy);
}
