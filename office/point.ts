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
