import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { readSheet } from 'read-excel-file/node';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../config/input-error.ts';
import { Layers } from '../../../office/geo/layer.ts';
import { areaOf } from '../../../office/geo/shapes.ts';
import { openSurveyProgress } from '../../../office/report/progress.ts';
import { writeReport, type ReportOptions } from '../../../office/report/report.ts';
import { CANTON_FILES } from '../../../office/report/results.ts';
import { scratch } from '../../support/process.ts';
import { area } from '../../support/report-inputs.ts';
import * as files from '../../support/survey-files.ts';
import {
  csvRows,
  feature,
  filesIn,
  geoJson,
  put,
  recordAt,
  square,
  SQUARE_RECORDS,
  SQUARE_SURVEY,
  squareSurvey,
} from '../../support/survey-files.ts';
import { lacks, lacksData, publicData } from '../../support/tools.ts';
import { progressFrom } from '../../support/progress.ts';

async function reportOf(options?: Parameters<typeof squareSurvey>[1]) {
  const folder = scratch();
  const inputs = squareSurvey(folder, options);
  const [results] = await writeReport(inputs);
  const path = (name: string) => join(inputs.out, '4807', name);
  return { ...inputs, folder, results: results!, path, text: (name: string) => readFileSync(path(name), 'utf8') };
}

async function refusal(options: ReportOptions) {
  const error = await writeReport(options).catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  return (error as Error).message;
}

async function areaKm2(file: string) {
  const shapes = (await new Layers().open({ file })).whole('area');
  return areaOf(shapes.flatMap(({ paths }) => paths)) / 1e6;
}

const IMEI = '356938035643809';

describe('the files', () => {
  test('are those that the decision asks for, and results.json holds what is returned', async () => {
    const { out, results, text, path } = await reportOf();
    expect(filesIn(out)).toEqual(
      [...CANTON_FILES.map((name) => `4807/${name}`), 'synthese.csv', 'synthese.xlsx'].sort(),
    );
    expect(JSON.parse(text('results.json'))).toEqual(results);
    expect(results).toMatchObject({
      code: '4807',
      operator: 'orange',
      accessibility: { canton: { n: 3 }, covered: { n: 2, rate: 50 }, uncovered: { n: 1, rate: 100 } },
      coverage: { covered: { rate: 25 } },
      distanceKm: 0.6,
      townHallsMissed: ['Cheylard-l’Évêque'],
      verdict: 'inconclusive',
    });
    expect(results.nextSteps.join(' ')).toMatch(
      /more samples.*150 km more.*town hall of Cheylard.*calibration calls.*GSM/,
    );
    expect(await areaKm2(path('couverture.zip'))).toBeCloseTo(50, 3);
  });

  test('the sheets have its columns, in local time, for a French Excel', async () => {
    const { out, path, text } = await reportOf();
    expect(text('mesures.csv')).toBe(
      '\ufeffDate;Heure;X (Lambert II étendu);Y (Lambert II étendu);IMEI;Zone réputée couverte;Accessibilité;RxLev;RxLev_Access_Min\r\n' +
        `15/06/2027;09:00:20;714400;1970000;${IMEI};1;1;27;8\r\n` +
        `15/06/2027;09:00:40;714700;1970000;${IMEI};1;0;;\r\n` +
        `15/06/2027;09:01:00;715300;1970000;${IMEI};0;1;13;8\r\n`,
    );
    expect(csvRows(path('accessibilite.csv'))).toEqual(csvRows(path('mesures.csv')).map((row) => row.slice(0, 7)));
    expect(
      csvRows(path('etalonnage.csv'))
        .slice(1)
        .map((row) => row.slice(5).join()),
    ).toEqual(['1,1,27,8', '0,0,11,8']);
    const [header, row] = csvRows(join(out, 'synthese.csv'));
    expect(header).toHaveLength(16);
    expect(row!.slice(0, 4)).toEqual(['4807', 'Langogne', '15/06/2027', 'Example Mesures']);
    expect([4, 6, 8, 10, 12, 14].map((column) => row![column])).toEqual([
      '66,67',
      '33,33',
      '50,00',
      '25,00',
      '100,00',
      '50,00',
    ]);
  });

  test('levels of other technologies are in dBm, and only then are they named', async () => {
    const lte = recordAt(6, 5600, 5000, { rat: 'lte', levelDbm: -104.5, accessMinDbm: -128 });
    const { path } = await reportOf({ records: [...SQUARE_RECORDS, lte] });
    expect(csvRows(path('mesures.csv')).map((row) => row.slice(7).join(';'))).toEqual([
      'RxLev (indice 0 à 63 en GSM, dBm en UMTS et LTE);RxLev_Access_Min (indice 0 à 63 en GSM, dBm en UMTS et LTE);Technologie',
      '27;8;GSM',
      ';;',
      '13;8;GSM',
      '-104,5;-128;LTE',
    ]);
    expect(csvRows(path('etalonnage.csv'))[0]).toHaveLength(9);
  });

  test.skipIf(lacks('ogrinfo', 'gdal-bin'))(
    'GDAL opens the workbooks, with real dates and times, and the shapefile',
    async () => {
      const { out, path } = await reportOf();
      const info = (file: string) => execFileSync('ogrinfo', ['-al', file]).toString();
      const measures = info(path('mesures.xlsx'));
      for (const field of [
        'Date (Date) = 2027/06/15',
        'Heure (Time) = 09:00:20',
        `IMEI (String) = ${IMEI}`,
        'RxLev (Integer) = 27',
      ]) {
        expect(measures).toContain(field);
      }
      expect(info(join(out, 'synthese.xlsx'))).toContain('Code INSEE du canton (String) = 4807');
      expect(info(`/vsizip/${path('couverture.zip')}`)).toMatch(
        /Feature Count: 1[^]*Lambert zone II[^]*niveau \(String\) = BC/,
      );
    },
  );

  test('the map has a disc for each success and a cross for each failure', async () => {
    const map = (await reportOf()).text('carte.svg');
    const group = (name: string) => new RegExp(`<g class="${name}">([^]*?)</g>`).exec(map)![1]!;
    expect(group('succes').match(/<circle/g)).toHaveLength(2);
    expect(group('echecs').match(/<path/g)).toHaveLength(1);
    // What is drawn later lies on top.
    expect(map).toMatch(/<g class="mairies">[^]*<g class="echecs">/);
    expect(group('noms')).toMatch(/Auroux[^]*Cheylard/);
    expect(group('echelle')).toContain(' km<');
  });

  test('the page needs no other file, and has its sections in order', async () => {
    const page = (await reportOf()).text('rapport.html');
    expect(page).not.toMatch(/<script|<link|src=|href=|url\(|NaN|undefined|null/);
    expect([...page.matchAll(/<h2>(?:\d\. )?(.*?)<\/h2>/g)].map(([, title]) => title)).toEqual([
      'Enquête non concluante',
      'Taux mesurés',
      'Carte des mesures',
      'Relation d’étalonnage',
      'Contrôles',
      'Analyse de cohérence',
      'Mesures correctives',
      'Méthode',
    ]);
  });

  test("users' text stays text", async () => {
    const name = '=1+1;<b>"../x" & _x0041_';
    const survey = `${SQUARE_SURVEY.replace('"Langogne"', JSON.stringify(name))}corrective_measures = "<i>Carte revue</i>\\u0007"\n`;
    const { out, text } = await reportOf({ survey });
    for (const file of ['rapport.html', 'carte.svg'])
      expect(text(file)).toContain('=1+1;&lt;b&gt;&quot;../x&quot; &amp;');
    expect(text('rapport.html')).toContain('<blockquote>&lt;i&gt;Carte revue&lt;/i&gt; </blockquote>');
    expect(readFileSync(join(out, 'synthese.csv'), 'utf8')).toContain(`4807;"'=1+1;<b>""../x"" & _x0041_";`);
    const workbook = readFileSync(join(out, 'synthese.xlsx'));
    expect(Buffer.from(unzipSync(workbook)['xl/sharedStrings.xml']!).toString()).toContain('&amp; _x005F_x0041_<');
    const [, row] = await readSheet(workbook);
    expect(row!.slice(0, 3)).toEqual(['4807', expect.stringMatching(/^=1\+1;<b>/), new Date('2027-06-15')]);
  });
});

describe('several cantons', () => {
  const canton = (code: string, more = '') =>
    `\n[[canton]]\ncode = ${code}\nname = "Voisin"\nboundary = "${code}.geojson"\n${more}`;
  const survey = SQUARE_SURVEY + canton('48008') + canton('521', 'coverage_map = "own.geojson"\nfrom = 2027-06-16');
  const records = [
    ...SQUARE_RECORDS,
    recordAt(10, 1000, 15_000, files.HELD),
    recordAt(20, 1000, 25_000),
    recordAt(30, 1000, 25_000, { time: '2027-06-16T07:00:00Z' }),
    recordAt(40, 1000, 25_000, { ...files.HELD, time: '2027-06-16T07:10:00Z' }),
  ];

  function inputs() {
    const folder = scratch();
    put(folder, '48008.geojson', geoJson([feature('Polygon', [square(0, 10_000, 10_000, 20_000)])]));
    put(folder, '521.geojson', geoJson([feature('Polygon', [square(0, 20_000, 10_000, 30_000)])]));
    put(folder, 'own.geojson', geoJson([feature('Polygon', [square(12_000, 20_000, 15_000, 30_000)])]));
    return { folder, ...squareSurvey(folder, { survey, records }) };
  }

  test('pool their calibration by département, and each may have its own map and dates', async () => {
    const options = inputs();
    const results = await writeReport(options);
    const figures = results.map(({ code, curve, accessibility }) => [
      code,
      curve[0]?.n1,
      accessibility.canton.n,
      accessibility.covered.n,
    ]);
    expect(figures).toEqual([
      ['0521', 1, 1, 0],
      ['4807', 3, 3, 2],
      ['4808', 3, 0, 0],
    ]);
    expect(results[0]!.warnings.map(({ kind }) => kind)).toContain('nothing-covered');
    expect(
      csvRows(join(options.out, '4808/etalonnage.csv'))
        .slice(1)
        .map((row) => row[5]),
    ).toEqual(['1', '1', '0']);
    expect(csvRows(join(options.out, 'synthese.csv'))[3]!.join(';')).toBe(
      `4808;Voisin;;Example Mesures${';'.repeat(12)}`,
    );
    expect(readFileSync(join(options.out, '4808/rapport.html'), 'utf8')).not.toMatch(/NaN|undefined|null|Infinity/);
  });

  test.each([
    ['0521', '5021'],
    ['05021', '50021'],
    [521, 5021],
    [5021, 50021],
  ])('in a file of many, %j and %j are not taken for one another', async (savines, manche) => {
    const folder = scratch();
    const tables = '[[canton]]\ncode = 521\nname = "A"\n[[canton]]\ncode = 5021\nname = "B"';
    const survey = `boundary = "many.geojson"\n${SQUARE_SURVEY.split('[[')[0]}${tables}`;
    const cantons = [
      feature('Polygon', [square(0, 0, 5000, 9000)], { code: savines, nom: 'A' }),
      feature('Polygon', [square(5000, 0, 9000, 9000)], { code: manche, nom: 'B' }),
    ];
    put(folder, 'many.geojson', geoJson(cantons));
    const results = await writeReport(squareSurvey(folder, { survey }));
    expect(results.map(({ accessibility }) => accessibility.canton.n)).toEqual([2, 1]);
  });

  test("a rerun leaves no stale file of ours, and keeps the user's", async () => {
    const options = inputs();
    await writeReport(options);
    for (const name of ['4808/notes.txt', '0101/results.json', '.cantonnier-unfinished-x/1'])
      put(options.out, name, '{}');
    await writeReport(squareSurvey(options.folder));
    const others = filesIn(options.out).filter((name) => !name.startsWith('4807/'));
    expect(others).toEqual(['0101/results.json', '4808/notes.txt', 'synthese.csv', 'synthese.xlsx']);
    expect(existsSync(join(options.out, '0521'))).toBe(false);
  });

  test('a run that fails at its last canton writes nothing', async () => {
    const options = inputs();
    const failing = {
      ...options,
      survey: put(options.folder, 'failing.toml', survey.replace('"48008.geojson"', '$&\ncommunes = "none.geojson"')),
    };
    expect(await refusal({ ...failing, out: join(options.out, 'deeper') })).toMatch(/none\.geojson: no such file/);
    expect(existsSync(options.out)).toBe(false);

    await writeReport(squareSurvey(options.folder));
    const contents = () => filesIn(options.out).map((name) => [name, readFileSync(join(options.out, name), 'base64')]);
    const before = contents();
    await refusal(failing);
    expect(contents()).toEqual(before);
  });

  test("the fleet's progress is by the same calculation, from no record on", async () => {
    const options = inputs();
    const progress = await openSurveyProgress(options.survey);
    expect(progress.operators).toEqual(['orange']);
    expect(progress.cantons[1]!.outline[0]).toHaveLength(5);
    const townHallsLeft = [{ name: 'Auroux', lat: expect.closeTo(44.7, 1), lon: expect.closeTo(3.8, 1) }, {}];
    expect(progressFrom(progress, [])[1]).toMatchObject({
      samples: 0,
      samplesNeeded: 500,
      distanceNeededKm: 150,
      precision: null,
      townHallsLeft,
    });
    const checksOf = (cantons: readonly { checks: unknown }[]) => cantons.map(({ checks }) => checks);
    expect(checksOf(progressFrom(progress, [...records, ...records]))).toEqual(checksOf(await writeReport(options)));
  });
});

describe('refusals', () => {
  test('a survey with no sample says where and when the records are', async () => {
    const records = [
      recordAt(1, 1, 1, { operator: 'SFR' }),
      recordAt(2, 1, 1, { lat: 48.85, lon: 2.35 }),
      recordAt(3, 1, 1),
      recordAt(4, 1, 1, { lat: -90 }),
    ];
    const options = squareSurvey(scratch(), { survey: `${SQUARE_SURVEY}to = 2027-06-14`, records });
    const message = await refusal(options);
    expect(message).toContain('1 call of another operator, "sfr": 2027-06-15');
    expect(message).toContain("2 calls outside the survey's cantons: 2027-06-15, latitude -90.00 to 48.85");
    expect(message).toContain("1 call outside the survey's dates: 2027-06-15");
    expect(message).toMatch(/canton 4807 lies around latitude 44\.7\d, longitude 3\.7\d, until 2027-06-14/);
    expect(existsSync(options.out)).toBe(false);
  });

  test.each([
    ['map.geojson', feature('Polygon', [square(0, 200_000, 1000, 201_000)])],
    ['mairies.geojson', feature('Point', [600_000, 2_200_000])],
  ])('%s lies nowhere near the canton', async (name, far) => {
    const folder = scratch();
    const options = squareSurvey(folder);
    put(folder, name, geoJson([far]));
    expect(await refusal(options)).toContain(`${name}: it lies nowhere near canton 4807 (Langogne)`);
    expect(existsSync(options.out)).toBe(false);
  });

  test('a file stands where a folder must go', async () => {
    const folder = scratch();
    const options = squareSurvey(folder);
    expect(await refusal({ ...options, out: options.survey })).toMatch(/is a file, not a folder/);
    put(options.out, '4807', '');
    expect(await refusal(options)).toMatch(/4807: this file is in the way/);
    expect(filesIn(options.out)).toEqual(['4807']);
  });
});

describe.skipIf(lacksData('cantons'))('real cantons', () => {
  test.each(Object.entries(files.REAL_CANTONS))('%s', async (code, { km2, communes }) => {
    const options = await files.realSurvey(scratch(), code as keyof typeof files.REAL_CANTONS, { mapFromDbm: -200 });
    const [results] = await writeReport(options);
    expect(results).toMatchObject({
      code,
      checks: { samples: { pass: true }, 'town-halls': { value: communes, limit: communes } },
    });
    expect((await areaKm2(join(options.out, code, 'couverture.zip'))) / km2).toBeCloseTo(1, 1.7);
    const names = JSON.parse(readFileSync(options.data('communes'), 'utf8')).features.map(
      ({ properties }: never) => properties['nom'],
    );
    const drawn = readFileSync(join(options.out, code, 'carte.svg'), 'utf8').replace(/<[^>]*>|\s/g, '');
    expect(names.filter((name: string) => !drawn.includes(name.replaceAll(' ', '')))).toEqual([]);
  });

  const surveyOf = (code: string, name: string, keys: string) =>
    `contractor = "A"\noperator = "orange"\ncoverage_map = "map.geojson"\n[[canton]]\ncode = "${code}"\nname = "${name}"\n${keys}`;

  test("Crest-Nord's enclave is outside it", async () => {
    const boundary = publicData('cantons/2607-crest-nord-2008/canton.geojson');
    const survey = surveyOf('2607', 'Crest-Nord', `boundary = '${boundary}'`);
    const options = squareSurvey(scratch(), { survey, records: [recordAt(1, 0, 0, { lon: 4.91138, lat: 44.79133 })] });
    expect(await refusal(options)).toContain("1 call outside the survey's cantons");
  });

  test('a canton and its communes are picked out of the files of a département', async () => {
    const [cantons, communes] = ['cantons', 'communes'].map((name) => publicData(`cantons/${name}-48-lozere.geojson`));
    const own = publicData('cantons/4807-langogne-2018/communes.geojson');
    const inputs = (name: string, keys: string) => squareSurvey(scratch(), { survey: surveyOf('4807', name, keys) });
    for (const options of [
      inputs('langogne', `boundary = '${cantons}'\ncommunes = '${communes}'`),
      inputs('Autre', `boundary = { file = '${cantons}', filter = { code = 4807 } }\ncommunes = '${communes}'`),
      inputs('Langogne', `boundary = '${own}'\ncommunes = '${own}'`),
    ]) {
      expect((await writeReport(options))[0]!.accessibility.canton.n).toBe(3);
      const map = readFileSync(join(options.out, '4807/carte.svg'), 'utf8');
      expect([map.includes('>Chastanier<'), map.includes('Grandrieu')]).toEqual([true, false]);
    }
    // 48007 is both the canton of Langogne and the commune of Arzenc-d'Apcher.
    expect(await refusal(inputs('Langogne', `boundary = '${communes}'`))).toMatch(/not clear which make canton 4807/);
  });
});

test("warns of a boundary that says it is another canton's, and of a commune with no town hall", async () => {
  const folder = scratch();
  const inputs = squareSurvey(folder, { survey: `${SQUARE_SURVEY}communes = "communes.geojson"\n` });
  put(folder, 'communes.geojson', geoJson([area(0, 2000, { nom: 'Fontanes' }), area(2000, 10_000, { nom: 'Auroux' })]));
  const warningsWith = async (code: string) => {
    put(folder, 'canton.geojson', geoJson([area(0, 10_000, { code })]));
    return (await writeReport(inputs))[0]!.warnings.filter(({ kind }) => /boundary|town-hall/.test(kind));
  };
  expect(await warningsWith('48007')).toMatchObject([{ kind: 'no-town-hall', names: ['Fontanes'] }]);
  expect((await warningsWith('0521'))[0]).toMatchObject({ kind: 'boundary-code', code: '0521' });
});
