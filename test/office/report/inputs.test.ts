// Inputs that are wrong in a way that would still give a report.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openSurveyProgress } from '../../../office/report/progress.ts';
import { writeReport } from '../../../office/report/report.ts';
import { scratch } from '../../support/process.ts';
import {
  FAILED,
  feature,
  geoJson,
  HELD,
  ORIGIN,
  put,
  recordAt,
  square,
  SQUARE_RECORDS,
  SQUARE_SURVEY,
  squareSurvey,
} from '../../support/survey-files.ts';
import { lacks, lacksData, publicData } from '../../support/tools.ts';

function inputs({ survey = SQUARE_SURVEY, records = SQUARE_RECORDS, files = {} as Record<string, string> }) {
  const folder = scratch();
  const options = squareSurvey(folder, { survey, records });
  for (const [name, content] of Object.entries(files)) put(folder, name, content);
  return { ...options, folder };
}

async function report(given: Parameters<typeof inputs>[0]) {
  const options = inputs(given);
  const [results] = await writeReport(options);
  const page = readFileSync(join(options.out, results!.code, 'rapport.html'), 'utf8').replace(/(<[^>]*>|\s)+/g, ' ');
  const warning = (kind: string) => results!.warnings.find((one) => one.kind === kind);
  return { ...results!, warning, beforeVerdict: page.slice(0, page.indexOf('Enquête non concluante')) };
}

const area = (fromX: number, toX: number, properties: object) =>
  feature('Polygon', [square(fromX, 0, toX, 10_000)], properties);

describe('two surveys of one canton', () => {
  const earlier = (day: string) =>
    [6, 7].map((seq) => recordAt(seq, 4400, 5000, { ...FAILED, time: `${day}T08:0${seq}:00Z` }));

  test.each(['2026-06-15', '2027-04-01'])(
    'samples of %s beside those of June 2027 are refused, with lines that then work',
    async (day) => {
      const records = [...SQUARE_RECORDS, ...earlier(day)];
      const options = inputs({ survey: `from = 2026-01-01\n${SQUARE_SURVEY}`, records });
      const { message } = await writeReport(options).catch((error) => error);
      expect(message).toMatch(
        new RegExp(
          `survey\\.toml: .*not one survey[^]*canton 4807\n.*2 samples of ${day} to ${day}[^]*3 samples of 2027-06-15`,
        ),
      );
      expect(existsSync(options.out)).toBe(false);
      const chosen = message
        .match(/from = .*\n.*to = .*/g)
        .map((lines: string) => report({ survey: SQUARE_SURVEY + lines, records }));
      expect((await Promise.all(chosen)).map(({ accessibility }) => accessibility.covered.rate)).toEqual([0, 50]);
    },
  );

  test('are pooled where the survey file gives both ends, and the first page says so', async () => {
    const pooled = await report({
      survey: `${SQUARE_SURVEY}from = 2026-12-01\nto = 2027-06-30`,
      records: [...SQUARE_RECORDS, ...earlier('2026-12-20')],
    });
    expect(pooled.accessibility.canton.n).toBe(5);
    expect(pooled.beforeVerdict).toMatch(/Réserves.*s’étendent sur deux années/);
  });

  test("last year's calibration calls are not used in silence, and the fleet page drops them with last year's samples", async () => {
    const call = recordAt(8, 4000, 5000, { ...HELD, time: '2026-06-16T08:00:00Z' });
    expect((await report({ records: [...SQUARE_RECORDS, call] })).warning('old-calibration')).toMatchObject({
      count: 1,
    });
    const progress = await openSurveyProgress(inputs({}).survey);
    const [[alone], [withEarlier]] = [SQUARE_RECORDS, [...SQUARE_RECORDS, call, ...earlier('2026-06-15')]].map(
      (records) => progress.compute(records),
    );
    expect(withEarlier).toEqual({ ...alone, period: { from: '2027-06-15', to: '2027-06-15', samples: 3 } });
  });
});

test.each([
  ['2027-04-15', 1],
  ['2027-04-16', undefined],
])('a calibration call of %s, beside samples of 15 June, counts as old: %s', async (day, count) => {
  const call = recordAt(8, 4000, 5000, { ...HELD, time: `${day}T08:00:00Z` });
  expect((await report({ records: [...SQUARE_RECORDS, call] })).warning('old-calibration')?.count).toBe(count);
});

describe('town halls', () => {
  const survey = `${SQUARE_SURVEY}communes = "communes.geojson"\n`;
  const hall = (nom: string, x: number, y = 5000) => feature('Point', [ORIGIN.x + x, ORIGIN.y + y], { nom });
  // The route runs from 4,400 m to 5,300 m, through the second.
  const COMMUNES = [
    area(0, 2000, { code: '48001', nom: 'Ouest' }),
    area(2000, 8000, { code: '48002', nom: 'Centre' }),
    area(8000, 10_000, { code: '48003', nom: 'Est' }),
  ];
  const withHalls = (halls: unknown[], more = '', communes = COMMUNES) =>
    report({
      survey: survey + more,
      files: { 'communes.geojson': geoJson(communes), 'mairies.geojson': geoJson(halls) },
    });

  test('one for three communes passes one in three', async () => {
    expect(await withHalls([hall('Centre', 4500)])).toMatchObject({
      checks: { 'town-halls': { pass: false, value: 1, limit: 3 } },
      townHallsMissed: ['Ouest', 'Est'],
      nextSteps: expect.arrayContaining([expect.stringContaining('Add the town hall of Ouest, Est')]),
    });
  });

  test('one placed in the next village counts for neither', async () => {
    const results = await withHalls([hall('Mairie d’Ouest', 4500), hall('Centre', 3000, 9000), hall('Est', 9000)]);
    expect(results.checks['town-halls']).toMatchObject({ value: 0, limit: 3 });
    expect(results.warning('town-halls-misplaced')).toMatchObject({ names: ['Mairie d’Ouest'] });
  });

  test('one a few metres over a simplified limit is still its own', async () => {
    const communes = [area(0, 4450, { nom: 'Ouest' }), area(4450, 10_000, { nom: 'Est' })];
    expect((await withHalls([hall('Ouest', 4500), hall('Est', 9000)], '', communes)).townHallsMissed).toEqual(['Est']);
  });

  test('a mairie déléguée suffices, and a commune that has none may be declared', async () => {
    const results = await withHalls(
      [hall('Centre', 3000, 9000), hall('Ancien-Bourg', 4500)],
      'no_town_hall = [48001, "est"]',
    );
    expect(results.checks['town-halls']).toEqual({ pass: true, value: 1, limit: 1 });
    expect(results.warning('town-halls-exempt')).toMatchObject({ names: ['Ouest', 'Est'] });
    await expect(withHalls([hall('Centre', 4500)], 'no_town_hall = ["48080"]')).rejects.toThrow(
      /survey\.toml: canton\[1\]: no_town_hall: "48080" is no commune.*48001 Ouest/,
    );
  });

  test('a short list of communes hides no town hall, and is said on the first page', async () => {
    const results = await withHalls([hall('Centre', 4500), hall('Est', 9000)], '', COMMUNES.slice(1, 2));
    expect(results.townHallsMissed).toEqual(['Est']);
    expect(results.beforeVerdict).toMatch(/ne couvrent que (59|60) % du canton/);
  });

  test('so is a list that lacks one small commune, but not one whose limits stray a little', async () => {
    const upTo = async (toX: number) =>
      (await withHalls([hall('Centre', 4500)], '', [area(0, toX, { nom: 'Centre' })])).warning('communes-partial');
    expect([(await upTo(9500))?.share, await upTo(9750)]).toEqual([expect.closeTo(95), undefined]);
  });

  test("a neighbour's corner in the canton is no gap in the list", async () => {
    const communes = [area(0, 9400, { nom: 'Centre' }), area(9400, 20_000, { nom: 'Voisine' })];
    expect((await withHalls([hall('Centre', 4500)], '', communes)).warning('communes-partial')).toBeUndefined();
  });

  test('the canton itself is no list of communes', async () => {
    const results = await withHalls([hall('A', 4500)], '', [area(0, 10_000, { code: '48007', nom: 'Canton' })]);
    expect(results.warning('town-halls-unchecked')).toBeDefined();
  });

  test("a commune of the canton's own list that the boundary leaves out is named", async () => {
    const communes = [0, 1, 2, 3, 4].map((n) => area(2500 * n, 2500 * (n + 1), { nom: `C${n}` }));
    expect((await withHalls([hall('C1', 4500)], '', communes)).beforeVerdict).toMatch(
      /hors des limites du canton : C4\./,
    );
  });

  test('a town shared with another canton is not asked for a town hall that lies there', async () => {
    const results = await withHalls([hall('Centre', 4500), hall('Ville', 12_000)], '', [
      area(0, 8000, { nom: 'Centre' }),
      area(8000, 14_000, { nom: 'Ville' }),
    ]);
    expect(results.checks['town-halls'].pass).toBe(true);
    expect(results.warning('town-halls-outside')).toMatchObject({ names: ['Ville'] });
  });

  test('nor is a canton that is only a part of such a town', async () => {
    const results = await withHalls([hall('Ville', 12_000)], '', [area(0, 14_000, { nom: 'Ville' })]);
    expect([results.checks['town-halls'].pass, results.warning('town-halls-outside')?.names]).toEqual([
      true,
      ['Ville'],
    ]);
  });

  test('without the communes, each point counts and the list is said to be unchecked', async () => {
    const results = await report({});
    expect([results.checks['town-halls'].limit, results.warning('town-halls-unchecked')?.message]).toEqual([
      2,
      expect.stringContaining('Add communes'),
    ]);
  });

  test('a row with no coordinates is named', async () => {
    const files = { 'm.csv': 'nom;x;y\nAuroux;714500;1970150\nRocles;;\n' };
    expect(
      (await report({ survey: SQUARE_SURVEY.replace('mairies.geojson', 'm.csv'), files })).beforeVerdict,
    ).toContain('écartées : 3 (Rocles)');
  });
});

describe('the coverage map', () => {
  const mapOf = (...properties: object[]) => ({
    'map.geojson': geoJson(properties.map((own, index) => area(4600 * index, 4600 * (index + 1), own))),
  });
  const filtered = (filter: string) =>
    SQUARE_SURVEY.replace('"map.geojson"', `{ file = "map.geojson", filter = { ${filter} } }`);

  test.each([
    { operateur: 'SFR' },
    { OPERATEUR: 20820 },
    { operateur_: 'SFR' },
    { operateur: 'BOUY' },
    { operateur: 'OF', operateur_commercial: 'Free Mobile' },
  ])('of %j is refused for Orange', async (fields) => {
    await expect(report({ files: mapOf(fields) })).rejects.toThrow(
      /map\.geojson: its field operateur\w* says .*, and the operator is orange\. Give that operator's map/,
    );
  });

  test.each([
    { operateur: 'OF' },
    { operateur: 20801 },
    { operateur: 'Orange France', operateur_infra: 'SFR' },
    { operateur: 'inconnu' },
  ])('of %j is taken', async (fields) => {
    expect((await report({ files: mapOf(fields) })).beforeVerdict).not.toContain('Réserves');
  });

  test("of several operators needs a filter, and another's that is asked for is said on the first page", async () => {
    const files = mapOf({ operateur: 'OF' }, { operateur: 'SFR0' });
    await expect(report({ files })).rejects.toThrow(/with a filter: operateur = "OF"/);
    expect((await report({ files, survey: filtered('operateur = "OF"') })).accessibility.covered.n).toBe(1);
    expect((await report({ files, survey: filtered('operateur = "SFR0"') })).beforeVerdict).toContain(
      'celle d’un autre opérateur : SFR0',
    );
  });

  test.each(['2027-06-30', '30/06/2027', '2027/06/30 00:00:00', '20270630', '2027_T2'])(
    'dated %s, after the survey began, is said on the first page',
    async (date) => {
      const { map, beforeVerdict } = await report({ files: mapOf({ date: '2027-03-31' }, { date }) });
      expect(map.date).toBe('2027-06-30');
      expect(beforeVerdict).toMatch(
        /map\.geojson, datée du 30 juin 2027.*Réserves.*après le début de l’enquête \(15 juin 2027\)/,
      );
    },
  );

  test('of two dates, or with polygons that say they are not covered, is said on the first page', async () => {
    const files = mapOf({ date: '2025-03-31', niveau: 'BC' }, { date: '2027-03-31', niveau: 'Pas de couverture' });
    expect((await report({ files })).beforeVerdict).toMatch(
      /plusieurs dates : 31 mars 2025, 31 mars 2027.*Pas de couverture/,
    );
    expect((await report({ files, survey: filtered('niveau = "BC"') })).beforeVerdict).not.toContain('Réserves');
  });

  test('dated on the first day raises nothing, and the report gives its SHA-256', async () => {
    const files = mapOf({ date: '2027-06-15' });
    const { map, beforeVerdict } = await report({ files });
    const sha256 = execFileSync('sha256sum', { input: files['map.geojson'] }).toString().slice(0, 64);
    expect(map).toEqual({ file: 'map.geojson', date: '2027-06-15', sha256, companions: [] });
    expect([beforeVerdict.includes(sha256), beforeVerdict.includes('Réserves')]).toEqual([true, false]);
  });

  test.skipIf(lacks('ogr2ogr', 'gdal-bin'))('as a shapefile has a SHA-256 for each of its files', async () => {
    const options = inputs({
      survey: SQUARE_SURVEY.replace('map.geojson', 'map.shp'),
      files: mapOf({ date: '2027-03-31' }),
    });
    execFileSync('ogr2ogr', ['map.shp', 'map.geojson'], { cwd: options.folder });
    const { map } = (await writeReport(options))[0]!;
    const sums = execFileSync('sha256sum', ['map.shp', 'map.dbf', 'map.prj', 'map.shx'], {
      cwd: options.folder,
    }).toString();
    expect([map, ...map.companions].map(({ sha256, file }) => `${sha256}  ${file}\n`).join('')).toBe(sums);
    expect(map.date).toBe('2027-03-31');
  });

  test("a filter's value that matches nothing is named, with what was left out", async () => {
    const files = mapOf({ niveau: 'BC' }, { niveau: 'CL' }, { niveau: 'TBC' });
    const slip = await report({ files, survey: filtered('niveau = ["TBC", "BC", "LC"]') });
    expect(slip.warning('filter')).toMatchObject({ field: 'niveau', values: ['LC'], leftOut: ['CL'] });
    expect(slip.beforeVerdict).toMatch(/absente du fichier : LC\. Il en écarte CL/);
    expect((await report({ files, survey: filtered('niveau = ["tbc", "BC"]') })).warning('filter')).toBeUndefined();
  });

  test('a ring that crosses itself does not cancel the polygon under it', async () => {
    const bowTie = [
      [0, 0],
      [6000, 7000],
      [6000, 3000],
      [0, 10_000],
      [0, 0],
    ].map(([x, y]) => [ORIGIN.x + x!, ORIGIN.y + y!]);
    const results = await report({
      files: { 'map.geojson': geoJson([feature('Polygon', [bowTie]), area(0, 10_000, {})]) },
    });
    expect(results.accessibility.covered.n).toBe(3);
    expect(results.warning('mended')).toMatchObject({ file: 'map.geojson', count: 1 });
  });
});

describe('the boundary', () => {
  const halves = (west: object, east: object) => ({
    'canton.geojson': geoJson([area(0, 5000, west), area(5000, 10_000, east)]),
  });
  const samplesIn = async (...both: [object, object]) =>
    (await report({ files: halves(...both) })).accessibility.canton.n;

  test.each<[object, object]>([
    [
      { code: '48001', nom: 'Aumont' },
      { code: '48002', nom: 'Langogne' },
    ],
    [
      { INSEE_DEP: '48', INSEE_CAN: '01' },
      { INSEE_DEP: '43', INSEE_CAN: '07' },
    ],
    [{ code_canton: '4801' }, { code_canton: '4802' }],
  ])('of the cantons %j and %j is refused for 4807', async (west, east) => {
    await expect(samplesIn(west, east)).rejects.toThrow(
      /canton\.geojson: it holds several cantons \(4\d+, 4\d+\), and none is 4807/,
    );
  });

  test.each<[object, object]>([
    [
      { INSEE_DEP: '48', INSEE_CAN: '07' },
      { INSEE_DEP: '43', INSEE_CAN: '07' },
    ],
    [
      { insee_dep: 48, insee_can: 7 },
      { insee_dep: 48, insee_can: 8 },
    ],
    [
      { INSEE_COM: '48080', INSEE_DEP: '48', INSEE_CAN: '07' },
      { INSEE_COM: '48007', INSEE_DEP: '48', INSEE_CAN: '01' },
    ],
  ])('is %j, and not %j', async (west, east) => {
    expect(await samplesIn(west, east)).toBe(2);
  });

  test('is the union of areas that are communes, and says so where nothing shows that they are', async () => {
    expect(await samplesIn({ code: '48010' }, { code: '48105' })).toBe(3);
    const files = halves({ code: '48010', nom: 'A' }, { code: '48041', nom: 'B' });
    expect(
      (await report({ files, survey: `${SQUARE_SURVEY}communes = "canton.geojson"` })).accessibility.canton.n,
    ).toBe(3);
    expect((await report({ files: halves({ nom: 'A' }, { nom: 'B' }) })).beforeVerdict).toContain(
      'plusieurs zones sans code : A, B',
    );
  });

  test("of one commune is said on the first page, unless it has the canton's name", async () => {
    const of = (nom: string) =>
      report({ files: { 'canton.geojson': geoJson([area(0, 10_000, { code: '48105', nom })]) } });
    expect((await of('Naussac')).warning('boundary-code')).toMatchObject({ code: '48105', isGrave: true });
    expect((await of('Langogne')).warning('boundary-code')).toBeUndefined();
  });

  test.skipIf(lacksData('cantons'))('three real cantons of Lozère, without Langogne, are refused', async () => {
    const all = JSON.parse(readFileSync(publicData('cantons/cantons-48-lozere.geojson'), 'utf8')).features;
    const others = all.filter(({ properties }) => properties.code !== '48007').slice(0, 3);
    await expect(report({ files: { 'canton.geojson': geoJson(others, null) } })).rejects.toThrow(/several cantons/);
  });
});

test('min_spread lowers the spread that is asked', async () => {
  expect((await report({})).checks.spread).toMatchObject({ pass: false, limit: 75 });
  expect((await report({ survey: `${SQUARE_SURVEY}min_spread = 15` })).checks.spread).toMatchObject({
    pass: true,
    limit: 15,
  });
});

test.each([
  ['outside the canton', recordAt(20, -500, 5000), {}],
  ['void, outside it', recordAt(20, -500, 5000, { outcome: 'void', reason: 'equipment' }), {}],
  [
    "an alarm of the operator's second modem",
    recordAt(20, 0, 0, { kind: 'event', event: 'alarm', code: 'sim', operator: 'orange#2' }),
    { sim: 11.7 },
  ],
  [
    "another operator's alarm",
    recordAt(20, 0, 0, { kind: 'event', event: 'alarm', code: 'sim', operator: 'sfr' }),
    { 'missing-records': 11.7 },
  ],
  ['a recovery', recordAt(20, 0, 0, { kind: 'event', event: 'modem', step: 'reset' }), { modem: 11.7 }],
  [
    'a pause',
    recordAt(20, 0, 0, { kind: 'event', event: 'command', name: 'pause', state: 'successful' }),
    { paused: 11.7 },
  ],
])('between two samples far apart, a record that is %s gives the unmeasured road', async (_, between, kmByCause) => {
  expect(
    (await report({ records: [recordAt(1, 100, 5000), between, recordAt(40, 100, 9000)] })).unmeasured.kmByCause,
  ).toEqual(kmByCause);
});

test('the road across a restart is unmeasured, unless a call of either stream was made outside the canton', async () => {
  const [before, after] = [{ stream: '00000000000000aa' }, { stream: '00000000000000bb' }];
  const causes = async (...more: object[]) => {
    const records = [recordAt(1, 100, 5000, before), recordAt(40, 100, 9000, after), ...more];
    return (await report({ records })).unmeasured.kmByCause;
  };
  expect(await causes()).toEqual({ restart: expect.closeTo(4, 1) });
  for (const stream of [before, after]) expect(await causes(recordAt(20, -500, 5000, stream))).toEqual({});
});

test.each([
  ['20801', 2],
  [null, 2],
  ['20810', undefined],
])('failures with registration denied by %s may be a suspended SIM: %s', async (refusedBy, count) => {
  const denied = [6, 7].map((seq) => recordAt(seq, 4400, 5000, { ...FAILED, reason: 'no-service', refusedBy }));
  const { warning, beforeVerdict } = await report({ records: [...SQUARE_RECORDS, ...denied] });
  expect(warning('refused')?.count).toBe(count);
  expect(/Réserves.*2 échecs.*carte SIM suspendue.*50,0 % en zone réputée couverte/.test(beforeVerdict)).toBe(
    count === 2,
  );
});
