// Tells a file's format, by its first bytes where they say and else by its name, and opens it.
import { pathToFileURL } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { unzipSync } from 'fflate';
import { decodeText } from '../../config/text.ts';
import { bytesOnDisk, readWhole } from './bytes.ts';
import { openGeoJson } from './geojson.ts';
import { openShapefile, openZippedShapefile } from './shapefile.ts';
import { conversionCommand, FormatError, MAX_UNPACKED_BYTES, type Source } from './source.ts';

const START_BYTES = 1024;
const LIMIT = `${MAX_UNPACKED_BYTES / 2 ** 20} MiB`;

/** The formats that are read whole. */
type Format = 'zip' | 'gzip' | 'json' | 'kml' | 'table';

function formatOf(name: string, start: Buffer): Format | null {
  if (start.toString('latin1', 0, 4) === 'PK\x03\x04' || /\.zip$/i.test(name)) return 'zip';
  if (start[0] === 0x1f && start[1] === 0x8b) return 'gzip';
  const text = decodeText(start);
  if (/^\s*(\{|\[\s*[{\]]|$)/.test(text) || /json$/i.test(name)) return 'json';
  if (/<kml\b/.test(text) || /\.kml$/i.test(name)) return 'kml';
  return /\.(csv|tsv|txt|xlsx?)$/i.test(name) ? 'table' : null;
}

function gunzipped(bytes: Buffer): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_UNPACKED_BYTES });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_BUFFER_TOO_LARGE') throw error;
    throw new FormatError(`it unpacks to over ${LIMIT}. Unpack it, and convert it to a GeoPackage with ogr2ogr`);
  }
}

/** A workbook and a KMZ are zips too. */
function openZip(bytes: Buffer, layer: string | undefined): Promise<Source> | Source {
  const sizes = new Map<string, number>();
  unzipSync(bytes, { filter: ({ name, originalSize }) => !sizes.set(name, originalSize) });
  if (sizes.has('xl/workbook.xml')) return openInMemory('table', '', bytes, layer);
  const [only, ...others] = [...sizes.keys()].filter(
    (name) => /\.(shp|kml|geojson)$/i.test(name) && !name.startsWith('__MACOSX/'),
  );
  if (only === undefined || others.length > 0 || /\.shp$/i.test(only)) return openZippedShapefile(bytes, layer);
  if ((sizes.get(only) ?? 0) > MAX_UNPACKED_BYTES) throw new FormatError(`it unpacks to over ${LIMIT}. Unpack it`);
  const [content = new Uint8Array()] = Object.values(unzipSync(bytes, { filter: ({ name }) => name === only }));
  return openUnpacked(only, Buffer.from(content.buffer, content.byteOffset, content.length), layer);
}

function openUnpacked(name: string, bytes: Buffer, layer: string | undefined): Promise<Source> {
  const format = formatOf(name, bytes.subarray(0, START_BYTES));
  if (format === null || format === 'zip' || format === 'gzip')
    throw new FormatError('it is packed. Unpack it, and name the file inside');
  return openInMemory(format, name, bytes, layer);
}

async function openInMemory(format: Format, name: string, bytes: Buffer, layer: string | undefined): Promise<Source> {
  switch (format) {
    case 'zip':
      return openZip(bytes, layer);
    case 'gzip':
      return openUnpacked(name.replace(/\.gz$/i, ''), gunzipped(bytes), layer);
    case 'json':
      return openGeoJson(bytes);
    case 'kml':
      return (await import('./kml.ts')).openKml(bytes);
    case 'table':
      return (await import('./point-table.ts')).openPointTable(bytes);
  }
}

export async function openSource(file: string, layer: string | undefined): Promise<Source> {
  const bytes = bytesOnDisk(file, 'it');
  const start = bytes.read(0, Math.min(START_BYTES, bytes.size));
  const isShapefile = /\.(shp|shx|dbf|prj)$/i.test(file);
  const format = isShapefile ? null : formatOf(file, start);
  if (format && bytes.size > 0 && bytes.size <= MAX_UNPACKED_BYTES)
    return openInMemory(format, file, readWhole(bytes), layer);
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
