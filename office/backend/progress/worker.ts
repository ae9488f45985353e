// Runs in a thread of its own: a canton's figures take long enough to delay the acks.
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { localDay } from '../../../agent/protocol/hours.ts';
import { recordSchema, type UnitRecord } from '../../../agent/protocol/record.ts';
import { InputError } from '../../../config/input-error.ts';
import { operatorKey } from '../../../config/operators.ts';
import { messageOf } from '../../../hal/errors.ts';
import { openSurveyProgress, type CantonProgress, type SurveyProgress } from '../../report/progress.ts';
import { noticeOf } from '../../survey/notices.ts';
import type { AllChecks } from '../../results/checks.ts';
import type { CantonView } from '../api.ts';
import { openDatabase } from '../../database/database.ts';
import { recordRows, stillHolds, type RecordRow } from '../../database/records.ts';
import type { Database } from '../../database/sql.ts';
import type { WorkerInput, WorkerNews } from './follower.ts';

const LEAST_REST_MS = 2_000;
/** The thread rests this many times as long as it worked, to leave the processor to the ingest. */
const REST_FACTOR = 5;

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
  };
}

/** The operators' calls within the dates, and the events that say why they made none. */
function surveyRecord({ operators, from, to }: SurveyProgress, body: string): UnitRecord | null {
  const record = recordSchema.safeParse(JSON.parse(body)).data;
  if (record?.kind === 'event') return operators.some((operator) => noticeOf(record, operator)) ? record : null;
  if (!record || !operators.includes(operatorKey(record.operator))) return null;
  const day = localDay(Date.parse(record.time));
  return day >= (from ?? day) && day <= (to ?? day) ? record : null;
}

async function follow(survey: SurveyProgress, database: Database, signal: AbortSignal): Promise<void> {
  const records: UnitRecord[] = [];
  let last = null as RecordRow | null;
  let recordsTold: number | null = null;
  while (!signal.aborted) {
    let workMs = 0;
    try {
      if (last && !(await stillHolds(database, last))) [records.length, last, recordsTold] = [0, null, null];
      for await (const row of recordRows(database, last?.id)) {
        signal.throwIfAborted();
        const record = surveyRecord(survey, row.body);
        if (record) records.push(record);
        last = row;
      }
      const startMs = performance.now();
      if (records.length !== recordsTold) tell({ type: 'progress', cantons: survey.compute(records).map(cantonView) });
      recordsTold = records.length;
      workMs = performance.now() - startMs;
    } catch (error) {
      recordsTold = null;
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
    operators: survey.operators,
    outlines: survey.cantons.map(({ code, outline }) => ({ code, outline })),
  });
  await follow(survey, database, stopping.signal).finally(() => database.close());
} catch (error) {
  tell({ type: 'fault', message: messageOf(error), isInput: error instanceof InputError });
}
