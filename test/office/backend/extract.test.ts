import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeSeal, sealedText } from '../../../agent/protocol/seal.ts';
import { newKey } from '../../../agent/seals/key-file.ts';
import { extractRecords } from '../../../office/backend/downloads/extract.ts';
import { eraseSpans } from '../../../office/database/absences.ts';
import { squareAt } from '../../../office/database/passages.ts';
import { Evidence } from '../../../office/seals/evidence.ts';
import { readRecords } from '../../../office/survey/records.ts';
import { onBothEngines } from '../../support/indexed.ts';
import { scratch } from '../../support/process.ts';
import { access, TEN } from '../../support/unit-messages.ts';

const KEY = newKey();
const [HERE, AWAY] = [
  { lon: 3.86, lat: 44.73 },
  { lon: 2.35, lat: 48.85 },
];
const SQUARE = squareAt(HERE.lon, HERE.lat);
const AREA = { squares: [[SQUARE, SQUARE]], hoursMs: [0, Number.MAX_SAFE_INTEGER] };

const event = (stream: string, seq: number, fields: object) => ({
  v: 1,
  unit: 'van-07',
  stream,
  seq,
  kind: 'event',
  ...fields,
});

/** A van's week, a stream a day. Record 1 closes the day before, and 2 to 4 are calls, or the event that is given. */
function week(said: Record<string, object> = {}) {
  const places = { mon: AWAY, tue: HERE, wed: AWAY, thu: HERE, fri: AWAY, sat: AWAY, sun: AWAY };
  let before = [access(1, { stream: 'first', ...AWAY })];
  const records = [...before];
  for (const [day, [stream, place]] of Object.entries(places).entries()) {
    const texts = before.map((record) => sealedText(JSON.stringify(record)));
    const seal = makeSeal(KEY, { of: before[0].stream, from: 1, last: true }, texts);
    const time = new Date(TEN + (day + 1) * 86_400_000).toISOString();
    // A NUL, which PostgreSQL's `body` cannot hold, is sealed like any other character.
    const calls = [2, 3, 4].map((seq) => access(seq, { stream, time, note: '\0', ...place }));
    if (said[stream]) calls[2] = event(stream, 4, said[stream]);
    before = [event(stream, 1, { event: 'seal', ...seal }), ...calls];
    records.push(...before);
  }
  return records;
}

async function extracted(database) {
  const path = join(scratch(), 'records.jsonl');
  const sources = await extractRecords(database, AREA, path);
  const evidence = new Evidence(sources.checkedStreams);
  await readRecords(sources, () => undefined, evidence);
  const read = readFileSync(path, 'utf8').trim().split('\n').map(JSON.parse);
  return { ...evidence.findings, read: read.map(({ stream, seq }) => stream + seq).sort() };
}

onBothEngines((fresh) => {
  test('only the days in the area are read, with the seals that close them, and the others are not missed', async () => {
    const { database, store } = await fresh();
    await store(week());
    expect(await extracted(database)).toEqual({
      faults: [],
      excused: [],
      read: ['fri1', 'thu1', 'thu2', 'thu3', 'thu4', 'tue1', 'tue2', 'tue3', 'tue4', 'wed1'],
    });
  });

  test('a cut tail, a record moved out of the area and a day that is gone whole are still found', async () => {
    const { database, store } = await fresh();
    await store(week().filter(({ stream }) => stream !== 'mon'));
    await database.write(async (transaction) => {
      await transaction.run(`DELETE FROM records WHERE stream = 'thu' AND seq = 4`);
      await transaction.run(
        `UPDATE records SET as_received = replace(as_received, '44.73', '48.85') WHERE stream = 'tue' AND seq = 3`,
      );
    });
    expect((await extracted(database)).faults).toEqual([
      { kind: 'missing-earlier', stream: 'mon', from: 1, to: 4 },
      { kind: 'altered', stream: 'tue', from: 3, to: 3 },
      { kind: 'missing', stream: 'thu', from: 4, to: 4 },
    ]);
  });

  test('a loss that the unit stated days later and elsewhere, and an erasure, are no faults', async () => {
    const { database, store } = await fresh();
    const records = week({ sat: { event: 'lost', spans: [['tue', 3, 3]] } });
    await store(records.filter(({ stream, seq }) => stream + seq !== 'tue3'));
    await database.write((transaction) => eraseSpans(transaction, [['thu', 2, 2]], TEN));
    const { faults, excused } = await extracted(database);
    expect(faults).toEqual([]);
    expect(excused.map(({ why, span }) => [why, ...span]).sort()).toEqual([
      ['erased', 'thu', 2, 2],
      ['lost', 'tue', 3, 3],
    ]);
  });
});
