// The planner's speed and memory, and the worth of its routes. The first needs osmium, Routino, GNU time and the public data.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../config/package.ts';
import type { Roadbook } from '../../office/plan/roadbook.ts';
import { costOf, costText } from './cost.ts';
import { CLI, Stage, type Row } from './harness.ts';
import { NETWORKS, writeNetworkSurvey } from './plan-networks.ts';
import { planTrial, type RouteScore } from './plan-trial.ts';

const DATA = process.env.CANTONNIER_DATA ?? join(PACKAGE_ROOT, '../shared/data');
const TRIAL_CANTONS = 150;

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
