// Holds a dossier's survey to the dossier's own plain files, before any is opened. A survey file may otherwise name any
// path, and its format decides whether SQLite, a companion file or ogr2ogr comes into play.
import { readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { InputError } from '../../config/input-error.ts';
import { bytesOnDisk } from '../geo/bytes.ts';
import { LAMBERT_II } from '../geo/crs.ts';
import { openGeoJson } from '../geo/geojson.ts';
import { FRANCE, type LayerSpec } from '../geo/layer.ts';
import { boxOf, encloses, EVERYWHERE } from '../geo/shapes.ts';
import { FormatError } from '../geo/source.ts';
import type { Canton, Survey } from '../survey/survey.ts';
import { isShapesFile } from './layout.ts';

const REMEDY = 'A dossier is not made so. Ask for it again.';

function layersOf({ coverageMap, boundary, communes, townHalls, roads }: Canton): [key: string, spec: LayerSpec][] {
  const specs = { coverage_map: coverageMap, boundary, communes, town_halls: townHalls, roads };
  return Object.entries(specs).flatMap(([key, spec]): [string, LayerSpec][] => (spec ? [[key, spec]] : []));
}

/** Why a file is not as a dossier's shapes are, if so. */
function shapesFault(bytes: Buffer): string | null {
  // Readers tell a format by its first bytes, whatever its name.
  if (!/^\ufeff?\s*\{\s*"/.test(bytes.toString('utf8', 0, 64))) return 'it is not GeoJSON';
  try {
    const source = openGeoJson(bytes);
    if (source.crs !== LAMBERT_II) return 'it is not in Lambert II étendu';
    // A line is measured every 100 m, so one that ran to the stars would never end.
    const box = boxOf([...source.read(EVERYWHERE, () => true)].flatMap(({ paths }) => paths));
    return encloses(FRANCE, box) ? null : 'it has shapes outside France';
  } catch (error) {
    if (error instanceof RangeError) return 'it is nested too deeply';
    if (error instanceof FormatError) return error.message;
    throw error;
  }
}

/** Gives the names of the files that the surveys read. */
export function confineSurveys(surveys: readonly Survey[], folder: string, files: ReadonlySet<string>): Set<string> {
  const named = new Set<string>();
  for (const canton of surveys.flatMap(({ cantons }) => cantons)) {
    for (const [key, spec] of layersOf(canton)) {
      const name = relative(folder, spec.file).replaceAll(sep, '/');
      if (!files.has(name) || !isShapesFile(name)) {
        throw new InputError(`${canton.source}: ${key} names a file that is not among the dossier's own. ${REMEDY}`);
      }
      if (spec.crs !== undefined) throw new InputError(`${canton.source}: ${key} has a crs. ${REMEDY}`);
      named.add(name);
    }
  }
  for (const name of named) {
    const fault = shapesFault(readFileSync(join(folder, name)));
    if (fault !== null) throw new InputError(`${join(folder, name)}: ${fault}. ${REMEDY}`);
  }
  return named;
}

/** A gzip within the zip would escape the limit on the dossier's unpacked size. */
export function refusePackedRecords(path: string): void {
  const bytes = bytesOnDisk(path, 'it');
  const isGzip = bytes.size >= 2 && bytes.read(0, 2).readUInt16BE() === 0x1f8b;
  bytes.close();
  if (isGzip) throw new InputError(`${path}: it is packed a second time. ${REMEDY}`);
}
