// What a coverage map says of itself: whose it is, and of what day.
import * as z from 'zod';
import { knownOperator, OPERATORS } from '../../config/operators.ts';
import { folded, textOf, withCutNames, type Filter } from '../geo/attributes.ts';
import type { Layer } from '../geo/layer.ts';
import { coverageOf } from '../geo/places.ts';
import type { Attributes, Shape } from '../geo/shapes.ts';
import type { Zone } from '../geo/zone.ts';
import { layerWarnings, type InputWarning } from './input-warnings.ts';

/** As in ARCEP's files. The operator that sells the service comes first: another may own the masts. */
const OPERATOR_FIELDS = withCutNames(['operateur_commercial', 'operateur', 'opérateur', 'operator']);
const DATE_FIELDS = ['date', 'date_maj', 'date_carte', 'millesime'];
/** Folded. A map may draw its white zones too. */
const SAYS_UNCOVERED = /^((pasde|absencede|aucune|sans)couverture|(zone)?noncouverte?|zoneblanche)$/;
/** ARCEP's tags. */
const TAGS = new Map([
  ['of', 'orange'],
  ['sfr0', 'sfr'],
  ['bouy', 'bouygues'],
  ['bytel', 'bouygues'],
]);

export interface CoverageMap {
  /** Its polygons in and around the area. */
  readonly shapes: readonly Shape[];
  /** The latest day that they give. */
  readonly date: string | null;
  readonly warnings: readonly InputWarning[];
}

/** From a name, a tag or a network code. Null if it is none of a known operator's. */
export function operatorNamed(typed: string): string | null {
  const text = folded(typed);
  const [key] = Object.entries(OPERATORS).find(([name, { plmns }]) => text.startsWith(name) || text === plmns[0]) ?? [];
  return key ?? TAGS.get(text) ?? null;
}

/** From 2027-03-31, 2027/03/31, 31/03/2027 or a shapefile's 20270331, with or without a time. A quarter gives its last day. */
function dayOf(typed: string): string | null {
  const [, year, quarter] = /^(\d{4})\W?_?T([1-4])$/i.exec(typed) ?? [];
  if (year) return new Date(Date.UTC(Number(year), 3 * Number(quarter), 0)).toISOString().slice(0, 10);
  const parts = typed
    .replace(/[ T].*$/, '')
    .replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3')
    .split(/[-/.]/);
  const inOrder = parts[0]?.length === 4 ? parts : parts.reverse();
  return z.iso.date().safeParse(inOrder.map((part) => part.padStart(2, '0')).join('-')).data ?? null;
}

/** The field that names operators, with its values that are this operator's and those that are another's. */
function operatorsStated(
  features: readonly Attributes[],
  operator: string,
): { field: string; own: string[]; others: string[] } | null {
  const field = OPERATOR_FIELDS.find((name) =>
    features.some((attributes) => operatorNamed(textOf(attributes, [name]))),
  );
  if (field === undefined) return null;
  const values = [...new Set(features.map((attributes) => textOf(attributes, [field])))];
  return {
    field,
    own: values.filter((typed) => operatorNamed(typed) === operator),
    others: values.filter((typed) => (operatorNamed(typed) ?? operator) !== operator),
  };
}

/** The filter that keeps an operator's polygons, if the file holds both those and others'. */
export function ownPolygons(layer: Layer, operator: string): Filter | undefined {
  const stated = operatorsStated(layer.featuresDistinctIn(OPERATOR_FIELDS), operator);
  return stated?.own.length && stated.others.length > 0 ? { [stated.field]: stated.own } : undefined;
}

/** Refuses another operator's polygons, unless they were asked for or the audited operator has no network of its own. */
function checkOperator(layer: Layer, features: readonly Attributes[], operator: string): InputWarning[] {
  const stated = operatorsStated(features, operator);
  if (!stated?.others.length) return [];
  const { field, others } = stated;
  const isAskedFor = Object.keys(layer.spec.filter ?? {}).some((name) => folded(name) === folded(field));
  if (isAskedFor || !knownOperator(operator)) return [{ kind: 'map-operator', names: others }];
  const [own] = stated.own;
  throw layer.fault(
    `its field ${field} says ${others.join(', ')}, and the operator is ${operator}. ` +
      (own === undefined
        ? `Give that operator's map. If this one is meant, say so with a filter on ${field}`
        : `Keep that operator's polygons with a filter: ${field} = ${JSON.stringify(own)}`),
  );
}

function uncoveredAmong(features: readonly Attributes[]): InputWarning[] {
  const values = new Set(features.flatMap((attributes) => Object.values(attributes)));
  const names = [...values].map(String).filter((typed) => SAYS_UNCOVERED.test(folded(typed)));
  return names.length > 0 ? [{ kind: 'map-uncovered', names }] : [];
}

/** `operator` is spelt as in the records. */
export function readCoverageMap(layer: Layer, area: Zone, areaName: string, operator: string): CoverageMap {
  const shapes = coverageOf(layer, area, areaName);
  const features = [...new Set(shapes.map(({ attributes }) => attributes))];
  const typedDates = new Set(features.map((attributes) => textOf(attributes, DATE_FIELDS)));
  const dates = [...new Set([...typedDates].flatMap((typed) => dayOf(typed) ?? []))].sort();
  const mixed: InputWarning[] = dates.length > 1 ? [{ kind: 'map-dates', names: dates }] : [];
  return {
    shapes,
    date: dates.at(-1) ?? null,
    warnings: [
      ...checkOperator(layer, features, operator),
      ...mixed,
      ...uncoveredAmong(features),
      ...layerWarnings(layer, shapes),
    ],
  };
}
