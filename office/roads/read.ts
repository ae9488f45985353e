import { basename } from 'node:path';
import { InputError } from '../../config/input-error.ts';
import { bytesOnDisk } from '../geo/bytes.ts';
import type { Layer, Layers, LayerSpec } from '../geo/layer.ts';
import { grow, vertexCount, type Box } from '../geo/shapes.ts';
import { isOtherThanRoad, roadFieldsOf } from './fields.ts';
import { TURN_RULES_FIELD, turnRulesIn } from './geojson.ts';
import { isDrivable, type Road } from './road.ts';

/** The way from one valley of a canton to the next may leave it by this much. */
const AROUND_CANTON_M = 5000;
/** A smaller extract is read in a few seconds, and needs no progress line. */
const QUIET_UNDER_BYTES = 10 * 2 ** 20;

export interface RoadsWanted {
  /** In Lambert II étendu: see `boxForRoads`. */
  readonly box: Box;
  /** What the box is around, for a message, as "canton 4807 (Langogne)". */
  readonly place: string;
  /** Takes a line for each tenth of a large .osm.pbf. */
  readonly log?: ((line: string) => void) | undefined;
}

export const boxForRoads = (canton: Box): Box => grow(canton, AROUND_CANTON_M);

/** Null for any other kind of file. */
function sizeOfPbf(file: string): number | null {
  const bytes = bytesOnDisk(file, 'it');
  const isPbf = bytes.read(0, Math.min(16, bytes.size)).includes('\tOSMHeader');
  bytes.close();
  if (isPbf || !/\.pbf$/i.test(file)) return isPbf ? bytes.size : null;
  throw new InputError(`${file}: it is not an OpenStreetMap extract, or is cut short. Download it again.`);
}

async function roadsOfPbf(spec: LayerSpec, size: number, { box, place, log }: RoadsWanted): Promise<Road[]> {
  if (spec.filter ?? spec.layer ?? spec.crs) {
    throw new InputError(`${spec.file}: an .osm.pbf takes no filter, layer or crs. Name the file alone.`);
  }
  let tenthsSaid = 0;
  const { readPbfRoads } = await import('./pbf.ts');
  return readPbfRoads(spec.file, box, place, (share) => {
    if (size < QUIET_UNDER_BYTES || Math.floor(10 * share) <= tenthsSaid) return;
    tenthsSaid = Math.floor(10 * share);
    log?.(`Reading ${basename(spec.file)} for ${place}: ${10 * tenthsSaid} %`);
  });
}

export function roadsOfLayer(layer: Layer, { box, place }: RoadsWanted): Road[] {
  const lines = layer.within(box, 'line');
  if (lines.length === 0) throw layer.nothingNear('line', place);
  return lines.flatMap(({ paths, attributes }) => {
    if (isOtherThanRoad(attributes)) return [];
    const [fields, turnRules] = [roadFieldsOf(attributes), turnRulesIn(attributes)];
    if (!turnRules) throw layer.fault(`a road's ${TURN_RULES_FIELD} cannot be read. Empty that field`);
    return paths
      .filter((path) => vertexCount(path) > 1)
      .map((path, index) => ({ ...fields, path, turnRules: index === 0 ? turnRules : [] }));
  });
}

/** The ways in a box, of which at least one is drivable. Tracks and closed roads are among them: see `isDrivable`. */
export async function readRoads(spec: LayerSpec, layers: Layers, wanted: RoadsWanted): Promise<Road[]> {
  const size = sizeOfPbf(spec.file);
  const roads = size === null ? roadsOfLayer(await layers.open(spec), wanted) : await roadsOfPbf(spec, size, wanted);
  if (roads.some(isDrivable)) return roads;
  throw new InputError(
    `${spec.file}: near ${wanted.place} it has no road that a van may take, only tracks, paths or closed roads. Check that it is the layer of roads.`,
  );
}
