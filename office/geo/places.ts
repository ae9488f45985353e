import polylabel from 'polylabel';
import type { Point } from '../point.ts';
import { groupBy, maxBy } from '../lists.ts';
import { fieldsOf, textOf, valueOf, withCutNames } from './attributes.ts';
import { Clipper } from './clip.ts';
import { cropRings } from './crop.ts';
import type { Layer, LayerSpec } from './layer.ts';
import { EMPTY_RING_M2 } from './polygons.ts';
import {
  areaOf,
  encloses,
  grow,
  signedArea,
  vertices,
  type Attributes,
  type Box,
  type Path,
  type Shape,
} from './shapes.ts';
import type { Zone } from './zone.ts';

/** How far around an area its communes and their centres may reach. */
export const PLACES_MARGIN_M = 5000;

/** As in INSEE's, IGN's and OpenStreetMap's files. */
const NAME_FIELDS = withCutNames([
  'nom',
  'name',
  'nom_com',
  'nom_comm',
  'nom_commune',
  'nom_officiel',
  'nom_chf',
  'libelle',
  'libgeo',
  'commune',
  'nom de la commune',
  'nom commune',
  'libellé',
]);
const CODE_FIELDS = withCutNames([
  'code',
  'code_insee',
  'insee',
  'insee_com',
  'codgeo',
  'code insee',
  'code commune',
  'code_commune',
]);

export const nameFields = ({ nameField }: LayerSpec): string[] => (nameField ? [nameField] : NAME_FIELDS);
export const codeFields = ({ codeField }: LayerSpec): string[] => (codeField ? [codeField] : CODE_FIELDS);

export interface Commune {
  readonly name: string;
  readonly rings: readonly Path[];
}

/** One whose `rings` are cut at an area's edge. Its code is empty where the file gives none. */
export interface CommuneOfArea extends Commune {
  readonly code: string;
  readonly whole: readonly Path[];
}

/** Its name is empty where the file gives none. */
export interface Place extends Point {
  readonly name: string;
}

/** A spreadsheet makes 5106 or 5106.0 of "05106". */
export const communeCode = (typed: string): string =>
  typed
    .toUpperCase()
    .replace(/[.,]0+$/, '')
    .replace(/^\d{4}$/, '0$&');

const codeOf = ({ spec }: Layer, attributes: Attributes): string => communeCode(textOf(attributes, codeFields(spec)));

function nameOf(layer: Layer, attributes: Attributes, isRequired: boolean): string {
  const fields = nameFields(layer.spec);
  if (isRequired && valueOf(attributes, fields) === undefined) {
    throw layer.fault(
      `it has no field "${fields[0]}" for names. Name one of its fields for that: ${fieldsOf([attributes])}`,
    );
  }
  return textOf(attributes, fields) || textOf(attributes, codeFields(layer.spec));
}

const MAP_MARGIN_M = 200;
/** An area may be a white zone. With no coverage this far around it, the map is taken to be the wrong one. */
const MAP_NEAR_M = 10_000;

/** Those that show a map to be of the right region, though it may leave the area itself white. */
export const coverageNear = (layer: Layer, area: Zone): readonly Shape[] =>
  layer.within(grow(area.box, MAP_NEAR_M), 'area');

/** A coverage map's polygons in and around an area. */
export function coverageOf(layer: Layer, area: Zone, areaName: string): readonly Shape[] {
  const box = grow(area.box, MAP_MARGIN_M);
  // A layer gives more or less around a box, by its coordinate system. That must not change the map's date.
  const coverage = layer.within(box, 'area').filter(({ paths }) => areaOf(cropRings(paths, box)) > EMPTY_RING_M2);
  if (coverage.length > 0 || coverageNear(layer, area).length > 0) return coverage;
  throw layer.nothingNear('area', areaName);
}

export interface CommuneAround {
  readonly parts: readonly Shape[];
  /** Null for a neighbour. */
  readonly own: CommuneOfArea | null;
}

/** Those in an area and around it. A file may hold many more, and its limits may stray a little from the area's. */
export function communesAround(layer: Layer, area: Zone): CommuneAround[] {
  const [clipper, areaM2] = [new Clipper(area.rings), areaOf(area.rings)];
  // Some files have a feature for each part of a commune.
  const keyOf = ({ attributes }: Shape): unknown =>
    codeOf(layer, attributes) ? `${codeOf(layer, attributes)} ${nameOf(layer, attributes, false)}` : attributes;
  const features = groupBy(layer.within(grow(area.box, PLACES_MARGIN_M), 'area'), keyOf);
  return [...features.values()].map((parts) => {
    const attributes = parts[0]?.attributes ?? {};
    const whole = parts.flatMap(({ paths }) => paths);
    const rings = clipper.clip(whole);
    // The second case is that of a town shared between cantons.
    const belongs = areaOf(rings) > Math.min(areaOf(whole) / 2, areaM2 / 10);
    const own = belongs
      ? { name: nameOf(layer, attributes, true), code: codeOf(layer, attributes), rings, whole }
      : null;
    return { parts, own };
  });
}

/** Those of an area, cut at its edge. */
export function communesOf(layer: Layer, area: Zone, areaName: string): CommuneOfArea[] {
  const communes = communesAround(layer, area).flatMap(({ own }) => own ?? []);
  if (communes.length === 0) throw layer.nothingNear('area', areaName);
  return communes;
}

export function placesWithin(layer: Layer, box: Box): (Place & { readonly code: string })[] {
  const isInBox = ([x, y]: [number, number]): boolean => encloses(box, { minX: x, minY: y, maxX: x, maxY: y });
  return layer.within(box, 'point').flatMap(({ paths, attributes }) => {
    const name = nameOf(layer, attributes, layer.spec.nameField !== undefined);
    const points = paths.flatMap(vertices).filter(isInBox);
    return points.map(([x, y]) => ({ name, code: codeOf(layer, attributes), x, y }));
  });
}

/** The point of an area that is furthest from its edges, where its name reads best. */
export function heartOf(rings: readonly Path[]): Point {
  const largest = maxBy(rings, signedArea) ?? new Float64Array();
  const holes = rings.filter((ring) => signedArea(ring) < 0);
  const [x, y] = polylabel([largest, ...holes].map(vertices), Math.sqrt(Math.abs(signedArea(largest))) / 50 + 1);
  return { x, y };
}
