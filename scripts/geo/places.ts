import polylabel from 'polylabel';
import type { Point } from '../../agent/protocol/attempt.ts';
import { groupBy, maxBy } from '../../agent/protocol/lists.ts';
import { fieldsOf, textOf, valueOf } from './attributes.ts';
import type { Layer, LayerSpec } from './layer.ts';
import { signedArea, vertices, type Attributes, type Box, type Path } from './shapes.ts';

/** As in INSEE's, IGN's and OpenStreetMap's files. */
const NAME_FIELDS = [
  'nom',
  'name',
  'nom_com',
  'nom_comm',
  'nom_commune',
  'nom_officiel',
  'nom_chf',
  'libelle',
  'libgeo',
];
const CODE_FIELDS = ['code', 'code_insee', 'insee', 'insee_com', 'codgeo'];

export const nameFields = ({ nameField }: LayerSpec): string[] => (nameField ? [nameField] : NAME_FIELDS);
export const codeFields = ({ codeField }: LayerSpec): string[] => (codeField ? [codeField] : CODE_FIELDS);

export interface Commune {
  readonly name: string;
  readonly rings: readonly Path[];
}

/** Its name is empty where the file gives none. */
export interface Place extends Point {
  readonly name: string;
}

function nameOf(layer: Layer, attributes: Attributes, isRequired: boolean): string {
  const fields = nameFields(layer.spec);
  if (isRequired && valueOf(attributes, fields) === undefined) {
    throw layer.fault(
      `it has no field "${fields[0]}" for names. Name one of its fields for that: ${fieldsOf([attributes])}`,
    );
  }
  return textOf(attributes, fields) || textOf(attributes, codeFields(layer.spec));
}

export function communesWithin(layer: Layer, box: Box): Commune[] {
  return [...groupBy(layer.within(box, 'area'), ({ attributes }) => attributes)].map(([attributes, parts]) => ({
    name: nameOf(layer, attributes, true),
    rings: parts.flatMap(({ paths }) => paths),
  }));
}

export function placesWithin(layer: Layer, box: Box): Place[] {
  return layer.within(box, 'point').flatMap(({ paths, attributes }) => {
    const name = nameOf(layer, attributes, layer.spec.nameField !== undefined);
    return paths.flatMap(vertices).map(([x, y]) => ({ name, x, y }));
  });
}

/** The point of an area that is furthest from its edges, where its name reads best. */
export function heartOf(rings: readonly Path[]): Point {
  const largest = maxBy(rings, signedArea) ?? new Float64Array();
  const holes = rings.filter((ring) => signedArea(ring) < 0);
  const [x, y] = polylabel([largest, ...holes].map(vertices), Math.sqrt(Math.abs(signedArea(largest))) / 50 + 1);
  return { x, y };
}
