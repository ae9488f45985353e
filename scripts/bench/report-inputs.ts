// Made-up surveys of a realistic size, for the report's benchmarks.
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Point } from '../../office/point.ts';
import { toLonLat } from '../../office/geo/crs.ts';
import { reverse, vertices, type Path, type Shape } from '../../office/geo/shapes.ts';
import { writeZippedShapefile } from '../../office/geo/write-shapefile.ts';

/** Between the centres of two cantons. Each is about 450 km². */
export const CANTON_PITCH_M = 28_000;
const CANTON_RADIUS_M = 12_000;
export const FIRST_CANTON: Point = { x: 350_000, y: 1_950_000 };
const SAMPLES = 720;
const CALIBRATION_CALLS = 64;

/** A ragged ring that never crosses itself, within 16 % of its radius. */
export function blob({ x, y }: Point, radiusM: number, count: number): Path {
  const ring = new Float64Array(2 * count);
  for (let vertex = 0; vertex < count; vertex++) {
    const angle = (2 * Math.PI * vertex) / count;
    const ripple = (waves: number): number => Math.sin(waves * angle + x + y);
    const radius =
      radiusM * (1 + 0.09 * ripple(5) + 0.04 * ripple(23) + 0.02 * ripple(131) + 0.008 * ripple(Math.round(count / 9)));
    ring[2 * vertex] = x + radius * Math.cos(angle);
    ring[2 * vertex + 1] = y + radius * Math.sin(angle);
  }
  return ring;
}

/** As operators publish it: a feature for each level, of many polygons with holes. 36 of them around a canton. */
export function coverageAround(centre: Point, totalVertices: number, dept: string): Shape[] {
  const pitchM = CANTON_PITCH_M / 6;
  return Array.from({ length: 36 }, (_, index) => {
    const at = { x: centre.x + ((index % 6) - 2.5) * pitchM, y: centre.y + (Math.floor(index / 6) - 2.5) * pitchM };
    const count = Math.ceil(totalVertices / 36 / 5);
    const paths = [blob(at, 0.42 * pitchM, 4 * count), reverse(blob(at, 0.1 * pitchM, count))];
    return { kind: 'area', paths, attributes: { dept, niveau: ['TBC', 'BC', 'CL'][index % 3] ?? '' } };
  });
}

/** A spiral of about 150 km. */
function sampleAt({ x, y }: Point, index: number): Point {
  const turn = Math.sqrt(index / SAMPLES);
  return { x: x + 9800 * turn * Math.cos(turn * 31), y: y + 9800 * turn * Math.sin(turn * 31) };
}

function recordLines(centre: Point, code: string): string {
  let lines = '';
  for (let seq = 1; seq <= SAMPLES + CALIBRATION_CALLS; seq++) {
    const isAccess = seq <= SAMPLES;
    const place = sampleAt(centre, isAccess ? seq : (seq - SAMPLES) * 11);
    const { lon, lat } = toLonLat(place.x, place.y);
    const levelDbm = Math.round(-80 + 24 * Math.sin(seq / 7));
    const isSuccess = levelDbm > -103;
    const timeMs = isAccess ? seq * 15_000 : 6 * 3_600_000 + (seq - SAMPLES) * 70_000;
    const record = {
      ...{ v: 1, unit: 'van-07', stream: `bench-${code}`, seq, kind: isAccess ? 'access' : 'calibration' },
      ...{
        time: new Date(Date.UTC(2027, 5, 15, 6) + timeMs).toISOString(),
        operator: 'orange',
        imei: '356938035643809',
      },
      ...{
        lat: Number(lat.toFixed(6)),
        lon: Number(lon.toFixed(6)),
        speedKmh: isAccess ? 50 : 0,
        odometerM: seq * 210,
      },
      outcome: isSuccess ? 'success' : 'failure',
      reason: (isAccess ? ['rejected', 'ringback'] : ['dropped', 'held'])[Number(isSuccess)],
      ...{ setupMs: 4210, rat: 'gsm', plmn: '20801', levelDbm, accessMinDbm: -108, cell: `${code}-${seq >> 5}` },
      ...(!isAccess && { rang: true }),
    };
    lines += `${JSON.stringify(record)}\n`;
  }
  return lines;
}

export function lonLat({ x, y }: Point): number[] {
  const { lon, lat } = toLonLat(x, y);
  return [lon, lat];
}

export function writeGeoJson(
  path: string,
  features: readonly [properties: object, type: string, coordinates: unknown][],
): void {
  const all = features.map(([properties, type, coordinates]) => ({
    type: 'Feature',
    properties,
    geometry: { type, coordinates },
  }));
  writeFileSync(path, JSON.stringify({ type: 'FeatureCollection', features: all }));
}

/** Writes map.gpkg, in Lambert-93. */
export function writeCoverage(folder: string, polygons: readonly Shape[]): void {
  writeZippedShapefile(join(folder, 'parts.shp.zip'), 'parts', polygons);
  const merge = 'SELECT ST_Collect(geometry) AS geom, dept, niveau FROM parts GROUP BY dept, niveau';
  const options = ['-t_srs', 'EPSG:2154', '-nln', 'map', '-nlt', 'MULTIPOLYGON', '-dialect', 'sqlite', '-sql', merge];
  execFileSync('ogr2ogr', [...options, 'map.gpkg', 'parts.shp.zip'], { cwd: folder, stdio: 'pipe' });
}

/**
 * Writes survey.toml and its files: cantons four to a département, and a map.gpkg in Lambert-93 with this many vertices
 * around each. points.geojson has the first canton's samples.
 */
export function writeSurvey(folder: string, cantonCount: number, verticesACanton: number): void {
  mkdirSync(folder, { recursive: true });
  const cantons = Array.from({ length: cantonCount }, (_, index) => ({
    code: `${String(Math.floor(index / 4) + 1).padStart(2, '0')}0${(index % 4) + 1}`,
    centre: {
      x: FIRST_CANTON.x + (index % 20) * CANTON_PITCH_M,
      y: FIRST_CANTON.y + Math.floor(index / 20) * CANTON_PITCH_M,
    },
  }));
  const tables = cantons.map(({ code }) => `[[canton]]\ncode = "${code}"\nname = "Canton ${code}"\n`);
  const files = 'coverage_map = "map.gpkg"\nboundary = "cantons.geojson"\ntown_halls = "mairies.geojson"\n';
  writeFileSync(
    join(folder, 'survey.toml'),
    `contractor = "Example Mesures"\noperator = "orange"\n${files}${tables.join('')}`,
  );

  const outline = (centre: Point): number[][] =>
    vertices(blob(centre, CANTON_RADIUS_M, 600)).map(([x, y]) => lonLat({ x, y }));
  const closed = (ring: number[][]): number[][][] => [[...ring, ...ring.slice(0, 1)]];
  const points = (centre: Point, count: number): [object, string, unknown][] =>
    Array.from({ length: count }, (_, index) => [
      { nom: `Commune ${index + 1}` },
      'Point',
      lonLat(sampleAt(centre, ((index + 1) * SAMPLES) / count)),
    ]);
  writeGeoJson(
    join(folder, 'cantons.geojson'),
    cantons.map(({ code, centre }) => [{ code }, 'Polygon', closed(outline(centre))]),
  );
  writeGeoJson(
    join(folder, 'mairies.geojson'),
    cantons.flatMap(({ centre }) => points(centre, 12)),
  );
  writeGeoJson(
    join(folder, 'points.geojson'),
    cantons.slice(0, 1).flatMap(({ centre }) => points(centre, SAMPLES)),
  );
  for (const { code, centre } of cantons) appendFileSync(join(folder, 'records.jsonl'), recordLines(centre, code));

  const polygons = cantons.flatMap(({ code, centre }) => coverageAround(centre, verticesACanton, code.slice(0, 2)));
  writeCoverage(folder, polygons);
}
