import { decodeText } from '../../config/text.ts';
import type { Bytes } from './bytes.ts';
import { crsNamed, WGS84 } from './crs.ts';
import { invalidJson, LongList, parseLongJson } from './long-json.ts';
import { NoRoom } from './scratch-file.ts';
import { storeInMemory, StoreOnDisk, type ShapeStore } from './shape-store.ts';
import { asRing, encloses, type Attributes, type Box, type Path } from './shapes.ts';
import { FormatError, type Source } from './source.ts';

const DEGREES: Box = { minX: -180, minY: -90, maxX: 180, maxY: 90 };

type Json = Readonly<Record<string, unknown>>;

const isObject = (value: unknown): value is Json => typeof value === 'object' && value !== null;

const isList = (value: unknown): value is unknown[] | LongList => Array.isArray(value) || value instanceof LongList;

// Checked by hand: a schema would copy each of a million vertices.
function listOf(value: unknown, what: string): unknown[] | LongList {
  if (isList(value)) return value;
  throw new FormatError(`its ${what} are not a list`);
}

function pathOf(value: unknown): Path {
  const positions = listOf(value, 'coordinates');
  const path = new Float64Array(2 * positions.length);
  let at = 0;
  for (const position of positions) {
    const [x, y] = listOf(position, 'coordinates');
    if (typeof x !== 'number' || typeof y !== 'number' || !Number.isFinite(x + y)) {
      throw new FormatError(`${JSON.stringify(position).slice(0, 60)} is not a pair of numbers`);
    }
    path[at++] = x;
    path[at++] = y;
  }
  return path;
}

function storeShapes(geometry: unknown, attributes: Attributes, store: ShapeStore): void {
  if (geometry === null) return;
  if (!isObject(geometry)) throw new FormatError('it has no geometry');
  const type = String(geometry.type);
  if (type === 'GeometryCollection') {
    for (const member of listOf(geometry.geometries, 'geometries')) storeShapes(member, attributes, store);
    return;
  }
  if (!/^(Multi)?(Polygon|LineString|Point)$/.test(type)) throw new FormatError(`"${type}" is no type of geometry`);
  const kind = type.endsWith('Point') ? 'point' : type.endsWith('LineString') ? 'line' : 'area';
  const parts = type.startsWith('Multi') ? listOf(geometry.coordinates, 'coordinates') : [geometry.coordinates];
  for (const part of parts) {
    store.startShape(kind, attributes);
    if (kind === 'area') {
      let rank = 0;
      for (const ring of listOf(part, 'rings')) store.addPath(asRing(pathOf(ring), rank++));
    } else store.addPath(pathOf(kind === 'point' ? [part] : part));
  }
}

function attributesOf(properties: unknown): Attributes {
  const entries = Object.entries(isList(properties) ? [...properties] : isObject(properties) ? properties : {});
  const isPlain = (value: unknown): value is Attributes[string] =>
    value === null || typeof value === 'string' || typeof value === 'number';
  return Object.fromEntries(entries.map(([field, value]) => [field, isPlain(value) ? value : JSON.stringify(value)]));
}

function parse(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(decodeText(bytes));
  } catch (error) {
    throw invalidJson((error as Error).message);
  }
}

/** geo.api.gouv.fr gives a list of communes, each with the geometries that were asked for among its fields. */
function* featuresOfGeoApi(communes: Iterable<unknown>): Generator<Json> {
  let hasGeometry = false;
  for (const commune of communes) {
    if (!isObject(commune)) continue;
    const { mairie, contour, centre, bbox, ...properties } = commune;
    for (const geometry of [mairie, contour].filter(isObject)) {
      hasGeometry = true;
      yield { type: 'Feature', properties, geometry };
    }
  }
  if (hasGeometry) return;
  throw new FormatError(
    'it is JSON, but not GeoJSON, and no commune in it has a "mairie" or a "contour". Ask geo.api.gouv.fr for fields=nom,code,mairie',
  );
}

function statedCrs({ crs }: Json): Source['crs'] {
  if (!isObject(crs)) return null;
  const { name, code } = isObject(crs.properties) ? crs.properties : ({} as Json);
  const stated = typeof name === 'string' ? name : JSON.stringify(code ?? crs);
  return crsNamed(stated) ?? { unsupported: stated };
}

function sourceOfFeatures(features: Iterable<unknown>, crs: Source['crs'], store: ShapeStore): Source {
  let number = 0;
  for (const feature of features) {
    number++;
    try {
      const isFeature = isObject(feature) && (feature.type === 'Feature' || 'geometry' in feature);
      if (isFeature) storeShapes(feature.geometry, attributesOf(feature.properties), store);
      else storeShapes(feature, {}, store);
    } catch (error) {
      const isOfFeature = error instanceof FormatError && !(error instanceof NoRoom);
      throw isOfFeature ? new FormatError(`feature ${number}: ${error.message}`) : error;
    }
  }
  return store.finish((box) => crs ?? (encloses(DEGREES, box) ? WGS84 : null));
}

export function sourceOfGeoJson(document: Json, store = storeInMemory()): Source {
  const features = document.type === 'FeatureCollection' ? listOf(document.features, 'features') : [document];
  return sourceOfFeatures(features, statedCrs(document), store);
}

function sourceOfJson(document: unknown, store: ShapeStore): Source {
  if (isObject(document) && typeof document.type === 'string' && !('mairie' in document))
    return sourceOfGeoJson(document, store);
  return sourceOfFeatures(featuresOfGeoApi(isList(document) ? document : [document]), null, store);
}

/** Quick, but takes about seven times the file's size in memory. */
export function openGeoJson(bytes: Uint8Array): Source {
  return sourceOfJson(parse(bytes), storeInMemory());
}

/** The same shapes, in little memory whatever the file's size. The file is not needed afterwards. */
export function streamGeoJson(bytes: Bytes, runBytes?: number): Source {
  const document = parseLongJson(bytes, runBytes);
  const store = new StoreOnDisk();
  try {
    return sourceOfJson(document, store);
  } catch (error) {
    store.close();
    throw error;
  }
}
