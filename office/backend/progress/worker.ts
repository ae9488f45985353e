// Runs in a thread of its own: a canton's figures take long enough to delay the acks.
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { localDay } from '../../../agent/protocol/hours.ts';
import { recordSchema, type CallRecord } from '../../../agent/protocol/record.ts';
import { InputError } from '../../../config/input-error.ts';
import { messageOf } from '../../../hal/errors.ts';
import { openSurveyProgress, type CantonProgress, type SurveyProgress } from '../../report/progress.ts';
import type { CantonView } from '../api.ts';
import { openDatabase } from '../../database/database.ts';
import { recordRows } from '../../database/records.ts';
import type { Database } from '../../database/sql.ts';
import type { WorkerInput, WorkerNews } from './follower.ts';

const LEAST_REST_MS = 2_000;
/** The thread rests this many times as long as it worked, to leave the processor to the ingest. */
const REST_FACTOR = 5;

const tell = (news: WorkerNews): void => parentPort?.postMessage(news);

function cantonView(progress: CantonProgress): CantonView {
  const { code, name, verdict, checks, samplesNeeded, townHallsLeft, levelsToCalibrate, nextSteps } = progress;
  const complete = Object.values(checks).every(({ pass }) => pass) && nextSteps.length === 0;
  return { code, name, complete, verdict, checks, samplesNeeded, townHallsLeft, levelsToCalibrate, nextSteps };
}

function surveyCall({ from, to }: SurveyProgress, body: string): CallRecord | null {
  const record = recordSchema.safeParse(JSON.parse(body)).data;
  if (!record || record.kind === 'event') return null;
  const day = localDay(Date.parse(record.time));
  return day >= (from ?? day) && day <= (to ?? day) ? record : null;
}

async function follow(survey: SurveyProgress, database: Database, signal: AbortSignal): Promise<void> {
  const calls: CallRecord[] = [];
  let lastId = 0;
  let callsTold: number | null = null;
  while (!signal.aborted) {
    let workMs = 0;
    try {
      for await (const { id, body } of recordRows(database, lastId, survey.operator)) {
        signal.throwIfAborted();
        const call = surveyCall(survey, body);
        if (call) calls.push(call);
        lastId = id;
      }
      const startMs = performance.now();
      if (calls.length !== callsTold) tell({ type: 'progress', cantons: survey.compute(calls).map(cantonView) });
      callsTold = calls.length;
      workMs = performance.now() - startMs;
    } catch (error) {
      callsTold = null;
      tell({ type: 'fault', message: messageOf(error), isInput: false });
    }
    await sleep(Math.max(LEAST_REST_MS, REST_FACTOR * workMs), undefined, { signal }).catch(() => undefined);
  }
}

const stopping = new AbortController();
parentPort?.once('message', () => stopping.abort());
try {
  const { db, surveyPath } = workerData as WorkerInput;
  const survey = await openSurveyProgress(surveyPath);
  const database = await openDatabase(db, 'read');
  tell({
    type: 'opened',
    operator: survey.operator,
    outlines: survey.cantons.map(({ code, outline }) => ({ code, outline })),
  });
  await follow(survey, database, stopping.signal).finally(() => database.close());
} catch (error) {
  tell({ type: 'fault', message: messageOf(error), isInput: error instanceof InputError });
}
