import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSheet } from 'read-excel-file/node';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../config/input-error.ts';
import { reviewCampaign } from '../../../office/campaign/campaign.ts';
import { writeReport } from '../../../office/report/report.ts';
import { summarise } from '../../../office/report/summary.ts';
import { loadSurveys } from '../../../office/survey/survey.ts';
import { scratch } from '../../support/process.ts';
import * as files from '../../support/survey-files.ts';
import { FAILED, feature, filesIn, geoJson, put, recordAt, RIVALS_SURVEY, square } from '../../support/survey-files.ts';

const EAST = '<b>Est</b> & "Cie"';

/** 50 km to and fro, each modem at its own moment. SFR fails everywhere in the east. */
function rivals(operators = ['orange', 'sfr'], survey = RIVALS_SURVEY, alter = (record) => record) {
  const records = Array.from({ length: 200 }, (_, step) => {
    const [row, along] = [Math.floor(step / 40), 125 + 250 * (step % 40)];
    const x = row % 2 === 0 ? along : 10_000 - along;
    return operators.map((operator, modem) =>
      recordAt(step + 1, x, 1000 + 2000 * row, {
        ...{ operator, seq: operators.length * step + modem + 1, imei: `35693803564380${modem}` },
        ...(operator === 'sfr' && x > 5000 && FAILED),
      }),
    );
  })
    .flat()
    .map(alter);
  const folder = scratch();
  const commune = (code: string, nom: string, x: number) =>
    feature('Polygon', [square(x, 0, x + 5000, 10_000)], { code, nom });
  put(folder, 'communes.geojson', geoJson([commune('04001', 'Ouest', 0), commune('04002', EAST, 5000)]));
  const inputs = files.squareSurvey(folder, { survey: `${survey}communes = "communes.geojson"\n`, records });
  const lines: string[] = [];
  const text = (name: string) => readFileSync(join(inputs.out, name), 'utf8');
  return { ...inputs, folder, lines, log: (line: string) => void lines.push(line), text };
}

test("each operator's folder holds what a survey of it alone gives", async () => {
  const both = rivals();
  const results = await writeReport(both);
  const alone = rivals(
    ['orange', 'sfr'],
    files.SQUARE_SURVEY.replace('orange', 'sfr').replace('map.geojson', 'canton.geojson'),
  );
  await writeReport(alone);
  const names = filesIn(alone.out);
  expect(filesIn(both.out)).toEqual([
    'comparaison.html',
    'comparaison.xlsx',
    ...['orange', 'sfr'].flatMap((operator) => names.map((name) => join(operator, name))),
  ]);
  for (const name of names.filter((one) => !/\.(zip|xlsx)$/.test(one)))
    expect(both.text(`sfr/${name}`)).toBe(alone.text(name));
  expect(results.map(({ accessibility }) => accessibility.covered.n)).toEqual([100, 200]);
  expect(summarise(results)).toMatch(/^4807 Langogne, orange: [^]*^4807 Langogne, sfr: /m);
  expect(both.lines.join()).not.toMatch(/another operator|another run|missing/);
});

test('the page and the workbook name a gap only where there is one, and names stay text', async () => {
  const survey = rivals();
  await writeReport(survey);
  const sheet = (name: string) => readSheet(join(survey.out, 'comparaison.xlsx'), name);
  expect((await sheet('Conclusions')).slice(1).map((row) => row.slice(0, 5))).toEqual([
    ['4807', 'Langogne', null, 'Tout le canton', 'Orange fait mieux que SFR.'],
    ['4807', 'Langogne', '04002', EAST, 'Orange fait mieux que SFR.'],
    ['4807', 'Langogne', '04001', 'Ouest', 'Aucun écart établi.'],
  ]);
  expect((await sheet('Communes')).slice(1).map((row) => row.slice(4, 7))).toEqual([
    ['Orange', 100, 100],
    ['SFR', 100, 0],
    ['Orange', 100, 100],
    ['SFR', 100, 100],
  ]);
  const page = survey.text('comparaison.html');
  expect(page).toContain('&lt;b&gt;Est&lt;/b&gt; &amp;');
  expect(page).toContain('href="sfr/4807/rapport.html"');
  expect(page).toContain('moins de mesures ou de kilomètres');
});

test('an operator does not win by the calls that its own modem left void', async () => {
  // Both lose every other call in the east, but for Orange those are void.
  const survey = rivals(undefined, undefined, (record) => {
    const isLost = Math.ceil(record.seq / 2) % 2 === 0;
    if (record.operator === 'sfr')
      return { ...record, ...(isLost ? FAILED : { outcome: 'success', reason: 'ringback' }) };
    return isLost ? { ...record, outcome: 'void', reason: 'equipment' } : record;
  });
  await writeReport(survey);
  expect(survey.text('comparaison.html')).not.toContain('fait mieux');
  expect(survey.text('comparaison.html')).toMatch(/Orange\s:[^<]*100\stentatives non comptées/);
});

test.each([
  ['2027-07-06', true],
  ['2028-07-20', false],
])('SFR, driven on %s, has its dates in a reserve, and is ranked: %s', async (day, isRanked) => {
  const survey = rivals(undefined, undefined, (record) =>
    record.operator === 'sfr' ? { ...record, time: day + record.time.slice(10) } : record,
  );
  await writeReport(survey);
  expect(survey.text('comparaison.html').includes('fait mieux')).toBe(isRanked);
  expect(survey.text('comparaison.html')).toMatch(/pas été mesurés aux mêmes dates[^<]*SFR[^<]*juillet/);
});

test('"que" is elided before a vowel', async () => {
  const swap = (record) => ({ ...record, operator: record.operator === 'sfr' ? 'orange' : 'sfr' });
  const survey = rivals(undefined, undefined, swap);
  await writeReport(survey);
  expect(survey.text('comparaison.html')).toContain('SFR fait mieux qu’Orange');
});

test("an operator with no sample is named, and does not cost the others' results", async () => {
  const survey = rivals(['orange']);
  expect((await writeReport(survey)).map(({ accessibility }) => accessibility.canton.n)).toEqual([200, 0]);
  expect(survey.lines.join('\n')).toMatch(/^sfr: Warning: the records hold no sample/m);
  expect(survey.text('comparaison.html')).toMatch(/Trop peu de mesures pour comparer[^]*SFR\s: aucune mesure/);
  await expect(writeReport(rivals(['free']))).rejects.toThrow(/no sample of orange[^]*"free"[^]*no sample of sfr/);
});

test('a grave doubt on a file is repeated, with the operator that it concerns', async () => {
  const survey = rivals();
  put(survey.folder, 'map.geojson', geoJson([feature('Polygon', [square(0, 0, 5000, 5000)], { date: '2027-12-31' })]));
  await writeReport(survey);
  expect(survey.text('comparaison.html')).toContain('<li>Orange. La carte contrôlée est datée du 31');
});

test('what a run with other operators left behind is named, and kept', async () => {
  const survey = rivals();
  await writeReport(survey);
  await writeReport({ ...survey, survey: put(survey.folder, 'alone.toml', files.SQUARE_SURVEY) });
  await writeReport({ ...survey, survey: put(survey.folder, 'free.toml', RIVALS_SURVEY.replace('SFR', 'free')) });
  const named = survey.lines.flatMap((line) => /out\/(\S+) is from another run/.exec(line)?.[1] ?? []);
  expect(named).toEqual(['comparaison.html', 'synthese.xlsx', 'sfr/synthese.xlsx']);
  expect(filesIn(survey.out)).toContain('sfr/4807/results.json');
});

test('a campaign asks which operator to follow, and then finds its folder', async () => {
  const survey = rivals();
  await writeReport(survey);
  const options = { list: put(survey.folder, 'list.csv', 'code\n4807\n'), reports: [survey.out] };
  await expect(reviewCampaign(options, survey.log)).rejects.toThrow('Choose one with --operator: orange, sfr');
  const overview = await reviewCampaign({ ...options, operator: 'SFR' }, survey.log);
  expect(JSON.stringify(overview)).toContain(join(survey.out, 'sfr/4807'));
});

describe('the survey file', () => {
  const load = (text: string) => loadSurveys(put(scratch(), 'survey.toml', text));
  const own = (name: string) =>
    `[[canton.operator]]\nname = "${name}"\ncoverage_map = "later.gpkg"\ncorrective_measures = "Recalé."\n`;

  test('a canton may have its own map and measures for one operator', () => {
    const cantons = load(RIVALS_SURVEY + own('sfr')).map(({ cantons: [canton] }) => canton);
    expect(cantons).toMatchObject([
      { coverageMap: { file: expect.stringMatching(/map.geojson$/) }, correctiveMeasures: null },
      { coverageMap: { file: expect.stringMatching(/later.gpkg$/) }, correctiveMeasures: 'Recalé.' },
    ]);
  });

  test.each([
    [RIVALS_SURVEY.replace('SFR', 'Orange France'), 'operator: orange has two tables'],
    [RIVALS_SURVEY.replace('SFR', '../sfr'), 'operator[2]: "../sfr" cannot name a folder'],
    [RIVALS_SURVEY.replace('coverage_map = "canton.geojson"', ''), 'operator[2]: sfr has no coverage_map'],
    [RIVALS_SURVEY.replace('coverage_map', 'coverage_mp'), 'operator[1]: unknown key "coverage_mp". Did you mean'],
    [`coverage_map = "a.gpkg"\n${RIVALS_SURVEY}`, 'coverage_map: whose is it? Move it to a [[operator]]'],
    [`${RIVALS_SURVEY}corrective_measures = "Rien."`, 'canton[1].corrective_measures: whose is it?'],
    [RIVALS_SURVEY + own('free'), 'canton[1].operator: free is not surveyed. Use one of: orange, sfr.'],
    [files.SQUARE_SURVEY + own('orange'), 'canton[1].operator: the survey has one operator'],
    [files.SQUARE_SURVEY.replace('"orange"', '["orange", "sfr"]'), 'write an [[operator]] table for each'],
  ])('refusal %#', (text, message) => {
    expect(() => load(text)).toThrow(InputError);
    expect(() => load(text)).toThrow(message);
  });
});
