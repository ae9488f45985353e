import Database from 'libsql';
import { crsNamed } from './crs.ts';
import type { Attributes, Box, Shape } from './shapes.ts';
import { FormatError, NoSuchLayer, systemOfWkt, type Source } from './source.ts';
import { readWkb } from './wkb.ts';

interface LayerRow {
  readonly name: string;
  readonly geometry: string;
  readonly srsId: number;
  readonly identifier: string | null;
  readonly wkt: string | null;
}

const LAYERS = `
  SELECT table_name AS name, column_name AS geometry, srs_id AS srsId,
         organization || ':' || organization_coordsys_id AS identifier, definition AS wkt
  FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) ORDER BY table_name`;

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

function chooseLayer(layers: readonly LayerRow[], name: string | undefined): LayerRow {
  const named = layers.filter((layer) => name === undefined || layer.name.toLowerCase() === name.toLowerCase());
  if (named[0] && named.length === 1) return named[0];
  if (layers.length === 0) throw new FormatError('it has no layer of shapes');
  const remedy = `Name one of: ${layers.map((layer) => layer.name).join(', ')}`;
  if (name === undefined) throw new FormatError(`it has several layers. ${remedy}`);
  throw new NoSuchLayer(`it has no layer "${name}". ${remedy}`);
}

function crsOf({ srsId, identifier, wkt }: LayerRow): Source['crs'] {
  if (srsId <= 0 || wkt === null) return null;
  return crsNamed(identifier ?? '') ?? (/^\s*(undefined|(LOCAL_CS|ENGCRS)\[)/i.test(wkt) ? null : systemOfWkt(wkt));
}

const ENVELOPE_BYTES = [0, 32, 48, 48, 64];

function shapesOf(blob: ArrayBuffer | Uint8Array, box: Box, attributes: Attributes): Shape[] {
  const view = ArrayBuffer.isView(blob) ? new DataView(blob.buffer, blob.byteOffset, blob.length) : new DataView(blob);
  const envelopeBytes = ENVELOPE_BYTES[(view.getUint8(3) >> 1) & 7];
  if (view.getUint16(0) !== 0x4750 || envelopeBytes === undefined) throw new FormatError('a geometry is damaged');
  return readWkb(view, 8 + envelopeBytes, box, attributes);
}

function sourceOf(db: Database.Database, layerName: string | undefined): Source {
  const has = (table: string): boolean =>
    db.prepare('SELECT 1 FROM sqlite_master WHERE name = ?').all(table).length > 0;
  if (!has('gpkg_geometry_columns')) throw new FormatError('it is an SQLite database, but not a GeoPackage');
  const layer = chooseLayer(db.prepare(LAYERS).all() as LayerRow[], layerName);
  const table = quoted(layer.name);
  const columns = db.prepare(`PRAGMA table_info(${table})`).all() as { name: string; type: string; pk: number }[];
  const key = quoted(columns.find(({ pk }) => pk > 0)?.name ?? 'rowid');
  const fields = columns
    .filter(({ name, type, pk }) => pk === 0 && name !== layer.geometry && !/BLOB/i.test(type))
    .map(({ name }) => name);

  const rtree = `rtree_${layer.name}_${layer.geometry}`;
  const isIndexed = has(rtree);
  const inBox = `WHERE ${key} IN (SELECT id FROM ${quoted(rtree)} WHERE maxx >= ? AND minx <= ? AND maxy >= ? AND miny <= ?)`;
  const features = db.prepare(`SELECT ${[key, ...fields.map(quoted)].join()} FROM ${table} ${isIndexed ? inBox : ''}`);
  const geometry = db.prepare(`SELECT ${quoted(layer.geometry)} AS blob FROM ${table} WHERE ${key} = ?`);

  return {
    crs: crsOf(layer),
    *read(box, isWanted) {
      const limits = [box.minX, box.maxX, box.minY, box.maxY].map((limit) => Math.max(-1e30, Math.min(1e30, limit)));
      for (const [id, ...values] of features.raw().all(isIndexed ? limits : []) as Attributes[string][][]) {
        const attributes = Object.fromEntries(fields.map((field, index) => [field, values[index] ?? null]));
        // A feature may be a whole département: its geometry is fetched only once it is known to be wanted.
        if (!isWanted(attributes)) continue;
        const row = geometry.get([id]) as { blob: ArrayBuffer | Uint8Array | null } | undefined;
        if (row?.blob) yield* shapesOf(row.blob, box, attributes);
      }
    },
    close: () => void db.close(),
  };
}

export function openGeoPackage(url: URL, layerName: string | undefined): Source {
  // libsql ignores its `readonly` option, but passes a URI on to SQLite.
  const db = new Database(`${url.href}?mode=ro`);
  try {
    return sourceOf(db, layerName);
  } catch (error) {
    db.close();
    throw error;
  }
}
