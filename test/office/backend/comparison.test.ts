import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { lacking } from '../../../office/backend/answers.ts';
import { commit } from '../../../office/backend/ingest/commit.ts';
import { readMessage } from '../../../office/backend/ingest/intake.ts';
import { findUnit } from '../../../office/backend/store/units.ts';
import { Views } from '../../../office/backend/views.ts';
import { dismissGone, eraseSpans } from '../../../office/database/absences.ts';
import { openDatabase } from '../../../office/database/database.ts';
import { storedLines, testBackend } from '../../support/backend.ts';
import { lacksPostgres, usePostgres } from '../../support/postgres.ts';
import { cli, scratch, until } from '../../support/process.ts';
import { connectUnit } from '../../support/scripted-unit.ts';
import { access, batch, calls, event, message, range, status, STREAM, TEN } from '../../support/unit-messages.ts';

const gone = (seq: number, ...spans: [number, number, string | null][]) =>
  event(seq, {
    stream: 'later',
    event: 'gone',
    spans: spans.map(([from, to, day]) => ({ span: [STREAM, from, to], day })),
  });

function suite(newDatabase: () => Promise<string>) {
  async function fresh() {
    const db = await newDatabase();
    const database = await openDatabase(db, 'write');
    onTestFinished(() => database.close());
    const views = new Views(database, () => TEN, 'Europe/Paris');
    return {
      db,
      database,
      store: (lines: unknown[]) => commit(database, [readMessage(message('records', batch(lines)))], TEN),
      missing: (from: number, to: number, unit = 'van-07') => lacking(database, unit, [[STREAM, from, to]]),
      detail: async () => views.detail((await findUnit(database, 'van-07'))!),
    };
  }

  test('holes, tails and whole streams are found in the records themselves', async () => {
    const { database, store, missing } = await fresh();
    await store(calls(1, 40));
    expect(await missing(1, 40)).toEqual([]);
    await database.write((transaction) => transaction.run('DELETE FROM records WHERE seq IN (1, 7, 8, 20)'));
    const spans = [
      [STREAM, 1, 45],
      ['other', 1, 2 ** 52],
    ];
    expect(await lacking(database, 'van-07', spans)).toEqual([
      [STREAM, 1, 1],
      [STREAM, 7, 8],
      [STREAM, 20, 20],
      [STREAM, 41, 45],
      ['other', 1, 2 ** 52],
    ]);
  });

  test('more holes than an answer holds are asked for as one', async () => {
    const { store, missing } = await fresh();
    await store(range(1, 150).map((half) => access(2 * half - 1)));
    expect(await missing(1, 299)).toEqual([[STREAM, 2, 298]]);
  });

  test('an answer is no longer than its question, so that a broker which took the one takes the other', async () => {
    const { store, missing } = await fresh();
    await store(range(1, 10).map((half) => access(2 * half - 1)));
    expect(await missing(1, 19)).toEqual([[STREAM, 2, 18]]);
  });

  test('records that were gone and come back all the same leave the alarm', async () => {
    const { store, detail } = await fresh();
    await store([gone(1, [1, 10, '2027-06-13'])]);
    await store(calls(1, 6));
    expect((await detail()).gone).toMatchObject([{ records: 4 }]);
    await store(calls(7, 10));
    expect(await detail()).toMatchObject({ alarms: [], gone: [] });
  });

  test('records erased on purpose are not asked for, and are not stored if they come all the same', async () => {
    const { db, database, store, missing } = await fresh();
    await store(calls(1, 10));
    expect(await database.write((transaction) => eraseSpans(transaction, [[STREAM, 1, 6]], TEN))).toBe(6);
    expect(await missing(1, 12)).toEqual([[STREAM, 11, 12]]);
    const others = range(1, 60).map((number) => access(1, { stream: `other${number}` }));
    expect(await store([...others, ...calls(1, 12)])).toMatchObject({ stored: 62, setAside: [] });
    const seqs = (await storedLines(db)).map((line) => JSON.parse(line)).filter(({ stream }) => stream === STREAM);
    expect(seqs.map(({ seq }) => seq)).toEqual(range(7, 12));
  });

  test('a line that was acknowledged and set aside is not asked for again', async () => {
    const { store, missing } = await fresh();
    await store([access(1), '{oops', access(3, { lat: 'north' }), access(4)]);
    expect(await missing(1, 5)).toEqual([[STREAM, 5, 5]]);
  });

  test('what neither end has is an alarm that names the days, until it is dismissed', async () => {
    const { database, store, missing, detail } = await fresh();
    await store(calls(1, 10));
    await store([gone(1, [1, 10, '2027-06-13'])]);
    expect((await detail()).alarms).toEqual([]);

    for (const seq of [2, 3]) await store([gone(seq, [5, 30, '2027-06-14'], [31, 31, null])]);
    expect(await missing(1, 31)).toEqual([]);
    expect(await missing(1, 31, 'van-08')).toEqual([[STREAM, 11, 31]]);
    expect(await detail()).toMatchObject({
      attention: 'act',
      alarms: [
        {
          code: 'records-gone',
          message: expect.stringContaining('20 records of 2027-06-14, 1 record of an unknown day'),
        },
      ],
    });
    await database.write((transaction) => dismissGone(transaction, 'van-07', TEN));
    expect(await detail()).toMatchObject({
      alarms: [],
      gone: [{ day: '2027-06-14', records: 20, dismissed: true }, {}],
    });
  });
}

describe('on SQLite', () => suite(async () => join(scratch(), 'fleet.db')));

describe.skipIf(lacksPostgres())('on PostgreSQL', () => {
  const server = usePostgres();
  suite(() => server().createDatabase());
});

test('a question always gets an answer, `acked` only if something is missing, and any other status none', async () => {
  const backend = await testBackend();
  const unit = await connectUnit(backend.brokerUrl);
  await unit.send('records', batch(calls(1, 5)));
  await unit.send('status', status());
  await unit.send('status', status({ acked: 5 }));
  await unit.send('status', status({ compare: { id: 'q1', spans: [[STREAM, 1, 5]] } }));
  await until('the answer', () => unit.acks.length === 2);
  await unit.send('status', status({ acked: 8 }));
  await until('the second answer', () => unit.acks.length === 3);
  expect(unit.acks.slice(1)).toEqual([
    { stream: 'q1', from: 1, to: 1, missing: [] },
    { stream: 'acked', from: 1, to: 1, missing: [[STREAM, 6, 8]] },
  ]);
});

test('`fleet` shows the days that are gone, and dismisses their alarm', async () => {
  const backend = await testBackend();
  const unit = await connectUnit(backend.brokerUrl);
  await unit.send('records', batch([gone(1, ...range(1, 7).map((day) => [day, day, `2027-06-0${day}`]))]));
  await unit.acked(1);
  const { stdout } = await cli(['fleet', '--backend', backend.pageUrl, 'show', 'van-07']);
  expect(stdout).toMatch(/Alarm records-gone: .*1 record of 2027-06-07, and those of 2 earlier days/);
  expect(stdout).toMatch(/DAY +RECORDS GONE\n2027-06-01 +1\n/);
  expect(await backend.post('units/van-07/dismiss')).toEqual({ status: 200, dismissed: 7 });
  expect((await backend.get('units/van-07')).alarms).toEqual([]);
});
