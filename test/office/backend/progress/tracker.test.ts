import { expect, test } from 'vitest';
import { Tracker } from '../../../../office/backend/progress/tracker.ts';
import { eraseSpans } from '../../../../office/database/absences.ts';
import { openSurveyProgress } from '../../../../office/report/progress.ts';
import { writeReport } from '../../../../office/report/report.ts';
import { onBothEngines } from '../../../support/indexed.ts';
import { scratch } from '../../../support/process.ts';
import { HELD, recordAt, RIVALS_SURVEY, SQUARE_RECORDS, squareSurvey } from '../../../support/survey-files.ts';
import { seeded } from '../../../support/survey-world.ts';
import { event, range, STREAM } from '../../../support/unit-messages.ts';
import { progressFrom } from '../../../support/progress.ts';

/** A van with two modems that leaves the canton, near and far, restarts, loses records, its GPS and either modem. */
function wanderings(seed: number) {
  const { uniform } = seeded(seed);
  const records: object[] = [];
  let [seq, starts, turn, odometerM] = [0, 0, 0, 0];
  const stream = () => `start-${seed}-${starts}`;
  for (let leg = 0; leg < 40; leg++) {
    const dice = uniform();
    if (dice < 0.1) [seq, starts, odometerM] = [0, starts + 1, 0];
    else if (dice < 0.3) records.push(event(++seq, { stream: stream(), event: 'alarm', code: 'gps' }));
    else if (dice < 0.4) seq += 3;
    [turn, odometerM] = [turn + 4, odometerM + Math.round(3000 * uniform())];
    const x = [10_000 * uniform(), 10_000 * uniform(), 10_200, 60_000][Math.floor(4 * uniform())];
    const [y, operators] = [10_000 * uniform(), ['orange', 'sfr'].filter(() => uniform() < 0.7)];
    for (const step of range(1, 3)) {
      const time = new Date(Date.parse('2027-06-15T06:00:00Z') + ++turn * 20_000).toISOString();
      const fields = {
        stream: stream(),
        time,
        odometerM: (odometerM += 200),
        ...(step === 3 && leg % 4 === 0 && HELD),
      };
      for (const operator of operators) records.push(recordAt(++seq, x, y, { ...fields, operator, imei: operator }));
    }
  }
  return records;
}

const gist = (cantons) => cantons.map(({ operator, checks, nextSteps }) => ({ operator, checks, nextSteps }));
const samplesOf = (cantons) => cantons[0].checks.samples.value;

onBothEngines((fresh) => {
  async function tracking(survey = undefined) {
    const files = squareSurvey(scratch(), { survey });
    const [held, progress] = [await fresh(), await openSurveyProgress(files.survey)];
    const read = { records: 0 };
    const reader = {
      async all(sql, params) {
        const rows = await held.database.all(sql, params);
        read.records += rows.filter((row) => 'body' in row).length;
        return rows;
      },
    };
    const newTracker = () => new Tracker(reader, progress.departements);
    return { ...held, files, progress, read, newTracker, tracker: newTracker() };
  }

  test.each([1, 2])("the figures are the report's, in whatever order the records come (seed %i)", async (seed) => {
    const { db, files, progress, store, tracker, newTracker } = await tracking(RIVALS_SURVEY);
    const [records, { uniform }] = [wanderings(seed), seeded(seed)];
    const batches = range(0, Math.floor(records.length / 16))
      .map((number) => ({ rank: uniform(), own: records.slice(16 * number, 16 * number + 16) }))
      .sort((a, b) => a.rank - b.rank);
    const come = [];
    let latest = null;
    for (const { own } of batches) {
      await store(own);
      come.push(...own);
      latest = (await tracker.refresh()) ?? latest;
      expect(latest).toEqual(progressFrom(progress, come));
    }
    expect(gist(latest)).toEqual(gist(await writeReport({ survey: files.survey, db, out: files.out })));
    expect(await newTracker().refresh()).toEqual(latest);
    expect(await tracker.refresh()).toBeNull();
  });

  test('of the records that lie in no canton, it reads one for each trip', async () => {
    const { store, read, tracker } = await tracking();
    const far = (from: number, to: number, fields = {}) =>
      range(from, to).map((seq) => recordAt(seq, 80_000, 5000, { time: '2027-06-15T07:30:00Z', ...fields }));
    await store([...SQUARE_RECORDS, ...far(6, 1000), ...far(1, 1000, { stream: 'elsewhere' })]);
    expect(samplesOf(await tracker.refresh())).toBe(3);
    await store(far(1001, 2000));
    expect(await tracker.refresh()).toBeNull();
    // Besides, each refresh reads the record at the index's mark.
    expect(read.records).toBe(SQUARE_RECORDS.length + 1 + 2);
  });

  test('it gives no figures from an index that is still being built', async () => {
    const { insert, index, tracker } = await tracking();
    await insert(SQUARE_RECORDS);
    expect(await tracker.refresh()).toBeNull();
    await index();
    expect(samplesOf(await tracker.refresh())).toBe(3);
  });

  test('an erasure leaves the figures and the index, and what comes next is counted', async () => {
    const { database, store, tracker } = await tracking();
    await store([recordAt(1, 9000, 9000, { stream: 'other' }), ...SQUARE_RECORDS]);
    expect(samplesOf(await tracker.refresh())).toBe(4);
    await database.write((transaction) => eraseSpans(transaction, [['other', 1, 1]], 0));
    expect(samplesOf(await tracker.refresh())).toBe(3);
    expect(await database.all(`SELECT * FROM passages WHERE stream = 'other'`)).toEqual([]);
    // These are the last rows, whose ids SQLite gives out again.
    await database.write((transaction) => eraseSpans(transaction, [[STREAM, 2, 5]], 0));
    await store([recordAt(6, 100, 100)]);
    expect(samplesOf(await tracker.refresh())).toBe(2);
  });

  test('a restore under it is followed, even once other records have taken the lost ones’ place', async () => {
    const { database, store, tracker } = await tracking();
    const tables = ['passages', 'passages_mark'];
    const run = (...statements: string[]) =>
      database.write(async (transaction) => {
        for (const sql of statements) await transaction.run(sql);
      });
    await store(SQUARE_RECORDS.slice(0, 1));
    await run(...tables.map((table) => `CREATE TABLE old_${table} AS SELECT * FROM ${table}`));
    await store(SQUARE_RECORDS);
    expect(samplesOf(await tracker.refresh())).toBe(3);
    await run(
      'DELETE FROM records WHERE seq > 1',
      ...tables.flatMap((table) => [`DELETE FROM ${table}`, `INSERT INTO ${table} SELECT * FROM old_${table}`]),
    );
    await store(range(1, 6).map((seq) => recordAt(seq, 100, 100, { stream: 'other' })));
    expect(samplesOf(await tracker.refresh())).toBe(7);
  });

  test('the last records, deleted by hand, do not hide those that take their ids', async () => {
    const { database, store, tracker } = await tracking();
    await store(SQUARE_RECORDS);
    await tracker.refresh();
    await database.write((transaction) => transaction.run('DELETE FROM records WHERE seq > 1'));
    await store(range(1, 4).map((seq) => recordAt(seq, 100, 100, { stream: 'other' })));
    expect(samplesOf(await tracker.refresh())).toBe(5);
  });
});
