// The planner's speed and memory, and the worth of its routes. The first needs osmium, Routino, GNU time and the public data.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../config/package.ts';
import type { Roadbook } from '../../office/plan/roadbook.ts';
import { CLI, median, Stage, type Row } from './harness.ts';
import { NETWORKS, writeNetworkSurvey } from './plan-networks.ts';
import { planTrial, type RouteScore } from './plan-trial.ts';

const DATA = process.env.CANTONNIER_DATA ?? join(PACKAGE_ROOT, '../shared/data');
const ROUNDS = 3;
const DEADLINE_MS = 170_000;
const TRIAL_CANTONS = 150;

interface Cost {
  readonly seconds: number;
  readonly processorS: number;
  readonly peakMb: number;
}

/** The median of a few runs of a whole program. */
function costOf(folder: string, command: readonly string[]): Cost {
  const rounds = Array.from({ length: ROUNDS }, () => {
    const options = { cwd: folder, timeout: DEADLINE_MS, encoding: 'utf8' } as const;
    const { status, stderr, error } = spawnSync('/usr/bin/time', ['-f', '%e %U %S %M', ...command], options);
    if (status !== 0) throw new Error(`${command.join(' ')} failed: ${error?.message ?? stderr}`);
    return (stderr.trim().split('\n').at(-1) ?? '').split(' ').map(Number);
  });
  const [seconds = NaN, userS = NaN, systemS = NaN, peakKib = NaN] = [0, 1, 2, 3].map((column) =>
    median(rounds.map((round) => round[column] ?? NaN)),
  );
  return { seconds, processorS: userS + systemS, peakMb: peakKib * 0.001024 };
}

const costText = ({ seconds, processorS, peakMb }: Cost): string =>
  `${seconds.toFixed(1)} s (${processorS.toFixed(1)} s of processor), ${peakMb.toFixed(0)} MB`;

/** Routino chooses no road: it reads the extract, and joins the points that it is given, here the town halls in our order. */
function routino(folder: string, extract: string): string {
  const { legs } = JSON.parse(readFileSync(join(folder, 'out/0999/plan.json'), 'utf8')) as Roadbook;
  const points = legs
    .flatMap(({ landmarks }) => landmarks.filter(({ townHall }) => townHall !== null))
    .flatMap(({ lat, lon }, index) => [`--lat${index + 1}=${lat}`, `--lon${index + 1}=${lon}`]);
  const reading = costOf(folder, ['planetsplitter', '--loggable', '--dir=.', extract]);
  const joining = costOf(folder, [
    'routino-router',
    '--quiet',
    '--dir=.',
    '--shortest',
    '--output-gpx-track',
    ...points,
  ]);
  return `Routino, by the town halls only: ${costText({
    seconds: reading.seconds + joining.seconds,
    processorS: reading.processorS + joining.processorS,
    peakMb: Math.max(reading.peakMb, joining.peakMb),
  })}`;
}

export function planBench(): Promise<Row[]> {
  if (!existsSync(join(DATA, NETWORKS.andorra))) {
    console.error(`Set CANTONNIER_DATA to the folder that holds ${NETWORKS.andorra}, for the planner's benchmark.`);
    return Promise.resolve([]);
  }
  return Stage.run((stage) =>
    Promise.resolve(
      (['andorra', 'somme'] as const).map((name): Row => {
        const folder = join(stage.folder, name);
        const files = writeNetworkSurvey(name, DATA, folder);
        const ours = costOf(folder, [process.execPath, CLI, 'plan', '--survey', files.survey, '--out', 'out']);
        return {
          what: `Planning a canton: ${files.name}`,
          measured: costText(ours),
          baseline: name === 'andorra' ? routino(folder, files.roads) : 'none: Routino reads no GeoJSON',
          target: 'under 10 s and 500 MB',
          met: ours.seconds < 10 && ours.peakMb < 500,
        };
      }),
    ),
  );
}

export function routeBench(): Promise<Row[]> {
  const { planned, baseline } = planTrial(TRIAL_CANTONS);
  const errorRow = (what: string, of: (score: RouteScore) => RouteScore['error']): Row => {
    const text = (score: RouteScore): string =>
      `${of(score).accessibility.toFixed(2)} / ${of(score).coverage.toFixed(2)} points`;
    return {
      what: `Error of ${what}, accessibility / coverage`,
      measured: text(planned),
      baseline: `random loop: ${text(baseline)}`,
      target: 'smaller',
      met: of(planned).accessibility < of(baseline).accessibility && of(planned).coverage < of(baseline).coverage,
    };
  };
  return Promise.resolve([
    {
      what: `Routes that pass their checks, in ${TRIAL_CANTONS} simulated cantons`,
      measured: `${planned.passedRoute.toFixed(1)} %`,
      baseline: `random loop: ${baseline.passedRoute.toFixed(1)} %`,
      target: 'all',
      met: planned.passedRoute === 100,
    },
    errorRow('the rate over all roads', ({ error }) => error),
    errorRow("the regulator's rate", ({ plainError }) => plainError),
  ]);
}
