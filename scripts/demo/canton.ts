import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { contours } from 'd3-contour';
import type { Geometry } from 'geojson';
import { positionOf, SIDE_M, type Point } from '../../hal/sim/landscape.ts';
import type { World } from '../../hal/sim/world.ts';

// In Lozère, where no canton has this number.
export const CANTON = { code: '4890', name: 'Valsimule' };
/** The made-up operator's map is an honest one: it claims the places where its level is comfortably usable. */
export const CLAIMED_DBM = -96;

const GRID_M = 100;
const MARGIN_M = 2_000;

const SURVEY = `# A made-up canton. The radio behind its records is simulated.
contractor = "Démonstration (radio simulée)"
operator = "orange"
coverage_map = "orange.geojson"

[[canton]]
code = "${CANTON.code}"
name = "${CANTON.name}"
boundary = "canton.geojson"
communes = "communes.geojson"
town_halls = "mairies.geojson"
roads = "routes.geojson"
`;

function coordinates(point: Point): number[] {
  const { lon, lat } = positionOf(point);
  return [Number(lon.toFixed(6)), Number(lat.toFixed(6))];
}

const polygon = (outline: readonly Point[]): Geometry => ({
  type: 'Polygon',
  coordinates: [[...outline, ...outline.slice(0, 1)].map(coordinates)],
});

function claimedZone({ field }: World): Geometry {
  const size = (SIDE_M + 2 * MARGIN_M) / GRID_M;
  const pointAt = ([column = 0, row = 0]: number[]): Point => ({
    x: column * GRID_M - MARGIN_M,
    y: row * GRID_M - MARGIN_M,
  });
  const levels = Array.from({ length: size * size }, (_, at) =>
    field.bestDbm(pointAt([(at % size) + 0.5, Math.floor(at / size) + 0.5])),
  );
  const zone = contours().size([size, size]).contour(levels, CLAIMED_DBM);
  return {
    type: 'MultiPolygon',
    coordinates: zone.coordinates.map((rings) => rings.map((ring) => ring.map(pointAt).map(coordinates))),
  };
}

/** Writes the files that a contractor would bring, and gives the survey file's path. */
export function writeSurvey(world: World, folder: string): string {
  const { outline, communes, roads } = world.landscape;
  const collection = (features: readonly (readonly [object, Geometry])[]): string =>
    JSON.stringify({
      type: 'FeatureCollection',
      features: features.map(([properties, geometry]) => ({ type: 'Feature', properties, geometry })),
    });
  const named = communes.map((commune, at) => ({
    ...commune,
    properties: { code: `4890${at + 1}`, nom: commune.name },
  }));
  const files = {
    'survey.toml': SURVEY,
    'canton.geojson': collection([[{ code: CANTON.code, nom: CANTON.name }, polygon(outline)]]),
    'communes.geojson': collection(named.map((commune) => [commune.properties, polygon(commune.outline)])),
    'mairies.geojson': collection(
      named.map(({ properties, townHall }) => [properties, { type: 'Point', coordinates: coordinates(townHall) }]),
    ),
    'routes.geojson': collection(
      roads.map(({ points, speedKmh }, at) => [
        speedKmh > 47 ? { highway: 'secondary', ref: `D ${at + 1}` } : { highway: 'unclassified' },
        { type: 'LineString', coordinates: points.map(coordinates) },
      ]),
    ),
    'orange.geojson': collection([[{ operateur: 'Orange', date: '2027-03-31' }, claimedZone(world)]]),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return join(folder, 'survey.toml');
}
