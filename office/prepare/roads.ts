// A canton's roads, from a download or from IGN's service, and whether they are the canton's.
import { accessSync } from 'node:fs';
import { fileError, InputError } from '../../config/input-error.ts';
import { pairs } from '../lists.ts';
import { distanceToSegmentM, straightM, type Point } from '../point.ts';
import { TOWN_HALL_REACH_M } from '../results/route.ts';
import type { LayerSpec, Layers } from '../geo/layer.ts';
import { vertices, type Path } from '../geo/shapes.ts';
import { NoSuchLayer } from '../geo/source.ts';
import { some } from '../report/english.ts';
import { boxForRoads, readRoads, roadsOfLayer } from '../roads/read.ts';
import { isDrivable, type Road } from '../roads/road.ts';
import type { Ign } from './ign.ts';
import type { Places, Territory } from './territory.ts';

/** In the downloads that have many layers: BD TOPO, ROUTE 500, Geofabrik's shapefiles and GDAL's OpenStreetMap. */
const ROAD_LAYERS = ['troncon_de_route', 'troncon_route', 'gis_osm_roads_free_1', 'lines'];

export interface RoadSource {
  /** Its address or its path. */
  readonly name: string;
  roadsOf(territory: Territory): Promise<Road[]>;
}

async function specOf(file: string, layers: Layers): Promise<LayerSpec> {
  try {
    accessSync(file);
  } catch (error) {
    throw fileError(file, error);
  }
  for (const layer of /\.(gpkg|zip)$/i.test(file) ? ROAD_LAYERS : []) {
    try {
      return (await layers.open({ file, layer })).spec;
    } catch (error) {
      if (!((error as Error).cause instanceof NoSuchLayer)) throw error;
    }
  }
  return { file };
}

export async function roadsFromFile(file: string, layers: Layers, log: (line: string) => void): Promise<RoadSource> {
  const spec = await specOf(file, layers);
  return {
    name: file,
    roadsOf: ({ zone, title }) => readRoads(spec, layers, { box: boxForRoads(zone.box), place: title, log }),
  };
}

export function roadsFromIgn(ign: Ign): RoadSource {
  return {
    name: ign.name,
    async roadsOf({ canton, zone, title }) {
      const box = boxForRoads(zone.box);
      return roadsOfLayer(await ign.roads(canton, box), { box, place: title });
    },
  };
}

export interface RoadFinding {
  /** Of those that a van may take, inside the canton. */
  readonly km: number;
  readonly warnings: readonly string[];
}

const pointsOf = (path: Path): Point[] => vertices(path).map(([x, y]) => ({ x, y }));

/** A neighbouring département's file reaches into the canton's surroundings, so reading it is no proof that it fits. */
export function checkRoads(
  source: string,
  roads: readonly Road[],
  { zone, title }: Territory,
  { townHalls }: Places,
): RoadFinding {
  const steps = roads.filter(isDrivable).flatMap(({ path }) => pairs(pointsOf(path)));
  let km = 0;
  for (const [from, to] of steps) {
    const isInside = zone.contains({ x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 });
    if (isInside) km += straightM([from, to]) / 1000;
  }
  if (km === 0) {
    throw new InputError(
      `${source}: it has no road that a van may take inside ${title}. Check that it is the right département's or region's.`,
    );
  }
  const isReached = (place: Point): boolean =>
    steps.some((step) => distanceToSegmentM(place, step) <= TOWN_HALL_REACH_M);
  const names = townHalls
    .filter(({ paths }) => !paths.flatMap(pointsOf).some(isReached))
    .map(({ attributes }) => String(attributes.nom));
  const warning =
    `No road that a van may take comes within ${TOWN_HALL_REACH_M} m of the town hall of: ${some(names)}. ` +
    `Check that ${source} covers the whole canton.`;
  return { km, warnings: names.length > 0 ? [warning] : [] };
}
