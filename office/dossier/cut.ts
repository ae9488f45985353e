// Cuts a survey's files to one canton. The shapes are those that the report read, already projected, filtered and mended.
import { matches, type Filter } from '../geo/attributes.ts';
import { cropLines } from '../geo/crop.ts';
import { communesAround, coverageNear, PLACES_MARGIN_M, placesWithin } from '../geo/places.ts';
import { grow, type Attributes, type Shape } from '../geo/shapes.ts';
import type { Finding } from '../report/annex.ts';
import { fiveCharacterCode } from '../results/canton-code.ts';
import { roadProperties } from '../roads/geojson.ts';
import { isCantonItself } from '../survey/communes.ts';
import { ON_ROAD_M } from '../survey/roads.ts';

export function cutBoundary({ site: { canton, zone } }: Finding): Shape[] {
  return [{ kind: 'area', paths: zone.rings, attributes: { code: canton.code, nom: canton.name } }];
}

/** The neighbours show that no commune is missing. They lose their names, or they would be taken for the canton's own. */
export async function cutCommunes({ site, geography, layers }: Finding): Promise<Shape[] | null> {
  if (!site.canton.communes) return null;
  const around = communesAround(await layers.open(site.canton.communes), site.zone);
  // Under the canton's code, its own outline is still known for what it is.
  const isOutline = isCantonItself(site, geography.communes);
  return around.flatMap(({ parts, own }) => {
    const attributes: Attributes = own
      ? { code: isOutline ? fiveCharacterCode(site.canton.code) : own.code, nom: own.name }
      : {};
    return parts.map((part) => ({ ...part, attributes }));
  });
}

export async function cutTownHalls({ site, layers }: Finding): Promise<Shape[] | null> {
  if (!site.canton.townHalls) return null;
  const places = placesWithin(await layers.open(site.canton.townHalls), grow(site.zone.box, PLACES_MARGIN_M));
  return places.map(({ x, y, code, name }) => ({
    kind: 'point',
    paths: [Float64Array.of(x, y)],
    attributes: { code, nom: name },
  }));
}

/** Only those that can bear on a figure: the drivable ones that a sample of the canton may lie on. */
export function cutRoads({ site, geography }: Finding): Shape[] | null {
  const box = grow(site.zone.box, 2 * ON_ROAD_M);
  return (
    geography.roads?.drivable.flatMap((road): Shape[] => {
      const paths = cropLines([road.path], box);
      return paths.length > 0 ? [{ kind: 'line', paths, attributes: roadProperties(road) }] : [];
    }) ?? null
  );
}

export interface CutMap {
  readonly shapes: readonly Shape[];
  /** It keeps every shape. It is the survey's word that another operator's polygons are meant. */
  readonly filter: Filter | undefined;
}

/** A white zone takes the coverage around it, without which the map would be refused as the wrong one. */
export async function cutMap({ site, geography, layers }: Finding): Promise<CutMap> {
  const { coverageMap } = site.canton;
  const shapes =
    geography.coverage.length > 0 ? geography.coverage : coverageNear(await layers.open(coverageMap), site.zone);
  const features = [...new Set(shapes.map(({ attributes }) => attributes))];
  const present = Object.entries(coverageMap.filter ?? {}).map(([field, values]): [string, Filter[string]] => [
    field,
    values.filter((value) => features.some((attributes) => matches(attributes, { [field]: [value] }))),
  ]);
  return { shapes, filter: present.length > 0 ? Object.fromEntries(present) : undefined };
}
