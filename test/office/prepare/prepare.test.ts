import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'smol-toml';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../config/input-error.ts';
import { prepareSurvey, type PrepareOptions } from '../../../office/prepare/prepare.ts';
import { writeReport } from '../../../office/report/report.ts';
import { hastyClock, ignStandIn, lozere, ODD_NAME, refuse, ring, road } from '../../support/ign.ts';
import { cli, scratch } from '../../support/process.ts';
import { feature, filesIn, geoJson, jsonLines, put, recordAt, square } from '../../support/survey-files.ts';
import { lacks, lacksData, publicData } from '../../support/tools.ts';

const polygon = (box: Parameters<typeof ring>, fields = {}) => feature('Polygon', [ring(...box)], fields);

async function office(service: Parameters<typeof ignStandIn>[0] = {}) {
  const [folder, ign, lines] = [scratch(), await ignStandIn(service), [] as string[]];
  const file = (name: string, features: unknown[]) => put(folder, name, geoJson(features, null));
  const map = file('maps/orange.geojson', [polygon([-1, -1, 30, 5], { date: '2027-03-31' })]);
  const out = join(folder, 'survey');
  const prepare = (options: Partial<PrepareOptions> = {}) =>
    prepareSurvey({
      ...{ canton: ['4807'], contractor: 'Example Mesures', map: [`orange=${map}`], out, ...options },
      ...{ ign: ign.url, clock: hastyClock(), log: (line) => void lines.push(line) },
    });
  /** The message of a refusal that left nothing behind. */
  async function refusal(options: Partial<PrepareOptions>) {
    const error = await prepare(options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(existsSync(out)).toBe(false);
    return error.message as string;
  }
  const text = (name: string) => readFileSync(join(out, name), 'utf8');
  const names = (name: string) =>
    JSON.parse(text(name)).features.map(({ properties }) => `${properties.code} ${properties.nom}`);
  const report = (records: unknown[]) =>
    writeReport({
      survey: join(out, 'survey.toml'),
      records: [put(folder, 'records.jsonl', jsonLines(records))],
      out: join(folder, 'results'),
    });
  return { folder, ign, lines, file, out, prepare, refusal, text, names, report };
}

const LANGOGNE = { code: '4807', communes: 3, townHalls: 3, roadKm: expect.closeTo(198, 0) };
const COMMUNES = ['48010 Auroux', '48048 Cheylard-l’Évêque', '48095 Mende'];

test('from the service, it writes a survey that the report runs', async () => {
  const { prepare, out, names, text, lines, report, ign } = await office({ pageSize: 250 });
  // The map has 50 km² of the square, less the enclave.
  const maps = [{ operator: 'orange', date: '2027-03-31', covered: expect.closeTo((100 * 49) / 99, 0) }];
  expect(await prepare({ canton: ['48007', '4807'] })).toMatchObject([{ ...LANGOGNE, name: 'Langogne', maps }]);
  expect(filesIn(out)).toEqual([
    ...['canton', 'communes', 'mairies', 'routes'].map((name) => `4807/${name}.geojson`),
    'survey.toml',
  ]);
  expect([names('4807/communes.geojson'), names('4807/mairies.geojson')]).toEqual([COMMUNES, COMMUNES]);
  expect(text('4807/routes.geojson')).toContain('{"highway":"primary","oneway":"-1","name":"N88"}');
  expect(text('survey.toml')).toContain('coverage_map = "../maps/orange.geojson"');
  expect(lines[0]).toContain(`public service, ${ign.url}, for boundaries, town halls, roads`);
  expect(lines.join()).not.toContain('Warning');

  const inEnclave = recordAt(3, 2500, 2500);
  const [results] = await report([recordAt(1, 4400, 1400), recordAt(2, 4600, 1400), inEnclave]);
  expect(results).toMatchObject({ accessibility: { covered: { n: 2 } }, townHallsMissed: ['Cheylard-l’Évêque'] });
});

test("the regulator's list and several operators, with names that stay text", async () => {
  const { prepare, folder, file, text, report } = await office();
  const all = file('l\'an "2027".geojson', [
    polygon([-1, -1, 30, 11], { opérateur: 'OF' }),
    polygon([-1, -1, 30, 2], { opérateur: 'SFR0' }),
  ]);
  const contractor = 'A "B" \\ C\u007f"""\nthreshold = 2 # $HOME';
  const list = put(folder, 'liste.csv', 'Département;Canton;Nom\n48;7;Canton de LANGOGNE\n48;5;\n');
  const prepared = await prepare({ list, contractor, map: [`Orange=${all}`, `sfr=${all}`] });
  expect(prepared[1]!.maps.map(({ covered }) => Math.round(covered))).toEqual([100, 20]);
  const survey = parse(text('survey.toml'));
  expect(survey).toMatchObject({ contractor, canton: [{ name: ODD_NAME }, { name: 'Langogne' }] });
  expect(survey.threshold).toBeUndefined();
  const results = await report([recordAt(1, 4400, 5000), recordAt(2, 4400, 5000, { operator: 'sfr' })]);
  const inLangogne = results.filter(({ code }) => code === '4807');
  expect(inLangogne.map(({ operator, accessibility }) => [operator, accessibility.covered.n])).toEqual([
    ['orange', 1],
    ['sfr', 0],
  ]);
});

test("a map's path holds where --out is reached through a link", async () => {
  const { prepare, folder, report, out } = await office();
  mkdirSync(join(folder, 'disk/surveys'), { recursive: true });
  symlinkSync(join(folder, 'disk/surveys'), out);
  await prepare();
  expect(await report([recordAt(1, 4400, 1400)])).toHaveLength(1);
  const records = [join(folder, 'records.jsonl')];
  expect(await writeReport({ survey: join(folder, 'disk/surveys/survey.toml'), records, out: scratch() })).toHaveLength(
    1,
  );
});

test('a commune with no town hall is named, and exempted only by hand', async () => {
  const layers = lozere();
  const { prepare, lines, text } = await office({
    layers: { ...layers, chef_lieu_de_commune: layers.chef_lieu_de_commune!.slice(1) },
  });
  await prepare();
  expect(lines.join()).toContain('No town hall is given for: Auroux.');
  expect(text('survey.toml')).toMatch(/^# no_town_hall = \[ "48010" \]$/m);
});

describe('cantons that do not exist', () => {
  test.each([
    ['4808', 'The nearest are: 4807 Langogne, 4805'],
    ['langone', 'The nearest are: 4807 Langogne'],
    ['Briancon', 'The nearest are: 0502 Briançon-1'],
    ["48'07x", 'is the code of no canton'],
  ])('%s gets the nearest names', async (typed, words) => {
    expect(await (await office()).refusal({ canton: [typed] })).toContain(words);
  });

  test('a list from before the redrawing of 2015 is caught by its names', async () => {
    const { refusal, folder } = await office();
    const message = await refusal({ list: put(folder, 'liste.csv', 'code;nom\n4807;Florac\n4899;Mende\n') });
    expect(message).toMatch(/canton 4807 is Langogne, not "Florac".*The nearest are: 4804 Florac.*\n.*"4899"/);
  });
});

describe('a wrong map', () => {
  test.each([
    ['lies elsewhere', [polygon([300, 300, 310, 310])], 'it lies nowhere near canton 4807 (Langogne)'],
    ["is another operator's", [polygon([0, 0, 9, 9], { operateur: 'SFR0' })], 'says SFR0, and the operator is orange'],
    ['has no polygons', [road([0, 0], [5, 5])], 'it has no polygons, only lines'],
  ])('that %s is refused before the roads are fetched', async (_, features, words) => {
    const { refusal, file, ign } = await office();
    expect(await refusal({ map: [`orange=${file('wrong.geojson', features)}`] })).toContain(words);
    expect(ign.requests.map(({ layer }) => layer)).toEqual(['canton', 'canton']);
  });

  test("that is for mobile internet, a neighbour's, or given twice is warned of", async () => {
    const { prepare, file, lines } = await office();
    const [data, beside] = [
      file('data.geojson', [polygon([0, 0, 9, 9], { usage: 'data' })]),
      file('beside.geojson', [polygon([12, 0, 19, 9])]),
    ];
    await prepare({ map: [`orange=${data}`, `sfr=${beside}`, `free=${beside}`] });
    expect(lines.join('\n')).toMatch(
      /sfr and free are given the same map[^]*orange: Its field usage says "data"[^]*sfr: The map declares nothing/,
    );
  });

  test("whose name is another operator's, or that of mobile internet, is warned of", async () => {
    const { prepare, file, lines } = await office();
    const named = (name: string) => file(`2027_T1_couv_Metropole_${name}.geojson`, [polygon([0, 0, 9, 9])]);
    await prepare({ map: [`orange=${named('SFR0_2G3G_voix')}`, `sfr=${named('SFR0_4G_data')}`] });
    expect(lines.filter((line) => line.startsWith('Warning'))).toEqual([
      expect.stringMatching(/map of orange has the name of one of sfr/),
      expect.stringMatching(/map of sfr has the name of one of mobile internet/),
    ]);
  });

  test('that states no coordinate system can be given one', async () => {
    const { prepare, refusal, folder, report } = await office();
    const map = [
      `orange=${put(folder, 'bare.geojson', geoJson([feature('Polygon', [square(0, 0, 9500, 9500)])], null))}`,
    ];
    expect(await refusal({ map })).toContain('states no coordinate system');
    await prepare({ map, crs: ['orange=EPSG:27572'] });
    expect((await report([recordAt(1, 4400, 9000)]))[0]!.accessibility.covered.n).toBe(1);
  });
});

test.each([
  [{ map: ['orange.gpkg'] }, '--map orange.gpkg: write it as orange=FILE'],
  [{ map: ['orange=a.gpkg', 'Orange=b.gpkg'] }, 'orange is given twice'],
  [{ map: ['../x=a.gpkg'] }, 'cannot name a folder'],
  [{ map: ['orange=gone.gpkg'] }, 'gone.gpkg: no such file'],
  [{ layer: ['sfr=voix'] }, 'sfr has a --layer or a --crs, and no --map'],
  [{ roads: 'gone.osm.pbf' }, 'gone.osm.pbf: no such file'],
  [{ admin: 'gone.gpkg' }, 'gone.gpkg: no such file'],
  [{ contractor: ' ' }, '--contractor'],
  [{ canton: [] }, 'say which cantons'],
])('%j is refused before the service is called', async (options, words) => {
  const { refusal, ign } = await office();
  expect(await refusal(options)).toContain(words);
  expect(ign.requests).toEqual([]);
});

describe('it overwrites nothing', () => {
  test.each(['survey.toml', '4807/mairies.geojson'])('%s', async (name) => {
    const { prepare, out, text } = await office();
    put(out, name, 'mine');
    await expect(prepare()).rejects.toThrow(`it already holds ${name}`);
    expect([filesIn(out), text(name)]).toEqual([[name], 'mine']);
  });

  test('nor a link, nor a file that appears meanwhile', async () => {
    const late = await office({ fault: ({ layer }) => layer === 'commune' && put(late.out, 'survey.toml', 'mine') });
    await expect(late.prepare()).rejects.toThrow('overwrites nothing');
    expect(late.text('survey.toml')).toBe('mine');
    const { prepare, out } = await office();
    mkdirSync(out);
    symlinkSync('nowhere', join(out, 'survey.toml'));
    await expect(prepare()).rejects.toThrow('overwrites nothing');
  });
});

test.each([
  [
    'fails',
    { fault: ({ layer }, response) => layer === 'troncon_de_route' && refuse(response, 502, '') },
    'after 6 tries',
  ],
  ['has no roads', { layers: { ...lozere(), troncon_de_route: [] } }, 'the roads of canton 4807: it finds none'],
])("a service that %s is not the user's fault, and leaves nothing", async (_, service, words) => {
  const { prepare, out } = await office(service);
  const error = await prepare().catch((thrown) => thrown);
  expect([error.name, existsSync(out)]).toEqual(['Error', false]);
  expect(error.message).toContain(words);
});

describe('roads from a file', () => {
  test.each([
    ['lie elsewhere', road([300, 300], [301, 300]), 'it lies nowhere near canton 4807'],
    ["are the neighbour's", road([11, 5], [14, 5]), 'no road that a van may take inside canton 4807'],
  ])('that %s are refused', async (_, only, words) => {
    const { refusal, file } = await office();
    expect(await refusal({ roads: file('routes.geojson', [only]) })).toContain(words);
  });

  test('that cover a part of the canton leave town halls unreached, which are named', async () => {
    const { prepare, file, lines } = await office();
    await prepare({ roads: file('routes.geojson', [road([0, 1.5], [10, 1.5])]) });
    expect(lines.join()).toContain('of the town hall of: Cheylard-l’Évêque, Mende.');
  });

  test.skipIf(lacksData('roads/andorra'))('an .osm.pbf that is cut short is named', async () => {
    const { refusal, folder } = await office();
    const start = readFileSync(publicData('roads/andorra/andorra-2025-01-19.osm.pbf')).subarray(0, 100_000);
    expect(await refusal({ roads: put(folder, 'cut.osm.pbf', start) })).toContain('cut.osm.pbf: it is cut short');
  });
});

test.skipIf(lacksData('roads/eure-pacy-route500'))(
  "IGN's own communes, their fields' names cut short, with ROUTE 500",
  async () => {
    const { folder, prepare, names } = await office();
    const data = (name: string) => publicData('roads/eure-pacy-route500', name);
    const admin = join(folder, 'admin');
    const around = [
      [1.3, 48.95],
      [1.45, 48.95],
      [1.45, 49.06],
      [1.3, 49.06],
      [1.3, 48.95],
    ];
    const canton = put(
      admin,
      'canton.geojson',
      geoJson([feature('Polygon', [around], { code: '2716', nom: 'Pacy' })], null),
    );
    put(admin, 'chflieu_commune.geojson', readFileSync(data('mairies.geojson')));
    for (const end of ['shp', 'dbf', 'prj', 'cpg']) put(admin, `commune.${end}`, readFileSync(data(`communes.${end}`)));
    const prepared = await prepare({ canton: ['2716'], map: [`orange=${canton}`], admin, roads: data('routes.shp') });
    expect(prepared).toMatchObject([{ communes: 5, townHalls: 5, roadKm: expect.closeTo(76, -0.5) }]);
    expect(names('2716/mairies.geojson')).toContain('27448 Pacy-sur-Eure');
  },
);

describe.skipIf(lacks('ogr2ogr', 'gdal-bin'))("IGN's downloads, as GDAL writes them", () => {
  const convert = (...args: string[]) => execFileSync('ogr2ogr', ['-t_srs', 'EPSG:2154', ...args], { stdio: 'pipe' });

  test('the built command reads edition 4 and BD TOPO from GeoPackages, and calls no service', async () => {
    const { folder, file, ign, names, out } = await office();
    for (const [layer, features] of Object.entries(lozere())) {
      convert('-append', '-f', 'GPKG', '-nln', layer, join(folder, 'ign.gpkg'), file('layer.geojson', features));
    }
    const line = `prepare --canton 4807 --contractor Example --map orange=maps/orange.geojson --admin ign.gpkg --roads ign.gpkg --ign ${ign.url} --out survey`;
    const first = await cli(line.split(' '), { cwd: folder });
    expect(first).toMatchObject({ code: 0, stderr: expect.not.stringContaining('service') });
    expect(first.stdout).toMatch(
      /^4807 Langogne: 3 communes, 3 town halls, 19[78] km of roads\n.*dated 2027-03-31, declares 49 %/,
    );
    expect([ign.requests, names('4807/mairies.geojson')]).toEqual([[], COMMUNES]);
    const query = [
      '-q',
      '-dialect',
      'sqlite',
      '-sql',
      'SELECT ST_IsValid(geometry) v, ST_NumInteriorRing(ST_GeometryN(geometry, 1)) h FROM canton',
    ];
    expect(execFileSync('ogrinfo', [...query, join(out, '4807/canton.geojson')]).toString()).toMatch(
      /v \(Integer\) = 1\s+h \(Integer\) = 1/,
    );
    expect(await cli(line.split(' '), { cwd: folder })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('overwrites nothing'),
    });
  });

  test('edition 3 is a folder of shapefiles, with no names of cantons and no codes of town halls', async () => {
    const { folder, file, prepare, refusal, names, ign } = await office();
    const [admin, layers] = [join(folder, 'ADMIN-EXPRESS-COG'), lozere()];
    const deep = join(admin, '1_DONNEES/ADECOG_3-2');
    mkdirSync(deep, { recursive: true });
    const write = (name: string, features: ReturnType<typeof feature>[], fieldsOf: (fields) => object) =>
      convert(
        '-lco',
        'ENCODING=UTF-8',
        join(deep, name),
        file(
          'layer.geojson',
          features.map((one) => ({ ...one, properties: fieldsOf(one.properties) })),
        ),
      );
    write('CANTON.shp', layers.canton!, ({ code_insee: code }) => ({
      INSEE_CAN: code.slice(2),
      INSEE_DEP: code.slice(0, 2),
    }));
    write('COMMUNE.shp', layers.commune!, (fields) => ({ NOM: fields.nom_officiel, INSEE_COM: fields.code_insee }));
    expect(await refusal({ admin })).toContain('it has no layer chef_lieu_de_commune or chflieu_commune');
    write('CHFLIEU_COMMUNE.shp', layers.chef_lieu_de_commune!, () => ({ NOM: 'Le Bourg', ID_COM: 'COMMUNE_0' }));
    const list = put(folder, 'liste.csv', '4807;Langogne\n');
    expect(await prepare({ admin, list })).toMatchObject([{ ...LANGOGNE, name: 'Langogne' }]);
    expect(names('4807/mairies.geojson')).toEqual(COMMUNES);
    expect(ign.requests.map(({ layer }) => layer)).toEqual(['troncon_de_route']);
  });
});
