// Reads a shapefile a ring at a time: an operator's whole country may be a single record of a gigabyte, which
// the `shapefile` package would turn into an array for each vertex.
import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { decodeText } from '../../config/text.ts';
import { maxBy } from '../lists.ts';
import { bytesInMemory, bytesOnDisk, readWhole, type Bytes } from './bytes.ts';
import { openDbf } from './dbf.ts';
import { boxOf, reverse, signedArea, touches, unclosed, type Box, type Path, type Shape } from './shapes.ts';
import { FormatError, MAX_UNPACKED_BYTES, NoSuchLayer, systemOfWkt, type Source } from './source.ts';
import { sizesInZip, unzipped } from './unzip.ts';

export const SHP_MAGIC = 9994;
export const SHP_HEADER_BYTES = 100;
const VERTEX_BYTES = 16;

/** By the last digit of the type: 10 more adds Z, and 20 more adds M, both after the plain coordinates. */
const KINDS: Readonly<Record<number, Shape['kind']>> = { 1: 'point', 3: 'line', 5: 'area', 8: 'point' };

interface Part {
  readonly offset: number;
  readonly count: number;
  readonly box: Box;
  readonly area: number;
}

interface Entry {
  readonly row: number;
  readonly type: number;
  /** Of the record's content. */
  readonly offset: number;
  readonly box: Box;
  /** Found when the record is first wanted. */
  parts?: readonly Part[];
}

function indexRecords(shp: Bytes): Entry[] {
  const header = shp.read(0, SHP_HEADER_BYTES);
  if (header.readInt32BE(0) !== SHP_MAGIC) throw new FormatError('it is not a shapefile');
  const entries: Entry[] = [];
  for (let at = SHP_HEADER_BYTES, row = 0; at < 2 * header.readUInt32BE(24); row++) {
    const head = shp.read(at, Math.max(12, Math.min(44, shp.size - at)));
    const [offset, type] = [at + 8, head.readInt32LE(8)];
    at = offset + 2 * head.readUInt32BE(4);
    if (at > shp.size) throw new FormatError('the .shp file is cut short or damaged');
    if (type === 0) continue;
    if (type > 28 || !KINDS[type % 10]) throw new FormatError(`shapes of type ${type} are not supported`);
    const [minX, minY] = [head.readDoubleLE(12), head.readDoubleLE(20)];
    const [maxX, maxY] = type % 10 === 1 ? [minX, minY] : [head.readDoubleLE(28), head.readDoubleLE(36)];
    entries.push({ row, type: type % 10, offset, box: { minX, minY, maxX, maxY } });
  }
  return entries;
}

function readPath(shp: Bytes, { offset, count }: Pick<Part, 'offset' | 'count'>): Path {
  return new Float64Array(shp.read(offset, count * VERTEX_BYTES).buffer, 0, 2 * count);
}

function spansOf(shp: Bytes, { type, offset }: Entry): Pick<Part, 'offset' | 'count'>[] {
  if (type === 1) return [{ offset: offset + 4, count: 1 }];
  const counts = shp.read(offset + 36, 8);
  // A multipoint's count is that of its points.
  const partCount = counts.readUInt32LE(0);
  if (type === 8) return [{ offset: offset + 40, count: partCount }];
  const starts = [...new Uint32Array(shp.read(offset + 44, 4 * partCount).buffer, 0, partCount)];
  return starts.map((start, index) => ({
    offset: offset + 44 + 4 * partCount + start * VERTEX_BYTES,
    count: (starts[index + 1] ?? counts.readUInt32LE(4)) - start,
  }));
}

function pathsIn(shp: Bytes, entry: Entry, box: Box): Path[] {
  const justRead = new Map<Part, Path>();
  entry.parts ??= spansOf(shp, entry).map((span) => {
    const path = readPath(shp, span);
    const part = { offset: span.offset, count: span.count, box: boxOf([path]), area: signedArea(path) };
    if (touches(box, part.box)) justRead.set(part, path);
    return part;
  });
  const paths = entry.parts
    .filter((part) => touches(box, part.box))
    .map((part) => justRead.get(part) ?? readPath(shp, part));
  if (KINDS[entry.type] !== 'area') return paths;
  // Outlines should run clockwise, but some writers do the opposite. The largest ring is an outline either way.
  const isClockwise = (maxBy(entry.parts, ({ area }) => Math.abs(area))?.area ?? 0) < 0;
  return paths.map((ring) => (isClockwise ? reverse(unclosed(ring)) : unclosed(ring)));
}

type Sibling = (extension: string) => Bytes | null;

function openParts(sibling: Sibling): Source {
  const [prj = '', cpg = ''] = ['prj', 'cpg'].map(sibling).map((bytes) => (bytes ? decodeText(readWhole(bytes)) : ''));
  const [shp, dbf] = ['shp', 'dbf'].map(sibling);
  const close = (): void => [shp, dbf].forEach((bytes) => bytes?.close());
  try {
    if (!shp) throw new FormatError('it has no .shp file');
    const entries = indexRecords(shp);
    const attributesAt = dbf ? openDbf(dbf, cpg) : () => ({});
    return {
      crs: prj.trim() === '' ? null : systemOfWkt(prj),
      *read(box, isWanted) {
        for (const entry of entries) {
          const attributes = touches(box, entry.box) ? attributesAt(entry.row) : null;
          const kind = KINDS[entry.type];
          if (kind && attributes && isWanted(attributes)) yield { kind, paths: pathsIn(shp, entry, box), attributes };
        }
      },
      close,
    };
  } catch (error) {
    close();
    throw error;
  }
}

const stemOf = (name: string): string => name.replace(/\.[^./]*$/, '').toLowerCase();
const isSibling = (name: string, of: string, extension: string): boolean =>
  name.toLowerCase() === `${stemOf(of)}.${extension}`;

export function openShapefile(path: string): Source {
  const names = readdirSync(dirname(path));
  return openParts((extension) => {
    const name = names.find((candidate) => isSibling(candidate, basename(path), extension));
    return name === undefined ? null : bytesOnDisk(join(dirname(path), name), `the .${extension} file`);
  });
}

function chooseShapefile(names: readonly string[], layer: string | undefined): string {
  const all = names.filter((name) => /\.shp$/i.test(name) && !/(^|\/)(__MACOSX\/|\._)/.test(name));
  const named = all.filter(
    (name) => layer === undefined || [name, basename(name)].map(stemOf).includes(layer.toLowerCase()),
  );
  if (named[0] !== undefined && named.length === 1) return named[0];
  if (all.length === 0) throw new FormatError('the zip holds no shapefile. Unpack it, and name the file inside');
  const remedy = `Name one as the layer: ${all.map(stemOf).join(', ')}`;
  if (named.length > 1) throw new FormatError(`the zip holds several shapefiles. ${remedy}`);
  throw new NoSuchLayer(`the zip holds no layer "${String(layer)}". ${remedy}`);
}

export function openZippedShapefile(zip: Uint8Array, layer: string | undefined): Source {
  const sizes = sizesInZip(zip);
  const shp = chooseShapefile([...sizes.keys()], layer);
  const wanted = [...sizes.keys()].filter((name) =>
    ['shp', 'dbf', 'prj', 'cpg'].some((end) => isSibling(name, shp, end)),
  );
  if (wanted.reduce((total, name) => total + (sizes.get(name) ?? 0), 0) > MAX_UNPACKED_BYTES) {
    throw new FormatError(`it unpacks to over ${MAX_UNPACKED_BYTES / 2 ** 20} MiB. Unpack it, and name the .shp file`);
  }
  const files = unzipped(zip, wanted);
  return openParts((extension) => {
    const content = files.find(([name]) => isSibling(name, shp, extension))?.[1];
    return content ? bytesInMemory(`the .${extension} file`, content) : null;
  });
}
