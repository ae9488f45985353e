// Coverage maps that are wrong in a way that would still give a report.
import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { writeReport } from '../../../office/report/report.ts';
import { area, inputs, report } from '../../support/report-inputs.ts';
import { feature, geoJson, ORIGIN, SQUARE_SURVEY } from '../../support/survey-files.ts';
import { lacks } from '../../support/tools.ts';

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
