// A canton's boundary, communes and town halls, cut out of an atlas.
import { valueOf } from '../geo/attributes.ts';
import { dissolve } from '../geo/dissolve.ts';
import type { Layer } from '../geo/layer.ts';
import { codeFields, communeCode, communesOf, PLACES_MARGIN_M, type CommuneOfArea } from '../geo/places.ts';
import { grow, xAt, yAt, type Shape } from '../geo/shapes.ts';
import { windingAt, Zone } from '../geo/zone.ts';
import { cantonTitle } from '../results/canton-code.ts';
import { partialWarnings } from '../survey/communes.ts';
import type { InputWarning } from '../survey/input-warnings.ts';
import type { Atlas, KnownCanton } from './atlas.ts';

export interface Territory {
  readonly canton: KnownCanton;
  /** As messages name it. */
  readonly title: string;
  readonly zone: Zone;
}

export interface Places {
  /** Each with a `code` and a `nom`, as are the town halls. */
  readonly communes: readonly Shape[];
  readonly townHalls: readonly Shape[];
  /** The communes' codes, or else their names. */
  readonly withoutTownHall: readonly string[];
  readonly warnings: readonly InputWarning[];
}

export async function territoryOf(atlas: Atlas, canton: KnownCanton): Promise<Territory> {
  const layer = await atlas.boundary(canton);
  const zone = new Zone(dissolve(layer.whole('area', canton.filter).flatMap(({ paths }) => paths)));
  if (zone.rings.length === 0) throw layer.fault(`the boundary of canton ${canton.code} encloses nothing`);
  return { canton, title: cantonTitle(canton), zone };
}

/** By the code that it gives. Edition 3 of ADMIN EXPRESS gives none, so there by where it lies. */
function isTownHallOf(commune: CommuneOfArea, { attributes, paths: [point] }: Shape, layer: Layer): boolean {
  const code = valueOf(attributes, ['code_insee_de_la_commune', ...codeFields(layer.spec)]);
  if (code && commune.code) return communeCode(String(code)) === commune.code;
  return point !== undefined && windingAt(commune.whole, xAt(point, 0), yAt(point, 0)) !== 0;
}

export async function placesOf(atlas: Atlas, { canton, title, zone }: Territory): Promise<Places> {
  const limits = await atlas.communes(canton, zone.box);
  const communes = communesOf(limits, zone, title);
  const around = grow(zone.box, PLACES_MARGIN_M);
  const layer = await atlas.townHalls(canton, around);
  const points = layer.within(around, 'point');
  const visits = communes.map((commune) => ({
    commune,
    attributes: { code: commune.code, nom: commune.name },
    own: points.filter((point) => isTownHallOf(commune, point, layer)),
  }));
  if (visits.every(({ own }) => own.length === 0)) throw layer.nothingNear('point', title);

  const lacking = visits.filter(({ own }) => own.length === 0).map(({ commune }) => commune);
  return {
    communes: visits.map(({ commune, attributes }) => ({ kind: 'area', paths: commune.whole, attributes })),
    townHalls: visits.flatMap(({ own, attributes }) => own.map((point) => ({ ...point, attributes }))),
    withoutTownHall: lacking.map(({ code, name }) => code || name),
    warnings: [
      ...partialWarnings(limits, zone, communes),
      ...(lacking.length > 0 ? [{ kind: 'no-town-hall', names: lacking.map(({ name }) => name) } as const] : []),
    ],
  };
}
