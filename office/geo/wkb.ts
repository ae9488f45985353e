import { asPolygon, boxOf, touches, type Attributes, type Box, type Path, type Shape } from './shapes.ts';
import { FormatError } from './source.ts';

const [POINT, LINE, POLYGON, LAST_COLLECTION] = [1, 2, 3, 7];

/** Reads well-known binary (ISO 13249-3), with or without Z and M, keeping only the paths that touch a box. */
export function readWkb(view: DataView, start: number, box: Box, attributes: Attributes): Shape[] {
  const shapes: Shape[] = [];
  let offset = start;
  let littleEndian = true;
  // One buffer serves every path, most of which lie far from the box and are dropped at once.
  let scratch = new Float64Array(1024);

  const readCount = (): number => view.getUint32((offset += 4) - 4, littleEndian);

  function readPath(count: number, dimensions: number): Path {
    if (offset + 8 * count * dimensions > view.byteLength) throw new FormatError('a geometry is cut short');
    if (scratch.length < 2 * count) scratch = new Float64Array(2 * count);
    const path = scratch.subarray(0, 2 * count);
    for (let vertex = 0, at = offset; vertex < count; vertex++, at += 8 * dimensions) {
      path[2 * vertex] = view.getFloat64(at, littleEndian);
      path[2 * vertex + 1] = view.getFloat64(at + 8, littleEndian);
    }
    offset += 8 * count * dimensions;
    return touches(box, boxOf([path])) ? path.slice() : new Float64Array();
  }

  function readGeometry(): void {
    littleEndian = view.getUint8(offset++) === 1;
    const code = readCount();
    // ISO adds 1000 for Z, 2000 for M and 3000 for both; older writers set the two top bits.
    const type = (code & 0xffff) % 1000;
    const dimensions = 2 + Math.ceil(Math.floor((code & 0xffff) / 1000) / 2) + (code >>> 31) + ((code >>> 30) & 1);
    if (type === POINT || type === LINE) {
      const path = readPath(type === POINT ? 1 : readCount(), dimensions);
      if (path.length > 0) shapes.push({ kind: type === POINT ? 'point' : 'line', paths: [path], attributes });
    } else if (type === POLYGON) {
      const rings: Path[] = [];
      for (let left = readCount(); left > 0; left--) rings.push(readPath(readCount(), dimensions));
      if (rings[0]?.length) {
        shapes.push({ kind: 'area', paths: asPolygon(rings.filter((ring) => ring.length > 0)), attributes });
      }
    } else if (type > POLYGON && type <= LAST_COLLECTION) {
      for (let left = readCount(); left > 0; left--) readGeometry();
    } else {
      throw new FormatError('it has curved geometries. Convert them with ogr2ogr -nlt CONVERT_TO_LINEAR');
    }
  }

  readGeometry();
  return shapes;
}
