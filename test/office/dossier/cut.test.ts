// The truth is the report on the author's own files. The dossier is unzipped and given to the plain report.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { verifyDossier } from '../../../office/dossier/verify.ts';
import { toLonLat } from '../../../office/geo/crs.ts';
import { writeReport } from '../../../office/report/report.ts';
import { dossierOf, unzipped } from '../../support/dossiers.ts';
import { scratch } from '../../support/process.ts';
import { area, inputs } from '../../support/report-inputs.ts';
import * as files from '../../support/survey-files.ts';
import { feature, geoJson, ORIGIN, put, recordAt, square, SQUARE_SURVEY } from '../../support/survey-files.ts';
import { lacks, lacksData } from '../../support/tools.ts';

const reportIn = (folder: string) =>
  writeReport({ survey: join(folder, 'survey.toml'), records: [join(folder, 'records.jsonl')], out: scratch() });

/** To the last bit. `lost` are the kinds of warning that only the original files can give. */
async function expectSameResults(options, lost: string[] = []) {
  const dossier = await dossierOf(options);
  const figures = ({ map, warnings, ...rest }, left: string[]) => ({
    ...rest,
    date: map.date,
    warnings: warnings.filter(({ kind }) => !left.includes(kind)),
  });
  const again = await reportIn(unzipped(dossier.files));
  expect(again.map((one) => figures(one, []))).toEqual(dossier.results.map((one) => figures(one, lost)));
  return { ...dossier, kinds: dossier.results.flatMap(({ warnings }) => warnings.map(({ kind }) => kind)) };
}

const inDegrees = (ring: number[][]) => ring.map(([x, y]) => Object.values(toLonLat(x!, y!)));

describe.skipIf(lacksData('cantons') || lacks('ogr2ogr', 'gdal-bin'))('a real canton', () => {
  test("from a département's communes, a table of town halls, and a map that only ogr2ogr reads", async () => {
    const folder = scratch();
    const real = await files.realSurvey(folder, '4807');
    execFileSync('ogr2ogr', ['-t_srs', 'EPSG:3944', join(folder, 'orange.fgb'), real.map]);
    const halls = JSON.parse(readFileSync(real.data('mairies'), 'utf8')).features;
    const rows = halls.map(({ properties, geometry }) => [properties.nom, ...geometry.coordinates].join(';'));
    put(folder, 'mairies.csv', ['nom;longitude;latitude', ...rows].join('\n'));
    const survey = readFileSync(real.survey, 'utf8')
      .replace('orange.geojson', 'orange.fgb')
      .replace(real.data('mairies'), 'mairies.csv')
      .replace(real.data('communes'), join(real.data('communes'), '../../communes-48-lozere.geojson'));
    const { results, files: held } = await expectSameResults({ ...real, survey: put(folder, 'survey.toml', survey) });
    expect(results[0]!.accessibility.covered.n).toBeGreaterThan(300);
    expect(held['4807/communes.geojson']).not.toContain('Mende');

    // GDAL reads the cut files, and in the right system.
    const boundary = join(unzipped(held), '4807/canton.geojson');
    const said = execFileSync('ogrinfo', ['-al', '-sql', 'SELECT OGR_GEOM_AREA FROM canton', boundary]).toString();
    expect(said).toContain('Lambert zone II');
    const km2 = Number(/AREA \(Real\) = ([\d.]+)/.exec(said)![1]) / 1e6;
    expect(km2 / files.REAL_CANTONS[4807].km2).toBeCloseTo(1, 2);
  }, 120_000);
});

test('two operators and two cantons keep their own maps, filters, dates, marks and words', async () => {
  const survey = `contractor = "Example \\"Mesures\\" é"
threshold = 90.5
boundary = "cantons.geojson"
roads = "roads.geojson"
min_spread = 50
to = 2027-06-20
[[operator]]
name = "orange"
coverage_map = { file = "all.geojson", filter = { operateur = "OF", "niveau\\n[x]" = ["BC", "TBC"] } }
corrective_measures = "Un relais.\\n[[canton]]"
[[operator]]
name = "Réseau d’essai"
coverage_map = { file = "all.geojson", filter = { operateur = "SFR" } }
[[canton]]
code = "4808"
name = "Est"
min_distance_km = 1.5
from = 2027-06-15
[[canton.operator]]
name = "orange"
coverage_map = "map.geojson"
[[canton]]
code = "4807"
name = "Ouest"
communes = "communes.geojson"
town_halls = "mairies.geojson"
no_town_hall = ["48002"]
`;
  const polygon = (fromX, toX, operateur, niveau, date) => area(fromX, toX, { operateur, 'niveau\n[x]': niveau, date });
  const line = (highway: string, ...places: number[][]) =>
    feature('LineString', inDegrees(places.map(([x, y]) => [ORIGIN.x + x!, ORIGIN.y + y!])), { highway });
  const records = Array.from({ length: 60 }, (_, step) => step + 1).flatMap((step) =>
    ['orange', 'réseau d’essai'].map((operator, modem) =>
      recordAt(step, 1000 + 300 * step, 5010, {
        ...{ operator, seq: 2 * step - modem, imei: `35693803564380${modem}` },
        ...(step % (5 + modem) === 0 && files.FAILED),
      }),
    ),
  );
  const options = inputs({
    survey,
    records,
    files: {
      'cantons.geojson': geoJson([area(0, 10_000, { code: '4807' }), area(10_000, 20_000, { code: '4808' })]),
      'communes.geojson': geoJson([
        area(0, 5000, { code: '48001', nom: 'Auroux' }),
        area(5000, 10_000, { code: '48002', nom: 'Cheylard' }),
        area(10_000, 20_000, { code: '48003', nom: 'Voisine' }),
      ]),
      'all.geojson': geoJson([
        polygon(0, 6000, 'OF', 'BC', '2027-03-31'),
        polygon(6000, 8000, 'OF', 'CL', '2027-03-31'),
        polygon(90_000, 91_000, 'OF', 'TBC', '2027-05-31'),
        polygon(3000, 15_000, 'SFR', 'BC', '2027-07-01'),
      ]),
      'roads.geojson': geoJson(
        [
          line('primary', [-4000, 5000], [7000, 5000]),
          line('residential', [7000, 5000], [24_000, 5000]),
          line('track', [0, 5012], [9000, 5012]),
        ],
        null,
      ),
    },
  });
  const { results, kinds, files: held, zip } = await expectSameResults(options, ['communes-outside']);
  expect(results).toHaveLength(4);
  expect(kinds).toEqual(expect.arrayContaining(['map-operator', 'map-date', 'nothing-covered', 'town-halls-exempt']));
  expect(results[0]!.roads!.classes.map(({ roadClass }) => roadClass)).toEqual(['main', 'street']);
  expect(Object.keys(held).join('')).toMatch(/^[\w./-]+$/);
  expect(held['4807/carte-orange.geojson']).not.toMatch(/SFR|CL|TBC/);
  expect(await verifyDossier(zip)).toMatchObject({
    isSound: true,
    lines: expect.arrayContaining([expect.stringContaining('Said to have no town hall: 48002.')]),
  });
});

test('a map in degrees, with holes, islands and a ring that crosses itself', async () => {
  const bowTie = [square(6000, 0, 9000, 9000)].map(([a, b, c, d]) => [a!, c!, b!, d!, a!])[0]!;
  const rings = [
    [square(-9000, -9000, 5500, 30_000), square(-500, 4000, 4800, 6000)],
    [square(4300, 4900, 4500, 5100)],
  ];
  const map = geoJson(
    [...rings, [bowTie]].map((polygon) => feature('Polygon', polygon.map(inDegrees))),
    null,
  );
  const { results, kinds } = await expectSameResults(inputs({ files: { 'map.geojson': map } }), ['mended']);
  expect(kinds).toContain('mended');
  // The sample on the island and that beyond the hole, but not the one in it.
  expect(results[0]!.accessibility.covered).toMatchObject({ n: 2, rate: 100 });
});

test("a polygon beside the canton does not date the map, whatever the map's coordinate system", async () => {
  const polygons = [square(0, 0, 5000, 10_000), square(-900, 9000, -210, 10_000), square(-900, 0, -210, 1000)];
  const dated = polygons.map((ring, index) => feature('Polygon', [inDegrees(ring)], { date: `2027-0${index + 1}-01` }));
  const { results } = await expectSameResults(inputs({ files: { 'map.geojson': geoJson(dated, null) } }));
  expect(results[0]!.map.date).toBe('2027-01-01');
});

test('a boundary that is given as its own commune still checks no list of town halls', async () => {
  const { kinds } = await expectSameResults(
    inputs({
      survey: `${SQUARE_SURVEY}communes = "canton.geojson"\n`,
      files: { 'canton.geojson': geoJson([area(0, 10_000, { nom: 'Langogne' })]) },
    }),
  );
  expect(kinds).toContain('town-halls-unchecked');
});

test("the original map stays named, and the survey's comment puts it back", async () => {
  const options = inputs({
    survey: SQUARE_SURVEY.replace(
      '"map.geojson"',
      '{ file = "map.geojson", crs = "27572", filter = { niveau = "BC" } }',
    ),
  });
  const { files: held, results, zip } = await dossierOf(options);
  const sha256 = createHash('sha256')
    .update(readFileSync(join(options.folder, 'map.geojson')))
    .digest('hex');
  expect((await verifyDossier(zip)).lines.join('\n')).toContain(`cut from map.geojson, undated, SHA-256 ${sha256}`);
  expect(Object.values(held).join()).not.toContain(options.folder);

  const swapped = held['survey.toml']!.replace(/^(coverage_map.*\n)# /m, '# $1');
  const folder = unzipped({ ...held, 'survey.toml': swapped });
  copyFileSync(join(options.folder, 'map.geojson'), join(folder, 'map.geojson'));
  expect(await reportIn(folder)).toEqual(results);
});

test('a town hall just beyond the cut is not read from a file in degrees either', async () => {
  const places = [
    [4500, 5150],
    [-5010, 0],
    [-5010, 10_000],
    [15_010, 0],
    [15_010, 10_000],
  ];
  const halls = inDegrees(places.map(([x, y]) => [ORIGIN.x + x!, ORIGIN.y + y!])).map((place, index) =>
    feature('Point', place, { nom: `Mairie ${index}` }),
  );
  const { kinds } = await expectSameResults(inputs({ files: { 'mairies.geojson': geoJson(halls, null) } }));
  expect(kinds).not.toContain('town-halls-outside');
});
