// Made-up coverage maps of a realistic size, for the benchmarks of maps.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { vertices, type Path } from '../../office/geo/shapes.ts';
import type { Point } from '../../office/point.ts';
import {
  blob,
  CANTON_PITCH_M,
  coverageAround,
  FIRST_CANTON,
  lonLat,
  writeCoverage,
  writeGeoJson,
} from './report-inputs.ts';

const CRS = '"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::27572"}}';
const PITCH_M = 400;
const PATCHES_A_SIDE = CANTON_PITCH_M / PITCH_M;
const CANTONS_A_ROW = 20;

/** Writes the coordinates of small polygons, to the decimetre. They fill the first canton's square, then the next ones'. */
function patches(vertexCount: number): (index: number) => string {
  const ring = vertices(blob({ x: PITCH_M / 2, y: PITCH_M / 2 }, 0.42 * PITCH_M, vertexCount));
  // Whole metres and tenths apart, since printing 50 million fractions would take longer than the benchmark.
  const corners = [...ring, ...ring.slice(0, 1)].map(([x, y]) => [x, y, (10 * x) % 10, (10 * y) % 10].map(Math.floor));
  return (index) => {
    const [row, column] = [Math.floor(index / PATCHES_A_SIDE), index % PATCHES_A_SIDE];
    const canton = Math.floor(row / PATCHES_A_SIDE);
    const west = FIRST_CANTON.x + ((canton % CANTONS_A_ROW) - 0.5) * CANTON_PITCH_M + column * PITCH_M;
    const south =
      FIRST_CANTON.y + (Math.floor(canton / CANTONS_A_ROW) - 0.5) * CANTON_PITCH_M + (row % PATCHES_A_SIDE) * PITCH_M;
    return `[[${corners.map(([x = 0, y = 0, dx = 0, dy = 0]) => `[${west + x}.${dx},${south + y}.${dy}]`).join()}]]`;
  };
}

function writeList(path: string, bytes: number, head: string, member: (index: number) => string, tail: string): void {
  const file = openSync(path, 'w');
  writeFileSync(file, head);
  for (let [written, index] = [0, 0]; written < bytes; index += 1000) {
    const members = (index > 0 ? ',' : '') + Array.from({ length: 1000 }, (_, at) => member(index + at)).join();
    writeFileSync(file, members);
    written += members.length;
  }
  writeFileSync(file, tail);
  closeSync(file);
}

/** Each has its own attributes. */
export function writeSmallFeatures(path: string, bytes: number): void {
  const patch = patches(6);
  const feature = (index: number): string =>
    `{"type":"Feature","properties":{"id":${index},"operateur":"Orange","niveau":"${index % 3 ? 'BC' : 'TBC'}"},` +
    `"geometry":{"type":"Polygon","coordinates":${patch(index)}}}`;
  writeList(path, bytes, `{"type":"FeatureCollection",${CRS},"features":[`, feature, ']}');
}

/** In the worst order: all that says what the coordinates are comes after them. */
export function writeOneMultiPolygon(path: string, bytes: number): void {
  const tail = `],"type":"MultiPolygon"},"properties":{"niveau":"BC"},"type":"Feature"}],"type":"FeatureCollection",${CRS}}`;
  writeList(path, bytes, '{"features":[{"geometry":{"coordinates":[', patches(40), tail);
}

/** About 6,100 km², as is the average département. */
const DEPARTEMENT_RADIUS_M = 44_000;
const COMMUNE_PITCH_M = 4200;

function gridAround({ x, y }: Point, side: number, pitchM: number): Point[] {
  return Array.from({ length: side * side }, (_, index) => ({
    x: x + ((index % side) - (side - 1) / 2) * pitchM,
    y: y + (Math.floor(index / side) - (side - 1) / 2) * pitchM,
  }));
}

/** Writes area.geojson, communes.geojson, mairies.geojson, roads.geojson, and a map.gpkg in Lambert-93. */
export function writeDepartement(folder: string, vertexCount: number): void {
  const centre = { x: 650_000, y: 2_100_000 };
  const line = (path: Path): number[][] => vertices(path).map(([x, y]) => lonLat({ x, y }));
  const polygon = (ring: Path): number[][][] => [[...line(ring), ...line(ring.subarray(0, 2))]];
  const towns = gridAround(centre, 24, COMMUNE_PITCH_M);
  const write = (name: string, features: Parameters<typeof writeGeoJson>[1]): void =>
    writeGeoJson(join(folder, `${name}.geojson`), features);
  write('area', [[{}, 'Polygon', polygon(blob(centre, DEPARTEMENT_RADIUS_M, 5000))]]);
  write(
    'communes',
    towns.map((town, at) => [{ nom: `Commune ${at}` }, 'Polygon', polygon(blob(town, 0.43 * COMMUNE_PITCH_M, 200))]),
  );
  write(
    'mairies',
    towns.map((town, at) => [{ nom: `Commune ${at}` }, 'Point', lonLat(town)]),
  );
  write(
    'roads',
    [1, 2, 3, 4].map((rank) => [{}, 'LineString', line(blob(centre, rank * 10_000, 5000))]),
  );

  const polygons = gridAround(centre, 4, CANTON_PITCH_M).flatMap((at) => coverageAround(at, vertexCount / 16, '63'));
  writeCoverage(folder, polygons);
}
