import type { Point } from '../point.ts';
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

  /**
   * Path data, with vertices snapped to a grid of this many steps a unit. Snapping thins a detailed map, yet leaves no
   * gap between polygons that touch, however small each is.
   */
  trace(paths: readonly Path[], shape: 'rings' | 'lines', stepsAUnit = 10): string {
    const { x: left, y: top } = this.place({ x: 0, y: 0 });
    const scale = this.unitsAMetre;
    let data = '';
    for (const path of paths) {
      const steps: number[] = [];
      let [atX, atY] = [0, 0];
      for (let vertex = 0; vertex < vertexCount(path); vertex++) {
        const dx = Math.round(stepsAUnit * (left + xAt(path, vertex) * scale)) - atX;
        const dy = Math.round(stepsAUnit * (top - yAt(path, vertex) * scale)) - atY;
        if (vertex > 0 && dx === 0 && dy === 0) continue;
        steps.push(dx / stepsAUnit, dy / stepsAUnit);
        atX += dx;
        atY += dy;
      }
      if (steps.length < (shape === 'rings' ? 6 : 4)) continue;
      data += `M${steps.slice(0, 2).join(' ')}l${steps.slice(2).join(' ')}${shape === 'rings' ? 'z' : ''}`;
    }
    return data;
  }
}
