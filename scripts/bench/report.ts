// The report's speed and memory. Every program is run whole, from its start to its exit. GDAL and GNU time are needed.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { CantonResults } from '../../office/report/results.ts';
import { costOf, costText, medianCost, type Cost } from './cost.ts';
import { CLI, median, Stage, type Row } from './harness.ts';
import { writeSurvey } from './report-inputs.ts';

const ROUNDS = 3;
/** What release 0.1.0 reached against GDAL. */
const TIMES_AS_FAST = 4.7;

const REPORT = [
  process.execPath,
  CLI,
  'report',
  '--survey',
  'survey.toml',
  '--records',
  'records.jsonl',
  '--out',
  'out',
];

const report = (folder: string): Cost => costOf(folder, REPORT, 1);
const ogr2ogr = (folder: string, ...args: string[]): number => costOf(folder, ['ogr2ogr', ...args], 1).seconds;

const CLIP = '-clipsrc canton.gpkg -t_srs EPSG:27572 -explodecollections -unsetFid -nlt MULTIPOLYGON'.split(' ');
/** The join is written so that each polygon is prepared once: the other way round, it takes minutes. */
const LOCATE = 'SELECT p.fid AS id, p.nom FROM clip c CROSS JOIN points p WHERE ST_Intersects(c.geom, p.geom)';

function againstGdal(folder: string): Row {
  writeSurvey(folder, 1, 1_000_000);
  ogr2ogr(folder, '-t_srs', 'EPSG:2154', 'canton.gpkg', 'cantons.geojson');
  const rounds: { ours: Cost; clipping: number; locating: number }[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const work = `work-${round}.gpkg`;
    ogr2ogr(folder, '-t_srs', 'EPSG:27572', '-nln', 'points', work, 'points.geojson');
    rounds.push({
      ours: report(folder),
      clipping: ogr2ogr(folder, '-update', ...CLIP, '-nln', 'clip', work, 'map.gpkg'),
      locating: ogr2ogr(folder, '-f', 'CSV', '-sql', LOCATE, `covered-${round}.csv`, work),
    });
  }

  // The two must have done the same job.
  const results = JSON.parse(readFileSync(join(folder, 'out/0101/results.json'), 'utf8')) as CantonResults;
  const located = readFileSync(join(folder, 'covered-0.csv'), 'utf8').trim().split('\n').length - 1;
  if (Math.abs(located - results.accessibility.covered.n) > 1) {
    throw new Error(
      `GDAL finds ${located} samples in the covered zone, and the report ${results.accessibility.covered.n}`,
    );
  }

  const ours = medianCost(rounds.map((round) => round.ours));
  const [clipping, locating] = [
    median(rounds.map((round) => round.clipping)),
    median(rounds.map((round) => round.locating)),
  ];
  const timesAsFast = (clipping + locating) / ours.seconds;
  return {
    what: "One canton's report against a map of a million vertices",
    measured: `${costText(ours)}: ${timesAsFast.toFixed(1)} times as fast`,
    baseline: `GDAL: ${(clipping + locating).toFixed(1)} s (${clipping.toFixed(1)} to clip, ${locating.toFixed(1)} to locate the samples)`,
    target: `${TIMES_AS_FAST} times as fast, and under 500 MB`,
    met: timesAsFast >= TIMES_AS_FAST && ours.peakMb < 500,
  };
}

const VERTICES_A_CANTON = 5000;

function wholeYear(folder: string): Row {
  const [tenth, whole] = [join(folder, '38'), join(folder, '380')];
  writeSurvey(tenth, 38, VERTICES_A_CANTON);
  writeSurvey(whole, 380, VERTICES_A_CANTON);
  const [small, large] = [report(tenth), report(whole)];
  const [time, memory] = [large.seconds / small.seconds, large.peakMb / small.peakMb];
  return {
    what: 'A report of 380 cantons',
    measured: `${costText(large)}: ${time.toFixed(1)}× the time, ${memory.toFixed(2)}× the memory`,
    baseline: `38 cantons: ${costText(small)}`,
    target: '11× the time and 2× the memory at most',
    met: time <= 11 && memory <= 2,
  };
}

export const reportBench = (): Promise<Row[]> =>
  Stage.run(({ folder }) => [againstGdal(join(folder, 'one')), wholeYear(folder)]);
