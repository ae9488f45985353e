// What the published map shows (annex 1, 2), in Lambert II étendu.
import { groupBy } from '../lists.ts';
import { COVERED } from '../drawing/cartography.ts';
import type { Paint } from '../drawing/marks.ts';
import { textOf } from '../geo/attributes.ts';
import { clipAll } from '../geo/clip.ts';
import { dissolve } from '../geo/dissolve.ts';
import { Layers, type LayerSpec } from '../geo/layer.ts';
import { communesOf, placesWithin, type Commune, type Place } from '../geo/places.ts';
import { boxOf, grow, type Box, type Path, type Shape } from '../geo/shapes.ts';
import { Zone } from '../geo/zone.ts';
import { readCoverageMap } from '../survey/coverage-map.ts';
import { layerWarnings, type InputWarning } from '../survey/input-warnings.ts';

export interface MapLayers {
  readonly coverage: LayerSpec;
  readonly area: LayerSpec;
  readonly communes?: LayerSpec | undefined;
  readonly centres?: LayerSpec | undefined;
  readonly roads?: LayerSpec | undefined;
}

export interface Level {
  readonly words: string;
  readonly paint: Paint;
  /** Each with its box, so that a sheet need not go through the vertices of the whole area. */
  readonly rings: readonly { readonly ring: Path; readonly box: Box }[];
}

/** A layer that was not given is null. */
export interface Content {
  readonly area: Zone;
  /** Clipped to the area. */
  readonly coverage: readonly Shape[];
  /** The same polygons by colour, the weakest first. */
  readonly levels: readonly Level[];
  readonly communes: readonly Commune[] | null;
  readonly centres: readonly Place[] | null;
  readonly roads: readonly Path[] | null;
  /** The coverage's own. */
  readonly date: string | null;
  readonly warnings: readonly InputWarning[];
}

/** The values of `niveau` in the maps that operators publish today. */
const LEVELS = [
  { code: 'CL', words: 'Couverture limitée', paint: { fill: '#d9e9f8' } },
  { code: 'BC', words: 'Bonne couverture', paint: { fill: '#b0d1f0' } },
  { code: 'TBC', words: 'Très bonne couverture', paint: { fill: '#82b5e4' } },
];

const ROADS_MARGIN_M = 20_000;
const AREA = 'the area';

const ringsOf = (shapes: readonly Shape[]): Path[] => shapes.flatMap(({ paths }) => paths);

function levelsOf(coverage: readonly Shape[]): Level[] {
  const boxed = (shapes: readonly Shape[]): Level['rings'] =>
    ringsOf(shapes).map((ring) => ({ ring, box: boxOf([ring]) }));
  const byCode = groupBy(coverage, ({ attributes }) => textOf(attributes, ['niveau']).toUpperCase());
  const levels = LEVELS.filter(({ code }) => byCode.has(code));
  if (levels.length < Math.max(1, byCode.size))
    return [{ words: 'Zone couverte', paint: COVERED, rings: boxed(coverage) }];
  return levels.map(({ code, words, paint }) => ({ words, paint, rings: boxed(byCode.get(code) ?? []) }));
}

async function centresOf(layers: Layers, spec: LayerSpec, area: Zone): Promise<Place[]> {
  const layer = await layers.open(spec);
  const centres = placesWithin(layer, grow(area.box, 100)).filter((place) => area.contains(place));
  if (centres.length === 0) throw layer.nothingNear('point', AREA);
  return centres;
}

/** A canton may well have no priority road, but a file with none for miles around is the wrong one. */
async function roadsOf(layers: Layers, spec: LayerSpec, area: Zone): Promise<Path[]> {
  const layer = await layers.open(spec);
  const roads = ringsOf(layer.within(grow(area.box, ROADS_MARGIN_M), 'line'));
  if (roads.length === 0 && layer.within(grow(area.box, 5 * ROADS_MARGIN_M), 'line').length === 0) {
    throw layer.nothingNear('line', AREA);
  }
  return roads;
}

/** `operator` is spelt as in the records. */
export async function loadContent(specs: MapLayers, operator: string): Promise<Content> {
  const layers = new Layers();
  try {
    const outline = await layers.open(specs.area);
    const area = new Zone(dissolve(ringsOf(outline.whole('area'))));
    if (area.rings.length === 0) throw outline.fault('it encloses nothing');
    const map = readCoverageMap(await layers.open(specs.coverage), area, AREA, operator);
    const coverage = clipAll(map.shapes, area.rings);
    const warnings = [...map.warnings];
    for (const spec of [specs.area, specs.communes, specs.centres, specs.roads]) {
      if (spec) warnings.push(...layerWarnings(await layers.open(spec)));
    }
    return {
      area,
      coverage,
      levels: levelsOf(coverage),
      communes: specs.communes ? communesOf(await layers.open(specs.communes), area, AREA) : null,
      centres: specs.centres ? await centresOf(layers, specs.centres, area) : null,
      roads: specs.roads ? await roadsOf(layers, specs.roads, area) : null,
      date: map.date,
      warnings,
    };
  } finally {
    layers.close();
  }
}
