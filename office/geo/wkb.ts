import { asPolygon, boxOf, PathBuilder, touches, type Attributes, type Box, type Path, type Shape } from './shapes.ts';
import { conversionCommand, FormatError } from './source.ts';

const [POINT, LINE, POLYGON, COMPOUND_CURVE, CURVE_POLYGON] = [1, 2, 3, 9, 10];
/** MultiPoint, MultiLineString, MultiPolygon, GeometryCollection, MultiCurve and MultiSurface. */
const COLLECTIONS = [4, 5, 6, 7, 11, 12];

/** Reads well-known binary (ISO 13249-3), with or without Z and M, keeping only the paths that touch a box. */
export function readWkb(view: DataView, start: number, box: Box, attributes: Attributes): Shape[] {
  const shapes: Shape[] = [];
  let offset = start;
  let littleEndian = true;
  // One buffer serves every path, most of which lie far from the box and are dropped at once.
  let scratch = new Float64Array(1024);

  const readCount = (): number => view.getUint32((offset += 4) - 4, littleEndian);

  /** Valid until the next is read. */
  function readPath(count: number, dimensions: number): Path {
    if (offset + 8 * count * dimensions > view.byteLength) throw new FormatError('a geometry is cut short');
    if (scratch.length < 2 * count) scratch = new Float64Array(2 * count);
    const path = scratch.subarray(0, 2 * count);
    for (let vertex = 0, at = offset; vertex < count; vertex++, at += 8 * dimensions) {
      path[2 * vertex] = view.getFloat64(at, littleEndian);
      path[2 * vertex + 1] = view.getFloat64(at + 8, littleEndian);
    }
    offset += 8 * count * dimensions;
    return path;
  }

  const ifNear = (path: Path): Path => (touches(box, boxOf([path])) ? path.slice() : new Float64Array());

  function readHeader(): { type: number; dimensions: number } {
    littleEndian = view.getUint8(offset++) === 1;
    const code = readCount();
    // ISO adds 1000 for Z, 2000 for M and 3000 for both; older writers set the two top bits.
    const dimensions = 2 + Math.ceil(Math.floor((code & 0xffff) / 1000) / 2) + (code >>> 31) + ((code >>> 30) & 1);
    return { type: (code & 0xffff) % 1000, dimensions };
  }

  /** ArcGIS and QGIS write the types that allow arcs even where every edge is straight. */
  function readCurve({ type, dimensions } = readHeader()): Path {
    if (type === LINE) return readPath(readCount(), dimensions);
    if (type !== COMPOUND_CURVE) {
      throw new FormatError(
        `it has arcs, or other shapes than points, lines and polygons. Convert it with: ${conversionCommand('FILE')}`,
      );
    }
    const joined = new PathBuilder();
    // Each piece starts where the one before ends.
    for (let piece = 0, count = readCount(); piece < count; piece++)
      joined.addAll(readCurve().subarray(piece === 0 ? 0 : 2));
    return joined.take();
  }

  function readGeometry(): void {
    const { type, dimensions } = readHeader();
    if (COLLECTIONS.includes(type)) {
      for (let left = readCount(); left > 0; left--) readGeometry();
    } else if (type === POLYGON || type === CURVE_POLYGON) {
      const rings: Path[] = [];
      for (let left = readCount(); left > 0; left--)
        rings.push(ifNear(type === POLYGON ? readPath(readCount(), dimensions) : readCurve()));
      if (rings[0]?.length) {
        shapes.push({ kind: 'area', paths: asPolygon(rings.filter((ring) => ring.length > 0)), attributes });
      }
    } else {
      const path = ifNear(type === POINT ? readPath(1, dimensions) : readCurve({ type, dimensions }));
      if (path.length > 0) shapes.push({ kind: type === POINT ? 'point' : 'line', paths: [path], attributes });
    }
  }

  readGeometry();
  return shapes;
}
