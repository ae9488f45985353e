// Boundaries, communes and town halls that are wrong in a way that would still give a report.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { area, report } from '../../support/report-inputs.ts';
import { feature, geoJson, ORIGIN, SQUARE_SURVEY } from '../../support/survey-files.ts';
import { lacksData, publicData } from '../../support/tools.ts';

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

  test.each(['48007', '4807', 4807])('the canton itself, as %j, is no list of communes', async (code) => {
    const results = await withHalls([hall('A', 4500)], '', [area(0, 10_000, { code, nom: 'Canton' })]);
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
