import Flatbush from 'flatbush';
import type { Point } from '../point.ts';
import { vertexCount, xAt, yAt, type Path } from '../geo/shapes.ts';

export interface Nearest<Line> {
  readonly line: Line;
  readonly distanceM: number;
}

function distanceToSegmentM({ x, y }: Point, path: Path, from: number): number {
  const [startX, startY] = [xAt(path, from), yAt(path, from)];
  const [dx, dy] = [xAt(path, from + 1) - startX, yAt(path, from + 1) - startY];
  const share = Math.min(1, Math.max(0, ((x - startX) * dx + (y - startY) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(x - startX - share * dx, y - startY - share * dy);
}

/** Finds which of some lines passes nearest to a place. */
export class LineIndex<Line extends { readonly path: Path }> {
  private readonly segments: { readonly line: Line; readonly from: number }[];
  private readonly tree: Flatbush | null;

  constructor(lines: readonly Line[]) {
    this.segments = lines.flatMap((line) =>
      Array.from({ length: vertexCount(line.path) - 1 }, (_, from) => ({ line, from })),
    );
    this.tree = this.segments.length > 0 ? new Flatbush(this.segments.length) : null;
    for (const { line, from } of this.segments) {
      const [x1 = 0, y1 = 0, x2 = 0, y2 = 0] = line.path.subarray(2 * from, 2 * from + 4);
      this.tree?.add(Math.min(x1, x2), Math.min(y1, y2), Math.max(x1, x2), Math.max(y1, y2));
    }
    this.tree?.finish();
  }

  nearest(place: Point, withinM: number): Nearest<Line> | null {
    const { x, y } = place;
    let best: Nearest<Line> | null = null;
    const found = this.tree?.search(x - withinM, y - withinM, x + withinM, y + withinM) ?? [];
    // Two lines are equally near where they meet. The tree's order would make the choice depend on lines far away.
    for (const index of found.sort((a, b) => a - b)) {
      const segment = this.segments[index];
      const distanceM = segment ? distanceToSegmentM(place, segment.line.path, segment.from) : Infinity;
      if (segment && distanceM <= (best?.distanceM ?? withinM)) best = { line: segment.line, distanceM };
    }
    return best;
  }
}
