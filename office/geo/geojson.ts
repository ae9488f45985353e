import { decodeText } from '../../config/text.ts';
import { crsNamed, WGS84 } from './crs.ts';
import { asPolygon, boxOf, encloses, type Attributes, type Path, type Shape } from './shapes.ts';
import { FormatError, sourceInMemory, type Source } from './source.ts';

type Json = Readonly<Record<string, unknown>>;

const isObject = (value: unknown): value is Json => typeof value === 'object' && value !== null;

// Checked by hand: a schema would copy each of a million vertices.
function listOf(value: unknown, what: string): unknown[] {
  if (Array.isArray(value)) return value;
  throw new FormatError(`its ${what} are not a list`);
}

function pathOf(value: unknown): Path {
  const positions = listOf(value, 'coordinates');
  const path = new Float64Array(2 * positions.length);
  positions.forEach((position, vertex) => {
    const pair = listOf(position, 'coordinates');
    const x = pair[0];
    const y = pair[1];
    if (typeof x !== 'number' || typeof y !== 'number' || !Number.isFinite(x + y)) {
      throw new FormatError(`${JSON.stringify(position).slice(0, 60)} is not a pair of numbers`);
    }
    path[2 * vertex] = x;
    path[2 * vertex + 1] = y;
  });
  return path;
}

function shapesOf(geometry: unknown, attributes: Attributes): Shape[] {
  if (geometry === null) return [];
  if (!isObject(geometry)) throw new FormatError('it has no geometry');
  const type = String(geometry.type);
  if (type === 'GeometryCollection') {
    return listOf(geometry.geometries, 'geometries').flatMap((member) => shapesOf(member, attributes));
  }
  if (!/^(Multi)?(Polygon|LineString|Point)$/.test(type)) throw new FormatError(`"${type}" is no type of geometry`);
  const parts = type.startsWith('Multi') ? listOf(geometry.coordinates, 'coordinates') : [geometry.coordinates];
  return parts.map((part): Shape => {
    if (type.endsWith('Point')) return { kind: 'point', paths: [pathOf([part])], attributes };
    if (type.endsWith('LineString')) return { kind: 'line', paths: [pathOf(part)], attributes };
    return { kind: 'area', paths: asPolygon(listOf(part, 'rings').map(pathOf)), attributes };
  });
}

function attributesOf(properties: unknown): Attributes {
  const entries = Object.entries(isObject(properties) ? properties : {});
  const isPlain = (value: unknown): value is Attributes[string] =>
    value === null || typeof value === 'string' || typeof value === 'number';
  return Object.fromEntries(entries.map(([field, value]) => [field, isPlain(value) ? value : JSON.stringify(value)]));
}

function parse(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(decodeText(bytes));
  } catch (error) {
    throw new FormatError(`it is not valid JSON (${(error as Error).message.replace(/\s+/g, ' ').slice(0, 120)})`);
  }
}

/** geo.api.gouv.fr gives a list of communes, each with the geometries that were asked for among its fields. */
function featuresOfGeoApi(communes: readonly unknown[]): Json[] {
  const features = communes
    .filter(isObject)
    .flatMap(({ mairie, contour, centre, bbox, ...properties }) =>
      [mairie, contour].filter(isObject).map((geometry) => ({ type: 'Feature', properties, geometry })),
    );
  if (features.length > 0) return features;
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

export function sourceOfGeoJson(document: Json): Source {
  const features = document.type === 'FeatureCollection' ? listOf(document.features, 'features') : [document];
  const shapes = features.flatMap((feature, index) => {
    try {
      const isFeature = isObject(feature) && (feature.type === 'Feature' || 'geometry' in feature);
      return isFeature ? shapesOf(feature.geometry, attributesOf(feature.properties)) : shapesOf(feature, {});
    } catch (error) {
      throw error instanceof FormatError ? new FormatError(`feature ${index + 1}: ${error.message}`) : error;
    }
  });
  const inDegrees = encloses(
    { minX: -180, minY: -90, maxX: 180, maxY: 90 },
    boxOf(shapes.flatMap(({ paths }) => paths)),
  );
  return sourceInMemory(shapes, statedCrs(document) ?? (inDegrees ? WGS84 : null));
}

export function openGeoJson(bytes: Uint8Array): Source {
  const document = parse(bytes);
  if (isObject(document) && typeof document.type === 'string' && !('mairie' in document))
    return sourceOfGeoJson(document);
  return sourceOfGeoJson({ type: 'FeatureCollection', features: featuresOfGeoApi([document].flat()) });
}
