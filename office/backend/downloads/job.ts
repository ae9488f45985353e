// A process of its own, which writes one canton's report or plan: that takes seconds, and memory that a thread would keep.
import { readdirSync, readFileSync } from 'node:fs';
import { constants, getPriority, setPriority } from 'node:os';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { InputError } from '../../../config/input-error.ts';
import { messageOf } from '../../../hal/errors.ts';
import { openDatabase } from '../../database/database.ts';
import { Layers } from '../../geo/layer.ts';
import { writePlan } from '../../plan/plan.ts';
import { writeReport } from '../../report/report.ts';
import { aroundCanton, loadSites } from '../../survey/calculation.ts';
import type { RecordSources } from '../../survey/records.ts';
import { loadSurveys, type Survey } from '../../survey/survey.ts';
import { areaOf } from '../progress/area.ts';
import type { JobInput, JobResult } from './downloads.ts';
import { extractRecords } from './extract.ts';

async function recordsOf(db: string, survey: Survey, folder: string): Promise<RecordSources> {
  const layers = new Layers();
  const area = areaOf(await loadSites(survey, layers).finally(() => layers.close()));
  const database = await openDatabase(db, 'read');
  return extractRecords(database, area, join(folder, 'records.jsonl')).finally(() => database.close());
}

/** It unpacks to a folder named by the canton's code, as the commands write it. */
function zipped(parent: string, code: string): Uint8Array {
  const names = readdirSync(join(parent, code)).sort();
  return zipSync(Object.fromEntries(names.map((name) => [`${code}/${name}`, readFileSync(join(parent, code, name))])));
}

async function make({ db, surveyPath, folder, kind, code, operator, hasSamples }: JobInput): Promise<Uint8Array> {
  const survey = aroundCanton(loadSurveys(surveyPath), code).find((one) => one.operator === operator);
  if (!survey?.cantons.some((canton) => canton.code === code)) {
    throw new InputError(`${surveyPath}: it no longer has canton ${code} for ${operator}.`);
  }
  const out = join(folder, 'out');
  const options = { survey: surveyPath, out, canton: code };
  if (kind === 'plan.zip') {
    const records = hasSamples ? (await recordsOf(db, survey, folder)).records : undefined;
    await writePlan({ ...options, records });
    return zipped(out, code);
  }
  await writeReport({ ...options, ...(await recordsOf(db, survey, folder)) });
  const parent = join(out, survey.folder);
  return kind === 'report.zip' ? zipped(parent, code) : readFileSync(join(parent, code, 'rapport.html'));
}

// A process may lower its priority, and never raise it.
setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
process.once('message', (input: JobInput) => {
  void make(input)
    .then(
      (content): JobResult => ({ content }),
      (error: unknown): JobResult => ({ fault: messageOf(error), isInput: error instanceof InputError }),
    )
    .then((result) => process.send?.(result, () => process.exit()));
});
