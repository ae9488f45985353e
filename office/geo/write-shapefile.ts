import { appendFileSync, writeFileSync } from 'node:fs';
import { LAMBERT_II_PRJ } from './crs.ts';
import { writeDbf } from './dbf.ts';
import { SHP_HEADER_BYTES, SHP_MAGIC } from './shapefile.ts';
import { boxOf, ringOf, vertexCount, xAt, yAt, type Box, type Path, type Shape } from './shapes.ts';
import { ZipWriter } from './zip.ts';

const POLYGON = 5;

/** With the one that closes each ring. */
const closedCount = (rings: readonly Path[]): number => rings.reduce((total, ring) => total + vertexCount(ring) + 1, 0);
const contentBytes = (rings: readonly Path[]): number => 44 + 4 * rings.length + 16 * closedCount(rings);

function writeBox(view: DataView, at: number, { minX, minY, maxX, maxY }: Box): void {
  [minX, minY, maxX, maxY].forEach((limit, index) => view.setFloat64(at + 8 * index, limit, true));
}

function writeHeader(view: DataView, box: Box | null): void {
  view.setInt32(0, SHP_MAGIC);
  view.setInt32(24, view.byteLength / 2);
  view.setInt32(28, 1000, true);
  view.setInt32(32, POLYGON, true);
  if (box) writeBox(view, 36, box);
}

function writePolygon(view: DataView, start: number, rings: readonly Path[], box: Box): void {
  view.setInt32(start, POLYGON, true);
  writeBox(view, start + 4, box);
  view.setInt32(start + 36, rings.length, true);
  view.setInt32(start + 40, closedCount(rings), true);
  const firstVertex = start + 44 + 4 * rings.length;
  let at = firstVertex;
  rings.forEach((ring, index) => {
    view.setInt32(start + 44 + 4 * index, (at - firstVertex) / 16, true);
    // Backwards, since a shapefile's outlines run clockwise; from the first vertex round to itself.
    const count = vertexCount(ring);
    for (let step = count; step >= 0; step--, at += 16) {
      const vertex = step === count ? 0 : step;
      view.setFloat64(at, xAt(ring, vertex), true);
      view.setFloat64(at + 8, yAt(ring, vertex), true);
    }
  });
}

/** An ESRI shapefile in Lambert II étendu, with a record for each polygon and its attributes as text. It replaces `path`. */
export function writeZippedShapefile(path: string, name: string, polygons: readonly Shape[]): void {
  const shpBytes = polygons.reduce((total, { paths }) => total + 8 + contentBytes(paths), SHP_HEADER_BYTES);
  const shp = new DataView(new ArrayBuffer(shpBytes));
  const shx = new DataView(new ArrayBuffer(SHP_HEADER_BYTES + 8 * polygons.length));
  let at = SHP_HEADER_BYTES;
  const frames = polygons.map(({ paths }, index) => {
    // Lengths and offsets count words of 16 bits.
    const words = contentBytes(paths) / 2;
    shx.setInt32(SHP_HEADER_BYTES + 8 * index, at / 2);
    shx.setInt32(SHP_HEADER_BYTES + 8 * index + 4, words);
    shp.setInt32(at, index + 1);
    shp.setInt32(at + 4, words);
    const box = boxOf(paths);
    writePolygon(shp, at + 8, paths, box);
    at += 8 + 2 * words;
    return ringOf(box);
  });
  for (const view of [shp, shx]) writeHeader(view, frames.length > 0 ? boxOf(frames) : null);
  writeFileSync(path, '');
  const zip = new ZipWriter((piece) => appendFileSync(path, piece));
  // Coordinates hardly shrink, and deflating those of a detailed map would take longer than all the rest.
  zip.add(`${name}.shp`, new Uint8Array(shp.buffer), 0);
  zip.add(`${name}.shx`, new Uint8Array(shx.buffer));
  zip.add(`${name}.dbf`, writeDbf(polygons.map(({ attributes }) => attributes)));
  zip.add(`${name}.prj`, LAMBERT_II_PRJ);
  zip.add(`${name}.cpg`, 'UTF-8');
  zip.end();
}
