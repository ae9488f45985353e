import { readFileSync, utimesSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unzipSync } from 'fflate';
import { expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../../../../office/database/database.ts';
import { writeReport } from '../../../../office/report/report.ts';
import { storedLines, testBackend } from '../../../support/backend.ts';
import { cli, scratch, until } from '../../../support/process.ts';
import { connectUnit } from '../../../support/scripted-unit.ts';
import * as files from '../../../support/survey-files.ts';
import { batch } from '../../../support/unit-messages.ts';

async function following(survey: string, records: readonly object[]) {
  const backend = await testBackend({ survey });
  const unit = await connectUnit(backend.brokerUrl);
  for (const record of records) await unit.send('records', batch([record]));
  await until('the records', async () => (await storedLines(backend.db)).length === records.length);
  await until('the samples', async () => (await backend.get('cantons')).cantons[0]?.checks.samples.value === 3);
  const fetched = (path: string) => fetch(`${backend.pageUrl}api/v1/cantons/${path}`);
  const unzipped = async (path: string) => unzipSync(new Uint8Array(await (await fetched(path)).arrayBuffer()));
  return { ...backend, fetched, unzipped };
}

test("a canton's files are those of `report`, for the operator that is asked for", async () => {
  const { survey, out } = files.squareSurvey(scratch(), { survey: files.RIVALS_SURVEY });
  const others = [files.recordAt(6, 90_000, 0), files.recordAt(7, 9000, 5000, { operator: 'sfr' })];
  const { db, fetched, unzipped } = await following(survey, [...files.SQUARE_RECORDS, ...others]);
  await writeReport({ survey, db, out });
  const zip = await unzipped('4807/report.zip?operator=SFR');
  expect(Object.keys(zip)).toEqual(files.filesIn(join(out, 'sfr')).filter((name) => name.startsWith('4807')));
  for (const name of ['rapport.html', 'mesures.csv', 'carte.svg']) {
    expect(Buffer.from(zip[`4807/${name}`]).toString()).toBe(readFileSync(join(out, 'sfr/4807', name), 'utf8'));
  }
  const whole = JSON.parse(readFileSync(join(out, 'sfr/4807/results.json'), 'utf8'));
  expect(JSON.parse(Buffer.from(zip['4807/results.json']).toString())).toEqual({
    ...whole,
    seals: { ...whole.seals, isPartial: true },
  });
  expect((await fetched('4807/report.zip?operator=free')).status).toBe(404);
  expect((await fetched('4808/report.html')).status).toBe(404);
  const refusal = await fetched('4807/plan.zip');
  expect([refusal.status, (await refusal.json()).error]).toEqual([400, expect.stringContaining('roads is missing')]);
});

test('an edit by hand is taken in once the index is reset, and a damaged record is named to whoever downloads', async () => {
  const { survey } = files.squareSurvey(scratch());
  const { db, get, stop } = await following(survey, files.SQUARE_RECORDS);
  const database = await openDatabase(db, 'write');
  onTestFinished(() => database.close());
  const edit = (sql: string) =>
    database.write(async (transaction) => {
      await transaction.run(sql);
      await transaction.run('DELETE FROM passages_mark');
    });
  await edit(`UPDATE records SET body = replace(body, '"orange"', '"sfr"') WHERE seq = 1`);
  await until('the edit', async () => (await get('cantons')).cantons[0].checks.samples.value === 2);

  await stop();
  await edit(`UPDATE records SET body = '{oops' WHERE seq = 2`);
  const again = await testBackend({ survey, db });
  await until('the fault', async () => (await again.get('cantons')).fault);
  const refusal = await fetch(`${again.pageUrl}api/v1/cantons/4807/report.zip`);
  expect((await refusal.json()).error).toMatch(/record 2 of stream .* is damaged/);
});

test('the plan of what remains is that of `plan`, and the newest one beside the survey is drawn', async () => {
  const { survey } = files.roadSurvey(scratch());
  const { db, get, unzipped } = await following(survey, files.SQUARE_RECORDS);
  expect(await get('cantons/4807/scenery')).toMatchObject({
    communes: [{ name: 'Auroux' }, { name: 'Cheylard-l’Évêque' }],
    majorRoads: { length: 1 },
    minorRoads: { length: 9 },
  });
  expect(await get('cantons/4807/route')).toEqual({ folder: null, legs: [] });

  const out = join(dirname(survey), 'route-2');
  // Planning in this process would block the backend past its keep-alive, and the next request would be reset.
  expect(await cli(['plan', '--survey', survey, '--db', db, '--out', out])).toMatchObject({ code: 0 });
  const written = readFileSync(join(out, '4807/plan.json'), 'utf8');
  const [book, zip] = [JSON.parse(written), await unzipped('4807/plan.zip')];
  expect(book.isRemainder).toBe(true);
  expect(Buffer.from(zip['4807/plan.json']).toString()).toBe(written);
  for (const older of ['route-1', 'route-3'])
    utimesSync(files.put(dirname(survey), `${older}/4807/plan.json`, '{}'), 0, 0);
  const { folder, legs } = await get('cantons/4807/route');
  expect(folder).toBe('route-2/4807');
  expect(legs.map(([first]) => first)).toEqual(book.legs.map(({ from }) => [from.lon, from.lat]));
});
