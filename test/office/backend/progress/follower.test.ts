import { expect, test } from 'vitest';
import { InputError } from '../../../../config/input-error.ts';
import { openSurveyProgress } from '../../../../office/report/progress.ts';
import { testBackend } from '../../../support/backend.ts';
import { scratch, until } from '../../../support/process.ts';
import { connectUnit } from '../../../support/scripted-unit.ts';
import { recordAt, SQUARE_RECORDS, SQUARE_SURVEY, squareSurvey } from '../../../support/survey-files.ts';
import { batch, event } from '../../../support/unit-messages.ts';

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
  const [{ checks, nextSteps }] = (await openSurveyProgress(survey)).compute(SQUARE_RECORDS);
  expect(canton).toMatchObject({ complete: false, samplesNeeded: expect.any(Number), checks, nextSteps });
  expect(canton.townHallsLeft).toMatchObject([{ name: 'Cheylard-l’Évêque' }]);
});

test('a faulty survey stops the start, as bad input', async () => {
  const { survey } = squareSurvey(scratch(), { survey: SQUARE_SURVEY.replace('canton.geojson', 'gone.geojson') });
  const error = await testBackend({ survey }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch('gone.geojson');
});
