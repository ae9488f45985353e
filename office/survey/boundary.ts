// Picks a canton out of its boundary file, which may hold it alone, many cantons, or communes.
import { cantonCode, fiveCharacterCode } from '../results/canton-code.ts';
import { folded, matches, textOf, valueOf, withCutNames, type Filter } from '../geo/attributes.ts';
import { dissolve } from '../geo/dissolve.ts';
import type { Layer, Layers } from '../geo/layer.ts';
import { codeFields, nameFields } from '../geo/places.ts';
import { areaOf, type Attributes } from '../geo/shapes.ts';
import { Zone } from '../geo/zone.ts';
import { layerWarnings, type InputWarning } from './input-warnings.ts';
import type { Canton } from './survey.ts';

/** Several areas that add up to more than this are a département's, not the communes of one canton. */
const MAX_UNFILTERED_KM2 = 2000;
const PICK_REMEDY = 'Pick it with a filter, as in boundary = { file = "…", filter = { code = "4807" } }';

/** IGN's files give a canton's number within its département. Others give its whole code under such a name. */
export const CANTON_FIELDS = withCutNames(['insee_can', 'code_cant', 'code_canton', 'code_can']);
export const DEPARTEMENT_FIELDS = ['insee_dep', 'code_dept', 'code_dep'];
/** A file with one of these is of communes. */
const COMMUNE_FIELDS = ['insee_com', 'code_com'];

/** A canton of the survey, with its boundary. */
export interface Site {
  readonly canton: Canton;
  readonly zone: Zone;
  readonly warnings: readonly InputWarning[];
}

const fieldAmong = (features: readonly Attributes[], fields: readonly string[]): string | undefined =>
  fields.find((field) => valueOf(features[0] ?? {}, [field]) !== undefined);

/** The canton that a feature says it is, or is part of, in fields that can mean nothing else. */
export function cantonOf(attributes: Attributes): string | null {
  const [number, departement] = [textOf(attributes, CANTON_FIELDS), textOf(attributes, DEPARTEMENT_FIELDS)];
  return cantonCode(/^\d\d?$/.test(number) ? departement.padStart(2, '0') + number.padStart(2, '0') : number);
}

function lacksCanton(layer: Layer, { code, name }: Canton, codes: Iterable<string | null>): Error {
  const held = [...new Set(codes)].filter(Boolean).sort();
  return layer.fault(
    `it holds several cantons (${held.slice(0, 6).join(', ')}${held.length > 6 ? ', …' : ''}), and none is ${code} (${name}). ` +
      `Check the code and the file's year. ${PICK_REMEDY}. If these are the canton's communes, name the same file as communes too`,
  );
}

/** By a canton's own fields. Null where the file has none, or is of communes that are all to be taken. */
function filterByCantonFields(layer: Layer, canton: Canton, isOfCommunes: boolean): Filter | null {
  const features = layer.features();
  const own = features.find((attributes) => cantonOf(attributes) === canton.code);
  if (own) {
    const fields = [CANTON_FIELDS, DEPARTEMENT_FIELDS].flatMap((names) => fieldAmong([own], names) ?? []);
    return Object.fromEntries(fields.map((field) => [field, [valueOf(own, [field]) ?? '']]));
  }
  const codes = new Set(features.flatMap((attributes) => cantonOf(attributes) ?? []));
  if (codes.size > 1 && !isOfCommunes) throw lacksCanton(layer, canton, codes);
  return null;
}

function boundaryFilter(layer: Layer, canton: Canton): Filter | undefined {
  const [{ spec }, { code, name }, features] = [layer, canton, layer.features()];
  // One spelling only, the file's: as a number, 05021 would also pick canton 5021.
  const spellingIn = (field: string): string =>
    features.some((attributes) => textOf(attributes, [field]).length === 5) ? fiveCharacterCode(code) : code;
  if (spec.filter) {
    const respelt = Object.entries(spec.filter).map(([field, values]): [string, Filter[string]] => [
      field,
      values.length === 1 ? values.map((value) => (cantonCode(value) === code ? spellingIn(field) : value)) : values,
    ]);
    return Object.fromEntries(respelt);
  }

  const isOfCommunes =
    fieldAmong(features, COMMUNE_FIELDS) !== undefined ||
    (canton.communes?.file === spec.file && canton.communes.layer === spec.layer);
  const namesOtherField = spec.codeField !== undefined && !CANTON_FIELDS.includes(spec.codeField.toLowerCase());
  const byCantonFields = namesOtherField ? null : filterByCantonFields(layer, canton, isOfCommunes);
  if (byCantonFields) return byCantonFields;

  const field = fieldAmong(features, codeFields(spec));
  const codes = new Set(features.map((attributes) => textOf(attributes, field === undefined ? [] : [field])));
  if (field === undefined || codes.size === 1) return undefined;
  const filter = { [field]: [spellingIn(field)] };
  const own = features.find((attributes) => matches(attributes, filter));
  // "48007" may also be a commune's code: in five characters, the name must agree too.
  const mayBeCommunes = spellingIn(field) !== code && spec.codeField === undefined;
  if (own && (!mayBeCommunes || folded(textOf(own, nameFields(spec))) === folded(name))) return filter;
  if (!own && mayBeCommunes) {
    // Communes are numbered into the hundreds, so those of a canton seldom all read as cantons.
    if (isOfCommunes || [...codes].some((typed) => typed !== '' && cantonCode(typed) === null)) return undefined;
    throw lacksCanton(layer, canton, codes);
  }
  throw layer.fault(
    `it holds ${features.length} areas, and it is not clear which make canton ${code} (${name}). ${PICK_REMEDY}`,
  );
}

/** What the features that were taken say against their being this canton. */
function doubtsAbout(
  layer: Layer,
  { code, name, communes }: Canton,
  taken: readonly Attributes[],
  wasPicked: boolean,
): InputWarning[] {
  const codeOf = (attributes: Attributes): string => textOf(attributes, codeFields(layer.spec));
  const stated = taken.flatMap(
    (attributes) => cantonOf(attributes) ?? (taken.length === 1 ? cantonCode(codeOf(attributes)) : null) ?? [],
  );
  if (stated[0] !== undefined && !stated.includes(code)) return [{ kind: 'boundary-code', code: stated[0] }];
  const names = [...new Set(taken.map((attributes) => textOf(attributes, nameFields(layer.spec))))].filter(Boolean);
  // A canton may be made of one commune, whose name it then has.
  const [only = ''] = taken.length === 1 && stated.length === 0 ? taken.map(codeOf) : [];
  if (/^\d[\dAB]\d{3}$/i.test(only) && !names.some((typed) => folded(name).startsWith(folded(typed)))) {
    return [{ kind: 'boundary-code', code: only }];
  }
  const isBlindUnion = !wasPicked && communes?.file !== layer.spec.file && names.length > 1 && !taken.some(codeOf);
  return isBlindUnion ? [{ kind: 'boundary-union', names }] : [];
}

export async function loadSite(canton: Canton, layers: Layers): Promise<Site> {
  const layer = await layers.open(canton.boundary);
  const filter = boundaryFilter(layer, canton);
  const parts = layer.whole('area', filter);
  const rings = parts.flatMap(({ paths }) => paths);
  const taken = [...new Set(parts.map(({ attributes }) => attributes))];
  if (!filter && taken.length > 1 && areaOf(rings) > MAX_UNFILTERED_KM2 * 1e6) {
    throw layer.fault(`its ${taken.length} areas together are too large to be canton ${canton.code}. ${PICK_REMEDY}`);
  }
  const zone = new Zone(dissolve(rings));
  if (zone.rings.length === 0) throw layer.fault(`the boundary of canton ${canton.code} encloses nothing`);
  return {
    canton,
    zone,
    warnings: [...doubtsAbout(layer, canton, taken, filter !== undefined), ...layerWarnings(layer, parts)],
  };
}
