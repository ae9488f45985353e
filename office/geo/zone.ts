import type { Point } from '../point.ts';
import { boxOf, vertexCount, xAt, yAt, type Box, type Path } from './shapes.ts';

const MAX_BANDS = 4096;

/** How often, and which way, an edge crosses the ray that runs east from a point. */
function crossing(x: number, y: number, ring: Path, from: number): number {
  const to = from + 1 === vertexCount(ring) ? 0 : from + 1;
  const y1 = yAt(ring, from);
  const y2 = yAt(ring, to);
  if (y1 > y === y2 > y) return 0;
  const x1 = xAt(ring, from);
  if (x1 + ((y - y1) / (y2 - y1)) * (xAt(ring, to) - x1) <= x) return 0;
  return y2 > y1 ? 1 : -1;
}

/** The number of polygons that cover a point, from all their rings. For many points, make a Zone. */
export function windingAt(rings: readonly Path[], x: number, y: number): number {
  let winding = 0;
  for (const ring of rings) {
    for (let from = 0; from < vertexCount(ring); from++) winding += crossing(x, y, ring, from);
  }
  return winding;
}

/**
 * The union of polygons that may overlap, for locating points. Edges are sorted into horizontal bands by counting,
 * which for a million of them takes half the time of building an R-tree.
 */
export class Zone {
  readonly box: Box;
  private readonly bandsAMetre: number;
  /** Band b has the entries from starts[b] up to starts[b + 1]. */
  private readonly starts: Uint32Array;
  private readonly ringOfEntry: Uint32Array;
  private readonly vertexOfEntry: Uint32Array;

  constructor(readonly rings: readonly Path[]) {
    this.box = boxOf(rings);
    const height = Math.max(1, this.box.maxY - this.box.minY);
    let [edges, climb] = [0, 0];
    for (const ring of rings) {
      edges += vertexCount(ring);
      for (let to = 1; to < vertexCount(ring); to++) climb += Math.abs(yAt(ring, to) - yAt(ring, to - 1));
    }
    // Bands thinner than the usual edge would only list each edge many times.
    const bands = Math.ceil(Math.min(MAX_BANDS, edges / 4 + 1, (height * (edges + 1)) / (climb + 1)));
    this.bandsAMetre = bands / height;

    const counts = new Uint32Array(bands + 2);
    this.eachEntry((band) => (counts[band + 1] = (counts[band + 1] ?? 0) + 1));
    for (let band = 1; band < counts.length; band++) counts[band] = (counts[band] ?? 0) + (counts[band - 1] ?? 0);
    this.starts = counts.slice();
    this.ringOfEntry = new Uint32Array(counts.at(-1) ?? 0);
    this.vertexOfEntry = new Uint32Array(this.ringOfEntry.length);
    this.eachEntry((band, ring, vertex) => {
      const entry = counts[band] ?? 0;
      counts[band] = entry + 1;
      this.ringOfEntry[entry] = ring;
      this.vertexOfEntry[entry] = vertex;
    });
  }

  contains(point: Point): boolean {
    return this.windingAt(point) !== 0;
  }

  windingAt({ x, y }: Point): number {
    if (!(x >= this.box.minX && x <= this.box.maxX && y >= this.box.minY && y <= this.box.maxY)) return 0;
    const band = this.bandOf(y);
    let winding = 0;
    for (let entry = this.starts[band] ?? 0, end = this.starts[band + 1] ?? 0; entry < end; entry++) {
      winding += crossing(x, y, this.rings[this.ringOfEntry[entry] ?? 0] as Path, this.vertexOfEntry[entry] ?? 0);
    }
    return winding;
  }

  /** About `count` points of a regular grid over the box, less those outside the zone. */
  grid(count: number): Point[] {
    const { minX, minY, maxX, maxY } = this.box;
    const step = Math.max(1, Math.sqrt(((maxX - minX) * (maxY - minY)) / count));
    const points: Point[] = [];
    for (let y = minY + step / 2; y < maxY; y += step) {
      for (let x = minX + step / 2; x < maxX; x += step) points.push({ x, y });
    }
    return points.filter((point) => this.contains(point));
  }

  private bandOf(y: number): number {
    return Math.floor((y - this.box.minY) * this.bandsAMetre);
  }

  private eachEntry(visit: (band: number, ring: number, vertex: number) => void): void {
    this.rings.forEach((ring, index) => {
      const count = vertexCount(ring);
      let toBand = this.bandOf(yAt(ring, count - 1));
      for (let to = 0, from = count - 1; to < count; from = to++) {
        const fromBand = toBand;
        toBand = this.bandOf(yAt(ring, to));
        for (let band = Math.min(fromBand, toBand); band <= Math.max(fromBand, toBand); band++) {
          visit(band, index, from);
        }
      }
    });
  }
}
