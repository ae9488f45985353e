// The memory that large maps take. Every program is run whole, from its start to its exit. GDAL and GNU time are needed.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { CantonResults } from '../../office/report/results.ts';
import { costOf, costText, type Cost } from './cost.ts';
import { CLI, Stage, type Row } from './harness.ts';
import { writeDepartement, writeOneMultiPolygon, writeSmallFeatures } from './maps-inputs.ts';
import { writeSurvey } from './report-inputs.ts';

const GEOJSON_MIB = 464;
/** Enough to cover the canton, and little enough to be parsed whole. */
const SHORT_MIB = 8;
const DEPARTEMENT_VERTICES = 5_000_000;
const TARGET_MB = 500;

const node = (folder: string, ...args: string[]): Cost => costOf(folder, [process.execPath, ...args], 1);

const rowOf = (what: string, ours: Cost, baseline: string): Row => ({
  what,
  measured: costText(ours),
  baseline,
  target: `${TARGET_MB} MB`,
  met: ours.peakMb <= TARGET_MB,
});

function largeGeoJson(folder: string, what: string, write: (path: string, bytes: number) => void): Row {
  writeSurvey(folder, 1, 1000);
  const [survey, map] = [join(folder, 'survey.toml'), join(folder, 'map.geojson')];
  writeFileSync(survey, readFileSync(survey, 'utf8').replace('map.gpkg', 'map.geojson'));
  const reportAgainst = (mib: number): { cost: Cost; covered: number } => {
    write(map, mib * 2 ** 20);
    const cost = node(folder, CLI, 'report', '--survey', survey, '--records', 'records.jsonl', '--out', `out-${mib}`);
    const results = JSON.parse(readFileSync(join(folder, `out-${mib}/0101/results.json`), 'utf8')) as CantonResults;
    return { cost, covered: results.accessibility.covered.n };
  };
  const [short, long] = [reportAgainst(SHORT_MIB), reportAgainst(GEOJSON_MIB)];
  if (short.covered === 0 || long.covered !== short.covered) {
    throw new Error(`The long map covers ${long.covered} samples, and its start alone ${short.covered}`);
  }
  const parsing = node(folder, '--max-old-space-size=8192', '-e', 'JSON.parse(fs.readFileSync("map.geojson", "utf8"))');
  rmSync(map);
  return rowOf(
    `One canton against ${GEOJSON_MIB} MiB of GeoJSON, ${what}`,
    long.cost,
    `JSON.parse alone: ${costText(parsing)}`,
  );
}

function departement(folder: string): Row {
  writeDepartement(folder, DEPARTEMENT_VERTICES);
  const files = ['--coverage', 'map.gpkg', '--area', 'area.geojson', '--communes', 'communes.geojson'];
  const more = ['--centres', 'mairies.geojson', '--roads', 'roads.geojson', '--operator', 'orange', '--out', 'out'];
  const ours = node(folder, CLI, 'map', ...files, ...more);
  execFileSync('ogr2ogr', ['-t_srs', 'EPSG:2154', 'area.gpkg', 'area.geojson'], { cwd: folder, stdio: 'pipe' });
  const gdal = costOf(folder, ['ogr2ogr', '-clipsrc', 'area.gpkg', '-t_srs', 'EPSG:27572', 'clip.shp', 'map.gpkg'], 1);
  return rowOf(
    `\`map\` of a département, from ${DEPARTEMENT_VERTICES / 1e6} million vertices`,
    ours,
    `GDAL, the ESRI copy alone: ${costText(gdal)}`,
  );
}

export const mapsBench = (): Promise<Row[]> =>
  Stage.run(({ folder }) => [
    largeGeoJson(join(folder, 'small'), 'in small features', writeSmallFeatures),
    largeGeoJson(join(folder, 'one'), 'in one MultiPolygon', writeOneMultiPolygon),
    departement(folder),
  ]);
