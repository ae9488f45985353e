import type { TownHall } from '../results/assess.ts';
import { cantonCode, fiveCharacterCode } from '../results/canton-code.ts';
import { folded, matches, textOf, valueOf, type Filter } from '../geo/attributes.ts';
import { dissolve } from '../geo/dissolve.ts';
import type { Layer, Layers } from '../geo/layer.ts';
import {
  codeFields,
  communesOf,
  coverageOf,
  nameFields,
  PLACES_MARGIN_M,
  placesWithin,
  type Commune,
} from '../geo/places.ts';
import { areaOf, grow, type Shape } from '../geo/shapes.ts';
import { windingAt, Zone } from '../geo/zone.ts';
import type { Canton } from './survey.ts';

/** Several areas that add up to more than this are a département's, not the communes of one canton. */
const MAX_UNFILTERED_KM2 = 2000;
const PICK_REMEDY = 'Pick it with a filter, as in boundary = { file = "…", filter = { code = "4807" } }';

/** A canton of the survey, with its boundary. */
export interface Site {
  readonly canton: Canton;
  readonly zone: Zone;
  /** The code that the boundary's file gives it, where that is another canton's. */
  readonly otherCode: string | null;
}

export interface Geography {
  /** The map's polygons in and around the canton. */
  readonly coverage: readonly Shape[];
  readonly covered: Zone;
  /** Cut at the canton's boundary. */
  readonly communes: readonly Commune[];
  readonly townHalls: readonly TownHall[] | null;
  /** Those that seem to be the canton's, yet lie outside its boundary, where no sample counts. */
  readonly townHallsOutside: readonly string[];
  /** A commune may have no town hall, but more often the file lacks it. */
  readonly withoutTownHall: readonly string[];
}

/** What picks the canton out of its boundary file, which may hold many cantons, or else the canton's communes. */
function boundaryFilter(layer: Layer, { code, name }: Canton): Filter | undefined {
  const { spec } = layer;
  const features = layer.features();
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

  const field = codeFields(spec).find((candidate) => valueOf(features[0] ?? {}, [candidate]) !== undefined);
  const codes = new Set(features.map((attributes) => textOf(attributes, field === undefined ? [] : [field])));
  if (field === undefined || codes.size === 1) return undefined;
  const filter = { [field]: [spellingIn(field)] };
  const own = features.find((attributes) => matches(attributes, filter));
  // "48007" may also be a commune's code: in five characters, the name must agree too.
  const mayBeCommunes = spellingIn(field) !== code && spec.codeField === undefined;
  if (own && (!mayBeCommunes || folded(textOf(own, nameFields(spec))) === folded(name))) return filter;
  if (!own && mayBeCommunes) return undefined;
  throw layer.fault(
    `it holds ${features.length} areas, and it is not clear which make canton ${code} (${name}). ${PICK_REMEDY}`,
  );
}

export async function loadSite(canton: Canton, layers: Layers): Promise<Site> {
  const layer = await layers.open(canton.boundary);
  const filter = boundaryFilter(layer, canton);
  const parts = layer.whole('area', filter);
  const rings = parts.flatMap(({ paths }) => paths);
  const features = new Set(parts.map(({ attributes }) => attributes)).size;
  if (!filter && features > 1 && areaOf(rings) > MAX_UNFILTERED_KM2 * 1e6) {
    throw layer.fault(`its ${features} areas together are too large to be canton ${canton.code}. ${PICK_REMEDY}`);
  }
  const zone = new Zone(dissolve(rings));
  if (zone.rings.length === 0) throw layer.fault(`the boundary of canton ${canton.code} encloses nothing`);
  const codes = new Set(parts.map(({ attributes }) => cantonCode(textOf(attributes, codeFields(layer.spec)))));
  const [stated = null] = features === 1 ? codes : [];
  return { canton, zone, otherCode: stated === canton.code ? null : stated };
}

const named = ({ canton }: Site): string => `canton ${canton.code} (${canton.name})`;

export async function loadGeography(site: Site, layers: Layers): Promise<Geography> {
  const { canton, zone } = site;
  const coverage = coverageOf(await layers.open(canton.coverageMap), zone, named(site));
  const covered = new Zone(coverage.flatMap(({ paths }) => paths));
  const communes = canton.communes ? communesOf(await layers.open(canton.communes), zone, named(site)) : [];
  if (!canton.townHalls)
    return { coverage, covered, communes, townHalls: null, townHallsOutside: [], withoutTownHall: [] };

  const layer = await layers.open(canton.townHalls);
  const places = placesWithin(layer, grow(zone.box, PLACES_MARGIN_M)).map(({ name, x, y }) => {
    const commune = communes.find(({ whole }) => windingAt(whole, x, y) !== 0);
    return { name: name || (commune?.name ?? `(${Math.round(x)}, ${Math.round(y)})`), x, y, commune };
  });
  const townHalls = places.filter((place) => zone.contains(place)).map(({ name, x, y }) => ({ name, x, y }));
  if (townHalls.length === 0) throw layer.nothingNear('point', named(site));
  const outside = places.filter((place) => !zone.contains(place) && (place.commune ?? communes.length === 0));
  const without = communes.filter((commune) => !places.some((place) => place.commune === commune));
  const names = (all: readonly { name: string }[]): string[] => all.map(({ name }) => name);
  return { coverage, covered, communes, townHalls, townHallsOutside: names(outside), withoutTownHall: names(without) };
}
