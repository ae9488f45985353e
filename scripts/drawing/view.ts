import type { Point } from '../../agent/protocol/attempt.ts';
import { vertexCount, xAt, yAt, type Box, type Path } from '../geo/shapes.ts';
import type { Frame } from './marks.ts';

/** A stretch of ground shown in a frame of the page, north up. */
export class View {
  readonly box: Box;

  constructor(
    readonly frame: Frame,
    centre: Point,
    readonly unitsAMetre: number,
  ) {
    const [halfWidthM, halfHeightM] = [frame.width / unitsAMetre / 2, frame.height / unitsAMetre / 2];
    this.box = {
      minX: centre.x - halfWidthM,
      minY: centre.y - halfHeightM,
      maxX: centre.x + halfWidthM,
      maxY: centre.y + halfHeightM,
    };
  }

  /** The largest view of a box that leaves this margin in the frame. */
  static fitting(frame: Frame, { minX, minY, maxX, maxY }: Box, margin: number): View {
    const scale = Math.min((frame.width - 2 * margin) / (maxX - minX), (frame.height - 2 * margin) / (maxY - minY));
    return new View(frame, { x: (minX + maxX) / 2, y: (minY + maxY) / 2 }, scale);
  }

  place({ x, y }: Point): Point {
    return {
      x: this.frame.x + (x - this.box.minX) * this.unitsAMetre,
      y: this.frame.y + (this.box.maxY - y) * this.unitsAMetre,
    };
  }

  /** Path data, to a tenth of a unit. A vertex nearer than `grain` to the one before it is dropped. */
  trace(paths: readonly Path[], shape: 'rings' | 'lines', grain = 0.3): string {
    const { x: left, y: top } = this.place({ x: 0, y: 0 });
    const scale = this.unitsAMetre;
    const traced: string[] = [];
    for (const path of paths) {
      const last = vertexCount(path) - 1;
      const steps: string[] = [];
      let [atX, atY] = [0, 0];
      for (let vertex = 0; vertex <= last; vertex++) {
        const x = Math.round(10 * (left + xAt(path, vertex) * scale));
        const y = Math.round(10 * (top - yAt(path, vertex) * scale));
        const isEnd = vertex === 0 || (vertex === last && shape === 'lines');
        if (!isEnd && Math.abs(x - atX) + Math.abs(y - atY) < 10 * grain) continue;
        steps.push(`${(x - atX) / 10} ${(y - atY) / 10}`);
        atX = x;
        atY = y;
      }
      const [start, ...rest] = steps;
      if (start && rest.length > (shape === 'rings' ? 1 : 0)) {
        traced.push(`M${start}l${rest.join(' ')}${shape === 'rings' ? 'z' : ''}`);
      }
    }
    return traced.join('');
  }
}
