import { join } from 'node:path';
import { expect, test } from 'vitest';
import { newKey } from '../../../agent/seals/key-file.ts';
import { commit } from '../../../office/backend/ingest/commit.ts';
import { readMessage } from '../../../office/backend/ingest/intake.ts';
import { openDatabase } from '../../../office/database/database.ts';
import { erase, readTrace } from '../../../office/database/erase.ts';
import { traceText } from '../../../office/database/trace-file.ts';
import { writeReport } from '../../../office/report/report.ts';
import { storedLines } from '../../support/backend.ts';
import { inputs, report } from '../../support/report-inputs.ts';
import { FINGERPRINT, withSeal } from '../../support/sealed-records.ts';
import { put, recordAt, SQUARE_RECORDS } from '../../support/survey-files.ts';
import { batch, message, TEN } from '../../support/unit-messages.ts';

const SEALED = withSeal(SQUARE_RECORDS);
const { stream, unit } = SEALED[0];
const NONE_ABSENT = { erased: 0, lost: 0, pruned: 0 };

test('records of the first release are unsealed, and no more is said', async () => {
  const { seals, beforeVerdict } = await report({});
  expect(seals).toEqual({
    samples: 3,
    sealed: 0,
    keys: [],
    altered: 0,
    missing: 0,
    faults: [],
    breaks: [],
    absent: NONE_ABSENT,
  });
  expect(beforeVerdict).toMatch(/Mesures scellées aucune sur 3/);
  expect(beforeVerdict).not.toMatch(/Réserves/);
});

test('sealed samples are counted by key, and those after the last seal are not', async () => {
  const { seals, beforeVerdict } = await report({ records: [...SEALED, recordAt(7, 5600, 5000)] });
  expect(seals).toMatchObject({
    samples: 4,
    sealed: 3,
    keys: [{ fingerprint: FINGERPRINT, units: [unit], samples: 3 }],
  });
  expect(beforeVerdict).toMatch(/Mesures scellées 3 sur 4/);
});

test.each([
  ['turned into a success', { outcome: 'success', reason: 'ringback' }],
  ['moved out of the canton', { lat: 48.85, lon: 2.35 }],
  ['given to another operator', { operator: 'sfr' }],
])('a failure that is %s is on the first page', async (_, edit) => {
  const { seals, beforeVerdict, warning } = await report({ records: SEALED.with(1, { ...SEALED[1], ...edit }) });
  expect(seals).toMatchObject({ sealed: 0, altered: 1, faults: [{ kind: 'altered', stream, from: 2, to: 2 }] });
  expect(beforeVerdict).toMatch(new RegExp(`Réserves.*1 enregistrement modifié.*n° 2 de la série ${stream}`));
  expect(warning('altered')).toMatchObject({ isGrave: true, first: { time: SEALED[1].time } });
});

test('so is one that is removed', async () => {
  const { seals, beforeVerdict } = await report({ records: SEALED.toSpliced(1, 1) });
  expect(seals).toMatchObject({ altered: 0, missing: 1 });
  expect(beforeVerdict).toMatch(/Réserves.*1 enregistrement scellé absent/);
});

test('a key that has only declared a loss is listed too', async () => {
  const stranger = newKey();
  const claim = { v: 1, unit, stream: 'claim', seq: 1, kind: 'event', event: 'lost', spans: [[stream, 2, 2]] };
  const foothold = { ...withSeal(SEALED.slice(0, 1), stranger).at(-1), stream: 'claim', seq: 3 };
  const { seals } = await report({ records: [...SEALED.toSpliced(1, 1), ...withSeal([claim], stranger), foothold] });
  expect([seals.absent.lost, seals.keys.length]).toEqual([1, 2]);
});

test('an erasure is counted whole, even where it took the seals that would have named it', async () => {
  const [results] = await writeReport({
    ...inputs({ records: SEALED }),
    excuses: {
      erased: [
        ['day-2', 1, 40],
        ['day-2', 31, 50],
      ],
    },
  });
  expect(results!.seals.absent.erased).toBe(50);
});

test('what was erased is told apart, from the database or from its export with the trace', async () => {
  const options = inputs({});
  const db = join(options.folder, 'fleet.db');
  const database = await openDatabase(db, 'write');
  const records = withSeal([{ ...SQUARE_RECORDS[0], time: '2027-06-14T08:00:00Z' }, ...SQUARE_RECORDS.slice(1)]);
  await commit(database, [readMessage(message('records', batch(records), { unit }))], TEN);
  await erase(database, { unit: null, from: null, to: '2027-06-14', timezone: 'Europe/Paris' }, TEN);
  const erased = put(options.folder, 'erased.json', traceText(await readTrace(database)));
  await database.close();
  put(options.folder, 'records.jsonl', (await storedLines(db)).join('\n'));

  for (const sources of [{ records: [], db }, { erased }]) {
    const [results] = await writeReport({ ...options, ...sources });
    expect(results!.seals).toMatchObject({ missing: 0, absent: { ...NONE_ABSENT, erased: 1 } });
  }
  expect((await writeReport(options))[0]!.seals).toMatchObject({ missing: 1, absent: NONE_ABSENT });
});
