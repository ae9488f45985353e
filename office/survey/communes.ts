// Whether a file's communes are those of the canton, all of them. If not, a town hall could be missed unseen.
import { pointsAround, type Point } from '../point.ts';
import { cantonCode } from '../results/canton-code.ts';
import { textOf } from '../geo/attributes.ts';
import type { Layer } from '../geo/layer.ts';
import { communeCode, nameFields, type CommuneOfArea } from '../geo/places.ts';
import { areaOf, grow } from '../geo/shapes.ts';
import { Zone } from '../geo/zone.ts';
import type { Site } from './boundary.ts';
import { layerWarnings, type InputWarning } from './input-warnings.ts';

/** Limits from two sources lie up to this far apart. */
const STRAY_M = 300;
const PROBES = 2500;
/** A share of the canton, further than that from every commune, that is too large for a difference of drawing. */
const MISSING_SHARE = 0.005;
/** A file with no more than this share of other communes is the canton's own list, and not a wider area's. */
const OWN_LIST_SHARE = 0.25;

/** The boundary's own outline, given as its one commune, checks nothing. */
export function isCantonItself({ canton }: Site, communes: readonly CommuneOfArea[]): boolean {
  const isSameFile = canton.communes?.file === canton.boundary.file && canton.communes.layer === canton.boundary.layer;
  const code = communes[0]?.code ?? '';
  // Read as a commune's, the canton's four digits have been given a leading zero.
  const hasItsCode = cantonCode(code) === canton.code || code === communeCode(canton.code);
  return communes.length === 1 && (isSameFile || hasItsCode);
}

/** All of the file's communes count here: one that was merged since the canton was drawn may have only a corner in it. */
function lacksCommune(layer: Layer, zone: Zone): boolean {
  const given = new Zone(layer.within(grow(zone.box, STRAY_M), 'area').flatMap(({ paths }) => paths));
  const isFar = (probe: Point): boolean => !pointsAround(probe, STRAY_M).some((point) => given.contains(point));
  const probes = zone.grid(PROBES);
  return probes.filter(isFar).length > MISSING_SHARE * probes.length;
}

export function partialWarnings(layer: Layer, zone: Zone, communes: readonly CommuneOfArea[]): InputWarning[] {
  if (!lacksCommune(layer, zone)) return [];
  const share = (100 * areaOf(communes.flatMap(({ rings }) => rings))) / areaOf(zone.rings);
  return [{ kind: 'communes-partial', share }];
}

export function communesWarnings(layer: Layer, { zone }: Site, communes: readonly CommuneOfArea[]): InputWarning[] {
  const warnings = [...layerWarnings(layer), ...partialWarnings(layer, zone, communes)];
  const listed = new Set(layer.features().map((attributes) => textOf(attributes, nameFields(layer.spec))));
  const names = [...listed].filter((name) => name !== '' && !communes.some((commune) => commune.name === name));
  const isOwnList = !layer.spec.filter && names.length <= OWN_LIST_SHARE * communes.length;
  if (names.length > 0 && isOwnList) warnings.push({ kind: 'communes-outside', names });
  return warnings;
}
