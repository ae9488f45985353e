// The report's speed and memory. Every program is run whole, from its start to its exit. GDAL must be installed.
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { CantonResults } from '../../office/report/results.ts';
import { CLI, median, type Row } from './harness.ts';
import { writeSurvey } from './report-inputs.ts';

interface Cost {
  readonly seconds: number;
  readonly peakMb: number;
}

const ROUNDS = 3;
/** What release 0.1.0 reached against GDAL. */
const TIMES_AS_FAST = 4.7;
const DEADLINE_MS = 170_000;

// Not getrusage(), whose peak a child inherits from its parent.
const PRINT_PEAK = `data:text/javascript,import{readFileSync,writeSync}from"node:fs";process.on("exit",()=>writeSync(2,readFileSync("/proc/self/status")))`;

async function timed(folder: string, command: string, args: readonly string[]): Promise<Cost> {
  const startMs = performance.now();
  const { stderr } = await promisify(execFile)(command, args, {
    cwd: folder,
    timeout: DEADLINE_MS,
    maxBuffer: 2 ** 26,
  });
  return {
    seconds: (performance.now() - startMs) / 1000,
    peakMb: Number(/VmHWM:\s*(\d+)/.exec(stderr)?.[1]) * 0.001024,
  };
}

function report(folder: string): Promise<Cost> {
  const args = ['report', '--survey', 'survey.toml', '--records', 'records.jsonl', '--out', 'out'];
  return timed(folder, process.execPath, ['--import', PRINT_PEAK, CLI, ...args]);
}

const ogr2ogr = async (folder: string, ...args: string[]): Promise<number> =>
  (await timed(folder, 'ogr2ogr', args)).seconds;

const costText = ({ seconds, peakMb }: Cost): string => `${seconds.toFixed(1)} s, ${peakMb.toFixed(0)} MB`;

/** The join is written so that each polygon is prepared once: the other way round, it takes minutes. */
const LOCATE = 'SELECT p.fid AS id, p.nom FROM clip c CROSS JOIN points p WHERE ST_Intersects(c.geom, p.geom)';

async function againstGdal(folder: string): Promise<Row> {
  writeSurvey(folder, 1, 1_000_000);
  await ogr2ogr(folder, '-t_srs', 'EPSG:2154', 'canton.gpkg', 'cantons.geojson');
  const rounds: { ours: Cost; clipping: number; locating: number }[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const work = `work-${round}.gpkg`;
    await ogr2ogr(folder, '-t_srs', 'EPSG:27572', '-nln', 'points', work, 'points.geojson');
    const clip = [
      '-clipsrc',
      'canton.gpkg',
      '-t_srs',
      'EPSG:27572',
      '-explodecollections',
      '-unsetFid',
      '-nlt',
      'MULTIPOLYGON',
    ];
    rounds.push({
      ours: await report(folder),
      clipping: await ogr2ogr(folder, '-update', ...clip, '-nln', 'clip', work, 'map.gpkg'),
      locating: await ogr2ogr(folder, '-f', 'CSV', '-sql', LOCATE, `covered-${round}.csv`, work),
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

  const ours = {
    seconds: median(rounds.map((round) => round.ours.seconds)),
    peakMb: median(rounds.map((round) => round.ours.peakMb)),
  };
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

async function wholeYear(folder: string): Promise<Row> {
  const [tenth, whole] = [join(folder, '38'), join(folder, '380')];
  writeSurvey(tenth, 38, VERTICES_A_CANTON);
  writeSurvey(whole, 380, VERTICES_A_CANTON);
  const [small, large] = [await report(tenth), await report(whole)];
  const [time, memory] = [large.seconds / small.seconds, large.peakMb / small.peakMb];
  return {
    what: 'A report of 380 cantons',
    measured: `${costText(large)}: ${time.toFixed(1)}× the time, ${memory.toFixed(2)}× the memory`,
    baseline: `38 cantons: ${costText(small)}`,
    target: '11× the time and 2× the memory at most',
    met: time <= 11 && memory <= 2,
  };
}

export async function reportBench(): Promise<Row[]> {
  const folder = mkdtempSync(join(tmpdir(), 'cantonnier-bench-'));
  try {
    return [await againstGdal(join(folder, 'one')), await wholeYear(folder)];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
