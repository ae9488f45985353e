import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { InputError } from '../../../../config/input-error.ts';
import { cantonNotes, checkLines } from '../../../../office/backend/page/words/cantons.ts';
import { cantonTable } from '../../../../office/fleet/listings.ts';
import { CHECK_NAMES } from '../../../../office/results/checks.ts';
import { openSurveyProgress } from '../../../../office/report/progress.ts';
import { testBackend } from '../../../support/backend.ts';
import { scratch, until } from '../../../support/process.ts';
import { connectUnit } from '../../../support/scripted-unit.ts';
import {
  put,
  recordAt,
  RIVALS_SURVEY,
  SQUARE_RECORDS,
  SQUARE_SURVEY,
  squareSurvey,
} from '../../../support/survey-files.ts';
import { batch, event } from '../../../support/unit-messages.ts';
import { progressFrom } from '../../../support/progress.ts';

test("a canton's progress follows the records, with the report's own figures", async () => {
  const { survey } = squareSurvey(scratch(), { survey: `from = 2027-06-15\n${SQUARE_SURVEY}` });
  const backend = await testBackend({ survey });
  const withSamples = (count: number) =>
    until(`${count} samples`, async () =>
      (await backend.get('cantons')).cantons.find(({ checks }) => checks.samples.value === count),
    );
  expect((await withSamples(0)).townHallsLeft).toHaveLength(2);
  expect((await backend.get('outlines')).outlines).toMatchObject([{ code: '4807', outline: { length: 1 } }]);

  const unit = await connectUnit(backend.brokerUrl);
  const strangers = [
    recordAt(6, 4400, 5000, { operator: 'sfr' }),
    recordAt(7, 4400, 5000, { time: '2027-06-14T08:00:00Z' }),
    event(8),
  ];
  await unit.send('records', batch([...SQUARE_RECORDS, ...strangers]));
  const canton = await withSamples(3);
  const [{ checks, nextSteps }] = progressFrom(await openSurveyProgress(survey), SQUARE_RECORDS);
  expect(canton).toMatchObject({ complete: false, samplesNeeded: expect.any(Number), checks, nextSteps });
  expect(canton.townHallsLeft).toMatchObject([{ name: 'Cheylard-l’Évêque' }]);
});

test('a faulty survey stops the start, as bad input', async () => {
  const { survey } = squareSurvey(scratch(), { survey: SQUARE_SURVEY.replace('canton.geojson', 'gone.geojson') });
  const error = await testBackend({ survey }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch('gone.geojson');
});

test("the page follows a canton's latest survey, and says so", async () => {
  const backend = await testBackend({ survey: squareSurvey(scratch()).survey });
  const lastYear = [1, 2, 3, 4, 5].map((n) => recordAt(5 + n, 4400, 5000, { time: `2026-06-15T08:0${n}:00Z` }));
  await (await connectUnit(backend.brokerUrl)).send('records', batch([...SQUARE_RECORDS, ...lastYear]));
  const canton = await until('the period', async () =>
    (await backend.get('cantons')).cantons.find(({ period }) => period),
  );
  expect(canton).toMatchObject({ period: { from: '2027-06-15', to: '2027-06-15' }, checks: { samples: { value: 3 } } });
  expect(cantonNotes(canton)).toEqual([expect.stringContaining('latest survey, from 2027-06-15 to 2027-06-15')]);
  expect(checkLines(canton).map(({ name }) => name)).toEqual(CHECK_NAMES);
});

test("the page explains unmeasured road by the unit's alarms, and takes no other operator's call for a lost one", async () => {
  const backend = await testBackend({ survey: squareSurvey(scratch()).survey });
  const later = (seq: number, minutes: number) =>
    recordAt(seq, 100, 5000, { time: `2027-06-15T07:${minutes}:00Z`, odometerM: 1000 * minutes });
  const records = [
    later(1, 10),
    event(2, { event: 'alarm', code: 'gps' }),
    later(3, 20),
    { ...later(4, 21), operator: 'sfr' },
    later(5, 25),
  ];
  const unit = await connectUnit(backend.brokerUrl);
  const adviceWith = (samples: number) =>
    until('the advice', async () =>
      (await backend.get('cantons')).cantons.find(({ checks }) => checks.samples.value === samples)?.nextSteps.join(),
    );
  await unit.send('records', batch(records));
  expect(await adviceWith(3)).toContain('15.0 km were driven with no sample, mostly for no GPS fix');
  await unit.send('records', batch([{ ...later(6, 26), operator: 'sfr' }, later(7, 45)]));
  expect(await adviceWith(4)).toContain('35.0 km were driven with no sample, mostly for no attempt, and no alarm');
});

test('a survey of several operators is followed for each, on its own map', async () => {
  const backend = await testBackend({ survey: squareSurvey(scratch(), { survey: RIVALS_SURVEY }).survey });
  const others = [recordAt(6, 9000, 5000, { operator: 'sfr' }), recordAt(7, 9000, 5000, { operator: 'free' })];
  await (await connectUnit(backend.brokerUrl)).send('records', batch([...SQUARE_RECORDS, ...others]));
  const view = await until('the samples', async () => {
    const latest = await backend.get('cantons');
    return latest.cantons[1]?.checks.samples.value > 0 && latest;
  });
  expect(view.cantons.map(({ operator, checks }) => `${operator} ${checks.samples.value}`)).toEqual([
    'orange 3',
    'sfr 1',
  ]);
  expect(view.cantons[1].checks.spread.value).toBeGreaterThan(0);
  expect(cantonTable(view)).toMatch(/4807 Langogne, orange[^]*4807 Langogne, sfr/);
  expect((await backend.get('outlines')).outlines).toHaveLength(1);
});

test('a changed survey is taken in, and a broken one leaves the last good one and says why', async () => {
  const folder = scratch();
  const backend = await testBackend({ survey: squareSurvey(folder).survey });
  const viewWith = (what: string, holds: (view) => unknown) =>
    until(what, () => backend.get('cantons').then((view) => holds(view) && view));
  await (await connectUnit(backend.brokerUrl)).send('records', batch(SQUARE_RECORDS));
  const first = await viewWith('the samples', ({ cantons }) => cantons[0]?.checks.samples.value === 3);

  put(folder, 'survey.toml', RIVALS_SURVEY.replace('mairies.geojson', 'later.geojson'));
  const broken = await viewWith('the refusal', ({ refusal }) => refusal);
  expect(broken).toEqual({ ...first, refusal: expect.stringContaining('later.geojson') });

  // The survey file is left as it is: the file that it lacked is enough.
  put(folder, 'later.geojson', readFileSync(join(folder, 'mairies.geojson')));
  const mended = await viewWith('the second operator', ({ cantons }) => cantons.length === 2);
  expect(mended).toMatchObject({ operator: 'orange, sfr', refusal: null, cantons: [first.cantons[0], {}] });
  expect(mended.edition).not.toBe(first.edition);
});
