import Flatbush from 'flatbush';
import { distanceToSegmentM, type Point } from '../point.ts';
import { pointAt, vertexCount, type Path } from '../geo/shapes.ts';

export interface Nearest<Line> {
  readonly line: Line;
  readonly distanceM: number;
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
      if (!segment) continue;
      const { line, from } = segment;
      const distanceM = distanceToSegmentM(place, [pointAt(line.path, from), pointAt(line.path, from + 1)]);
      if (distanceM <= (best?.distanceM ?? withinM)) best = { line, distanceM };
    }
    return best;
  }
}
