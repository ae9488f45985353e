import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { toLonLat } from '../../office/geo/crs.ts';
import { Layers } from '../../office/geo/layer.ts';
import { placesWithin } from '../../office/geo/places.ts';
import { grow } from '../../office/geo/shapes.ts';
import { Zone } from '../../office/geo/zone.ts';
import { boxRing, drive, mapRings, record, recordsOf, roadThrough, seeded } from './survey-world.ts';
import { publicData } from './tools.ts';

export function put(folder: string, name: string, content: string | Uint8Array) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

export function filesIn(folder: string) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return files.map((entry) => relative(folder, join(entry.parentPath, entry.name))).sort();
}

export const jsonLines = (records: readonly unknown[]) => records.map((one) => `${JSON.stringify(one)}\n`).join('');

export const feature = (type: string, coordinates: unknown, properties = {}) => ({
  type: 'Feature',
  properties,
  geometry: { type, coordinates },
});

export function geoJson(features: unknown[], crs: string | null = 'EPSG:27572') {
  return JSON.stringify({
    type: 'FeatureCollection',
    ...(crs && { crs: { type: 'name', properties: { name: crs } } }),
    features,
  });
}

/** The rows of one of our .csv files, none of whose fields holds a semicolon. */
export function csvRows(path: string) {
  const lines = readFileSync(path, 'utf8').slice(1).trimEnd().split('\r\n');
  return lines.map((line) => line.split(';'));
}

// A square canton of 10 km, whose western half is declared covered. Places are in metres from its south-west corner.
export const ORIGIN = { x: 710_000, y: 1_965_000 };

export const square = (minX: number, minY: number, maxX: number, maxY: number) =>
  boxRing(ORIGIN.x + minX, ORIGIN.y + minY, ORIGIN.x + maxX, ORIGIN.y + maxY);

/** The nth record, made n × 20 s after 09:00 local time. */
export function recordAt(seq: number, x: number, y: number, fields: Record<string, unknown> = {}) {
  const time = new Date(Date.parse('2027-06-15T07:00:00Z') + seq * 20_000).toISOString();
  return record({ seq, time, odometerM: seq * 300, ...toLonLat(ORIGIN.x + x, ORIGIN.y + y), ...fields });
}

export const FAILED = {
  outcome: 'failure',
  reason: 'no-service',
  setupMs: null,
  rat: null,
  levelDbm: null,
  accessMinDbm: null,
};
export const HELD = { kind: 'calibration', speedKmh: 0, rang: true, reason: 'held' };
export const DROPPED = { ...HELD, outcome: 'failure', reason: 'dropped' };

export const SQUARE_SURVEY = `contractor = "Example Mesures"
operator = "orange"
coverage_map = "map.geojson"

[[canton]]
code = "4807"
name = "Langogne"
boundary = "canton.geojson"
town_halls = "mairies.geojson"
`;

/** The same canton, all of which SFR declares covered. */
export const RIVALS_SURVEY = SQUARE_SURVEY.replace(
  'operator = "orange"\ncoverage_map = "map.geojson"',
  '[[operator]]\nname = "orange"\ncoverage_map = "map.geojson"\n[[operator]]\nname = "SFR"\ncoverage_map = "canton.geojson"',
);

export const SQUARE_RECORDS = [
  recordAt(1, 4400, 5000),
  recordAt(2, 4700, 5000, FAILED),
  recordAt(3, 5300, 5000, { levelDbm: -97 }),
  recordAt(4, 4000, 5000, HELD),
  recordAt(5, 6000, 5000, { ...DROPPED, time: '2027-06-15T07:05:00.000Z', levelDbm: -99 }),
];

export function squareSurvey(folder: string, { survey = SQUARE_SURVEY, records = SQUARE_RECORDS } = {}) {
  put(folder, 'canton.geojson', geoJson([feature('Polygon', [square(0, 0, 10_000, 10_000)])]));
  put(folder, 'map.geojson', geoJson([feature('Polygon', [square(-3000, -3000, 5000, 30_000)], { niveau: 'BC' })]));
  const hall = (nom: string, x: number, y: number) => feature('Point', [ORIGIN.x + x, ORIGIN.y + y], { nom });
  put(folder, 'mairies.geojson', geoJson([hall('Auroux', 4500, 5150), hall('Cheylard-l’Évêque', 9000, 9000)]));
  return {
    survey: put(folder, 'survey.toml', survey),
    records: [put(folder, 'records.jsonl', jsonLines(records))],
    out: join(folder, 'out'),
  };
}

/** The same canton, with two communes and a grid of ten roads, of which one is a main road. */
export function roadSurvey(folder: string) {
  const steps = [1000, 3000, 5000, 7000, 9000];
  const road = (highway: string, places: number[][]) =>
    feature(
      'LineString',
      places.map(([x = 0, y = 0]) => [ORIGIN.x + x, ORIGIN.y + y]),
      { highway },
    );
  const roads = steps.flatMap((one) => [
    road(
      one === 5000 ? 'primary' : 'unclassified',
      steps.map((other) => [other, one]),
    ),
    road(
      'unclassified',
      steps.map((other) => [one, other]),
    ),
  ]);
  put(folder, 'routes.geojson', geoJson(roads));
  const commune = (code: string, nom: string, minX: number) =>
    feature('Polygon', [square(minX, 0, minX + 5000, 10_000)], { code, nom });
  put(
    folder,
    'communes.geojson',
    geoJson([commune('48010', 'Auroux', 0), commune('48048', 'Cheylard-l’Évêque', 5000)]),
  );
  const survey = `${SQUARE_SURVEY}communes = "communes.geojson"\nroads = "routes.geojson"\nmin_distance_km = 40\n`;
  return squareSurvey(folder, { survey });
}

export const REAL_CANTONS = {
  '4807': { name: 'Langogne', folder: '4807-langogne-2018', km2: 241.4, communes: 9 },
  '0521': { name: 'Savines-le-Lac', folder: '0521-savines-le-lac-2008', km2: 143.4, communes: 6 },
  '2607': { name: 'Crest-Nord', folder: '2607-crest-nord-2008', km2: 288.2, communes: 14 },
  '2A08': { name: 'Gravona-Prunelli', folder: '2A08-gravona-prunelli-2018', km2: 496.7, communes: 15 },
};

/** A simulated survey of a real canton, against a map that declares covered what reaches `mapFromDbm`. */
export async function realSurvey(folder: string, code: keyof typeof REAL_CANTONS, { mapFromDbm = -90 } = {}) {
  const data = (name: string) => publicData('cantons', REAL_CANTONS[code].folder, `${name}.geojson`);
  const layers = new Layers();
  const zone = new Zone((await layers.open({ file: data('canton') })).whole('area').flatMap(({ paths }) => paths));
  const halls = placesWithin(await layers.open({ file: data('mairies') }), zone.box);
  const { uniform } = seeded(1);
  const left = [...halls, ...zone.grid(130).map(({ x, y }) => ({ x: x + 900 * uniform(), y: y + 900 * uniform() }))];
  const tour = [left.pop()!];
  while (left.length > 0) {
    const { x, y } = tour.at(-1)!;
    left.sort((a, b) => Math.hypot(b.x - x, b.y - y) - Math.hypot(a.x - x, a.y - y));
    tour.push(left.pop()!);
  }
  const road = roadThrough([...tour, ...tour.slice(0, 25)]).filter((place) => zone.contains(place));
  const rings = mapRings(grow(zone.box, 3000), mapFromDbm).map((ring) => [ring]);
  const map = put(folder, 'orange.geojson', geoJson([feature('MultiPolygon', rings, { niveau: 'BC' })]));
  const survey = `contractor = "Example Mesures"
operator = "orange"
coverage_map = "orange.geojson"

[[canton]]
code = "${code}"
name = "${REAL_CANTONS[code].name}"
boundary = '${data('canton')}'
communes = '${data('communes')}'
town_halls = '${data('mairies')}'
`;
  const records = [put(folder, 'records.jsonl', jsonLines(recordsOf(drive({ seed: 1, road }))))];
  return { survey: put(folder, 'survey.toml', survey), records, out: join(folder, 'out'), map, data };
}
