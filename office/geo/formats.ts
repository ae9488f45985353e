// Tells a file's format, by its first bytes where they say and else by its name, and opens it.
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { pathToFileURL } from 'node:url';
import { createGunzip } from 'node:zlib';
import { decodeText } from '../../config/text.ts';
import { bytesInMemory, bytesOnDisk, type Bytes } from './bytes.ts';
import { openGeoJson, streamGeoJson } from './geojson.ts';
import { ScratchFile } from './scratch-file.ts';
import { openShapefile, openZippedShapefile } from './shapefile.ts';
import { conversionCommand, FormatError, MAX_UNPACKED_BYTES, type Source } from './source.ts';
import { sizesInZip, unzipped } from './unzip.ts';

const START_BYTES = 1024;
const LIMIT = `${MAX_UNPACKED_BYTES / 2 ** 20} MiB`;
/** Up to this size, a GeoJSON file or what a gzip holds is kept in memory, and needs no temporary file. */
const IN_MEMORY_BYTES = 16 * 2 ** 20;
const PIECE_BYTES = 2 ** 16;

/** The formats that have no index, and are read from end to end. */
type Format = 'zip' | 'gzip' | 'json' | 'kml' | 'table';

function formatOf(name: string, start: Buffer): Format | null {
  if (start.toString('latin1', 0, 4) === 'PK\x03\x04' || /\.zip$/i.test(name)) return 'zip';
  if (start[0] === 0x1f && start[1] === 0x8b) return 'gzip';
  const text = decodeText(start);
  if (/^\s*(\{|\[\s*[{\]]|$)/.test(text) || /json$/i.test(name)) return 'json';
  if (/<kml\b/.test(text) || /\.kml$/i.test(name)) return 'kml';
  return /\.(csv|tsv|txt|xlsx?)$/i.test(name) ? 'table' : null;
}

const whole = (bytes: Bytes): Buffer => bytes.read(0, bytes.size);
const startOf = (bytes: Bytes): Buffer => bytes.read(0, Math.min(START_BYTES, bytes.size));

function* piecesOf(bytes: Bytes): Generator<Buffer> {
  for (let at = 0; at < bytes.size; at += PIECE_BYTES) yield bytes.read(at, Math.min(PIECE_BYTES, bytes.size - at));
}

async function gunzipped(bytes: Bytes): Promise<Bytes> {
  const held: Buffer[] = [];
  let file = null as ScratchFile | null;
  let size = 0;
  const keep = async (pieces: AsyncIterable<Buffer>): Promise<void> => {
    for await (const piece of pieces) {
      size += piece.length;
      if (size > MAX_UNPACKED_BYTES)
        throw new FormatError(`it unpacks to over ${LIMIT}. Unpack it, and convert it to a GeoPackage with ogr2ogr`);
      held.push(piece);
      if (size > IN_MEMORY_BYTES) for (const waiting of held.splice(0)) (file ??= new ScratchFile()).append(waiting);
    }
  };
  try {
    await pipeline(Readable.from(piecesOf(bytes)), createGunzip({ chunkSize: PIECE_BYTES }), keep);
  } catch (error) {
    file?.close();
    throw error;
  }
  return file ?? bytesInMemory('it', Buffer.concat(held));
}

/** A workbook and a KMZ are zips too. */
function openZip(bytes: Buffer, layer: string | undefined): Promise<Source> | Source {
  const sizes = sizesInZip(bytes);
  if (sizes.has('xl/workbook.xml')) return openAs('table', '', bytesInMemory('it', bytes), layer);
  const [only, ...others] = [...sizes.keys()].filter(
    (name) => /\.(shp|kml|geojson)$/i.test(name) && !name.startsWith('__MACOSX/'),
  );
  if (only === undefined || others.length > 0 || /\.shp$/i.test(only)) return openZippedShapefile(bytes, layer);
  if ((sizes.get(only) ?? 0) > MAX_UNPACKED_BYTES) throw new FormatError(`it unpacks to over ${LIMIT}. Unpack it`);
  const content = unzipped(bytes, [only])[0]?.[1] ?? new Uint8Array();
  return openUnpacked(only, bytesInMemory('it', content), layer);
}

async function openUnpacked(name: string, bytes: Bytes, layer: string | undefined): Promise<Source> {
  const format = formatOf(name, startOf(bytes));
  if (format !== null && format !== 'zip' && format !== 'gzip') return await openAs(format, name, bytes, layer);
  bytes.close();
  throw new FormatError('it is packed. Unpack it, and name the file inside');
}

/** Closes `bytes`. */
async function openAs(format: Format, name: string, bytes: Bytes, layer: string | undefined): Promise<Source> {
  try {
    switch (format) {
      case 'zip':
        return await openZip(whole(bytes), layer);
      case 'gzip':
        return await openUnpacked(name.replace(/\.gz$/i, ''), await gunzipped(bytes), layer);
      case 'json':
        return bytes.size > IN_MEMORY_BYTES ? streamGeoJson(bytes) : openGeoJson(whole(bytes));
      case 'kml':
        return (await import('./kml.ts')).openKml(whole(bytes));
      case 'table':
        return await (await import('./point-table.ts')).openPointTable(whole(bytes));
    }
  } finally {
    bytes.close();
  }
}

export async function openSource(file: string, layer: string | undefined): Promise<Source> {
  const bytes = bytesOnDisk(file, 'it');
  const start = startOf(bytes);
  const isShapefile = /\.(shp|shx|dbf|prj)$/i.test(file);
  const format = isShapefile ? null : formatOf(file, start);
  if (format && bytes.size > 0 && bytes.size <= MAX_UNPACKED_BYTES) return openAs(format, file, bytes, layer);
  bytes.close();
  if (start.toString('latin1', 0, 4) === '7z\xbc\xaf' || /\.7z$/i.test(file)) {
    throw new FormatError('it is a 7z archive. Unpack it (7z x FILE), and name the file inside');
  }
  if (bytes.size === 0) throw new FormatError('it is empty');
  if (start.toString('latin1', 0, 15) === 'SQLite format 3') {
    return (await import('./geopackage.ts')).openGeoPackage(pathToFileURL(file), layer);
  }
  if (isShapefile) return openShapefile(file);
  if (format === null) return (await import('./ogr2ogr.ts')).openThroughOgr2ogr(file, layer);
  const remedy =
    format === 'zip' || format === 'gzip'
      ? 'Unpack it, and name the file inside'
      : `Convert it with: ${conversionCommand(file)}`;
  throw new FormatError(`it is over the limit of ${LIMIT}. ${remedy}`);
}
