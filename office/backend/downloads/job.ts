// A process of its own, which writes one canton's report or plan: that takes seconds, and memory that a thread would keep.
import { createWriteStream, readdirSync, readFileSync } from 'node:fs';
import { constants, getPriority, setPriority } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { zipSync } from 'fflate';
import { InputError } from '../../../config/input-error.ts';
import { messageOf } from '../../../hal/errors.ts';
import { openDatabase } from '../../database/database.ts';
import { LAST_SEQ, rowsOfSpan, streamsAfter } from '../../database/passage-queries.ts';
import { indexMark } from '../../database/passages.ts';
import type { Reader } from '../../database/sql.ts';
import { Layers } from '../../geo/layer.ts';
import { writePlan } from '../../plan/plan.ts';
import { writeReport } from '../../report/report.ts';
import { aroundCanton, loadSites } from '../../survey/calculation.ts';
import { loadSurveys, type Survey } from '../../survey/survey.ts';
import { areaOf, passagesInArea, type Area } from '../progress/area.ts';
import type { JobInput, JobResult } from './downloads.ts';

/** Whole streams, so that a trip out of the canton is not taken for unmeasured road. */
async function* linesOfStreamsIn(reader: Reader, area: Area): AsyncGenerator<string> {
  const { recordId } = await indexMark(reader);
  const indexed = (await passagesInArea(reader, area)).map(({ stream }) => stream);
  for (const stream of new Set([...indexed, ...(await streamsAfter(reader, recordId))])) {
    for await (const rows of rowsOfSpan(reader, [stream, 1, LAST_SEQ])) {
      yield rows.map(({ body }) => `${body}\n`).join('');
    }
  }
}

async function exportRecords(db: string, survey: Survey, path: string): Promise<string> {
  const layers = new Layers();
  const area = areaOf(await loadSites(survey, layers).finally(() => layers.close()));
  const database = await openDatabase(db, 'read');
  await pipeline(linesOfStreamsIn(database, area), createWriteStream(path)).finally(() => database.close());
  return path;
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
    const records = hasSamples ? [await exportRecords(db, survey, join(folder, 'records.jsonl'))] : undefined;
    await writePlan({ ...options, records });
    return zipped(out, code);
  }
  // From every record: a unit's seals chain its streams, so one that was left out would be reported as removed.
  await writeReport({ ...options, db });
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
