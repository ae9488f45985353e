// Runs in a thread of its own: a canton's figures take long enough to delay the acks.
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { gzipSync } from 'node:zlib';
import { InputError } from '../../../config/input-error.ts';
import { messageOf } from '../../../hal/errors.ts';
import { openSurveyProgress, type CantonProgress } from '../../report/progress.ts';
import type { AllChecks } from '../../results/checks.ts';
import type { CantonView } from '../api.ts';
import { openDatabase } from '../../database/database.ts';
import type { Database } from '../../database/sql.ts';
import type { OpenedSurvey, WorkerInput, WorkerNews } from './follower.ts';
import { sceneryOf } from './scenery.ts';
import { SurveyFiles } from './survey-files.ts';
import { Tracker } from './tracker.ts';

const LEAST_REST_MS = 500;
/** The thread rests this many times as long as it worked, to leave the processor to the ingest. */
const REST_FACTOR = 5;
const MOST_REST_MS = 10_000;

const { db, surveyPath } = workerData as WorkerInput;
const stopping = new AbortController();
const { signal } = stopping;
const tell = (news: WorkerNews): void => parentPort?.postMessage(news);

function cantonView(progress: CantonProgress): CantonView {
  const { code, name, complete, verdict, samplesNeeded, townHallsLeft, levelsToCalibrate, nextSteps, doubts } =
    progress;
  // The API names its checks itself, since the page is compiled apart. `satisfies` fails while it lacks one.
  const checks: CantonView['checks'] = progress.checks;
  const period = progress.period && { from: progress.period.from, to: progress.period.to };
  return {
    code,
    name,
    operator: progress.operator,
    complete,
    verdict,
    checks: checks satisfies AllChecks,
    samplesNeeded,
    townHallsLeft,
    levelsToCalibrate,
    nextSteps,
    period,
    doubts,
    french: progress.french,
  };
}

async function openSurvey(database: Database): Promise<{ survey: OpenedSurvey; tracker: Tracker }> {
  const sceneries = new Map<string, Uint8Array>();
  const { operators, cantons, departements } = await openSurveyProgress(surveyPath, (site, geography) => {
    // Copied, or the whole of zlib's buffer would be kept with it.
    sceneries.set(site.canton.code, new Uint8Array(gzipSync(JSON.stringify(sceneryOf(site, geography)))));
  });
  const outlines = cantons.map(({ code, outline }) => ({ code, outline }));
  return { survey: { operators, outlines, sceneries }, tracker: new Tracker(database, departements, signal) };
}

async function follow(database: Database): Promise<void> {
  const files = new SurveyFiles(surveyPath);
  let { survey, tracker } = await openSurvey(database);
  tell({ type: 'opened', survey });
  // A changed survey is told with its first figures, so that the page never mixes two.
  let untold: OpenedSurvey | undefined;
  while (!signal.aborted) {
    if (files.haveChanged()) {
      try {
        ({ survey, tracker } = await openSurvey(database));
        untold = survey;
        tell({ type: 'edited', refusal: null });
      } catch (error) {
        tell({ type: 'edited', refusal: messageOf(error) });
      }
    }
    const startMs = performance.now();
    try {
      const cantons = (await tracker.refresh())?.map(cantonView);
      if (cantons) tell({ type: 'progress', cantons, survey: untold, workMs: performance.now() - startMs });
      if (cantons) untold = undefined;
    } catch (error) {
      if (error === signal.reason) return;
      tell({ type: 'fault', message: messageOf(error), isInput: false });
    }
    const restMs = Math.min(MOST_REST_MS, Math.max(LEAST_REST_MS, REST_FACTOR * (performance.now() - startMs)));
    await sleep(restMs, undefined, { signal }).catch(() => undefined);
  }
}

parentPort?.once('message', () => stopping.abort());
try {
  const database = await openDatabase(db, 'read');
  await follow(database).finally(() => database.close());
} catch (error) {
  tell({ type: 'fault', message: messageOf(error), isInput: error instanceof InputError });
}
