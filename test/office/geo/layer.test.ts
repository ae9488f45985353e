import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { copyFileSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { InputError } from '../../../config/input-error.ts';
import { toLambert } from '../../../office/geo/crs.ts';
import { writeDbf } from '../../../office/geo/dbf.ts';
import { Layers, type LayerSpec } from '../../../office/geo/layer.ts';
import { areaOf, grow, signedArea } from '../../../office/geo/shapes.ts';
import { writeZippedShapefile } from '../../../office/geo/write-shapefile.ts';
import { Zone } from '../../../office/geo/zone.ts';
import { scratch } from '../../support/process.ts';
import { feature, geoJson, ORIGIN, put, square } from '../../support/survey-files.ts';
import { lacks, lacksData, publicData } from '../../support/tools.ts';

function open(spec: LayerSpec) {
  const layers = new Layers();
  onTestFinished(() => layers.close());
  return layers.open(spec);
}

const polygons = async (spec: LayerSpec) => (await open(spec)).whole('area');
const ogr2ogr = (folder: string, ...args: string[]) => execFileSync('ogr2ogr', args, { cwd: folder, stdio: 'pipe' });

// A polygon with a hole, a second part, and another polygon that covers half of the hole.
const MAP = geoJson([
  feature('MultiPolygon', [[square(0, 0, 1000, 1000), square(200, 200, 800, 800)], [square(3000, 0, 4000, 1000)]], {
    niveau: 'BC',
    nom: 'Œuf-l’Évêque',
    dept: 5,
  }),
  feature('Polygon', [square(500, 0, 1500, 1000).reverse()], { niveau: 'CL', nom: null, dept: 48 }),
]);

/** Along the middle, a metre on either side of each edge. */
async function profile(spec: LayerSpec) {
  const shapes = (await open(spec)).within(
    grow({ minX: ORIGIN.x, minY: ORIGIN.y, maxX: ORIGIN.x, maxY: ORIGIN.y }, 3500),
    'area',
  );
  const zone = new Zone(shapes.flatMap(({ paths }) => paths));
  const eastings = [0, 200, 500, 800, 1500, 3000].flatMap((x) => [x - 1, x + 1]);
  return eastings.map((x) => (zone.contains({ x: ORIGIN.x + x, y: ORIGIN.y + 500 }) ? '#' : '.')).join('');
}
const WHOLE = '.##..####..#';

async function refusal(spec: LayerSpec) {
  const error = await polygons(spec).catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect((error as Error).message).toContain(spec.file);
  return (error as Error).message;
}

describe.skipIf(lacks('ogr2ogr', 'gdal-bin'))('files that GDAL writes', () => {
  function converted(name: string, ...options: string[]) {
    const folder = scratch();
    ogr2ogr(folder, ...options, name, put(folder, 'source.geojson', MAP));
    return { folder, file: join(folder, name) };
  }

  test.each([
    ['map.shp', '-t_srs EPSG:27572'],
    ['map.shp', '-t_srs EPSG:2154 -dim XYZ -lco ENCODING=UTF-8'],
    ['map.shp.zip', '-t_srs EPSG:4326 -dim XYZM'],
    ['map.gpkg', '-t_srs EPSG:2154'],
    ['carte é#1?.gpkg', '-t_srs EPSG:27572 -dim XYZ -lco SPATIAL_INDEX=NO'],
    ['map.gpkg', '-t_srs EPSG:4326 -dim XYZM'],
    ['map.geojson', '-t_srs EPSG:2154'],
    ['map.geojson', '-lco RFC7946=YES -dim XYZ'],
    ['map.shp', '-t_srs EPSG:3944'],
    ['map.shp', '-t_srs EPSG:32631'],
    ['map.shp', '-t_srs EPSG:27563'],
    ['map.shp', '-t_srs EPSG:3035'],
    ['map.shp', '-t_srs EPSG:4275'],
    ['map.gpkg', '-t_srs EPSG:27573'],
    ['map.gpkg', '-t_srs EPSG:3857'],
    ['map.geojson', '-t_srs EPSG:3945'],
    ['map.geojson', '-t_srs EPSG:25831'],
    ['map.gpkg', '-nlt MULTISURFACE'],
    ['map.kml', '-f KML'],
    ['map.tab', '-t_srs EPSG:2154'],
    ['map.gml', '-t_srs EPSG:2154'],
  ])('%s with %s keeps its holes, parts and overlaps in place', async (name, options) => {
    const { file } = converted(name, ...options.split(' '));
    expect(await profile({ file })).toBe(WHOLE);
    expect(await profile({ file, filter: { NIVEAU: ['bc', 'TBC'], dept: ['05'] } })).toBe('.##....#...#');
  });

  test.skipIf(lacksData('shapefiles/prj-variants'))('each real .prj lands where the GPS does', async () => {
    const maps = { l2e: converted('map.shp'), l93: converted('map.shp', '-t_srs', 'EPSG:2154') };
    for (const name of readdirSync(publicData('shapefiles/prj-variants'))) {
      const { folder, file } = name.startsWith('l2e') ? maps.l2e : maps.l93;
      put(folder, 'map.prj', readFileSync(publicData('shapefiles/prj-variants', name)));
      expect(await profile({ file }), name).toBe(WHOLE);
    }
  });

  test.each([
    ['UTF-8', 'UTF-8'],
    ['UTF-8', null],
    ['CP1252', '1252'],
    ['CP1252', 'UTF-8'],
    ['CP1252', null],
  ])('names in %s read right with the .cpg %s', async (encoding, cpg) => {
    const { folder, file } = converted('map.shp', '-lco', `ENCODING=${encoding}`);
    if (cpg === null) rmSync(join(folder, 'map.cpg'));
    else put(folder, 'map.cpg', cpg);
    expect((await open({ file })).features()[0]).toEqual({ niveau: 'BC', nom: 'Œuf-l’Évêque', dept: 5 });
  });

  test('so do those in a DOS code page or Latin-9, with extensions in capitals', async () => {
    const { folder, file } = converted('map.shp');
    for (const extension of ['dbf', 'cpg']) rmSync(join(folder, `map.${extension}`), { force: true });
    for (const [cpg, bytes, name] of [
      ['850', '\x90v\x88que', 'Évêque'],
      ['ISO-8859-15', 'C\xbdur', 'Cœur'],
    ] as const) {
      const table = writeDbf([{ nom: '######' }, { nom: '' }])
        .toString('latin1')
        .replace('######', bytes.padEnd(6));
      put(folder, 'MAP.DBF', Buffer.from(table, 'latin1'));
      put(folder, 'MAP.CPG', cpg);
      expect((await open({ file })).features()[0]).toEqual({ nom: name });
    }
  });

  test('a file of several layers needs one named', async () => {
    const { folder, file } = converted('map.gpkg', '-nln', 'voix');
    ogr2ogr(folder, '-update', '-nln', 'data', '-where', "niveau = 'CL'", 'map.gpkg', 'source.geojson');
    expect(await refusal({ file })).toMatch(/several layers\. Name one of: data, voix/);
    expect(await profile({ file, layer: 'voix' })).toBe(WHOLE);

    ogr2ogr(folder, '-f', 'ESRI Shapefile', 'loose', 'map.gpkg');
    const entries = readdirSync(join(folder, 'loose')).map((name) => [
      `cartes/${name}`,
      readFileSync(join(folder, 'loose', name)),
    ]);
    const zip = put(
      folder,
      'both.zip',
      zipSync({ ...Object.fromEntries(entries), '__MACOSX/cartes/._voix.shp': Buffer.from('x') }),
    );
    expect(await refusal({ file: zip })).toMatch(/several shapefiles.*cartes\/data, cartes\/voix\./);
    expect(await profile({ file: zip, layer: 'voix' })).toBe(WHOLE);
  });

  test('a missing or unknown coordinate system is refused, unless one is named', async () => {
    const { folder, file } = converted('map.shp');
    rmSync(join(folder, 'map.prj'));
    expect(await refusal({ file })).toMatch(/states no coordinate system/);
    expect(await profile({ file, crs: 'EPSG:27572' })).toBe(WHOLE);
    // The Swiss datum is hundreds of metres from the GPS's, and its .prj does not say by how much.
    expect(await refusal(converted('map.shp', '-t_srs', 'EPSG:2056'))).toMatch(
      /"CH1903\+_LV95", is not supported.*ogr2ogr .*-t_srs EPSG:2154/,
    );
    expect(await refusal(converted('map.shp', '-t_srs', 'EPSG:4807'))).toMatch(/is not supported/);
  });

  test('a file that says it is gzipped is unpacked, and so is a KMZ', async () => {
    const { folder, file } = converted('map.kml', '-f', 'KML');
    expect(await profile({ file: put(folder, 'map.geojson.gz', gzipSync(MAP)) })).toBe(WHOLE);
    expect(await profile({ file: put(folder, 'map.kmz', zipSync({ 'doc.kml': readFileSync(file) })) })).toBe(WHOLE);
  });

  test('a MultiSurface is read if its edges are straight, and one with an arc is refused', async () => {
    const folder = scratch();
    const surface = (name: string, curve: string) => {
      const wkt = `MULTISURFACE(CURVEPOLYGON(COMPOUNDCURVE((700000 1950000,701000 1950000),${curve}(701000 1950000,701000 1951000,700000 1950000))))`;
      ogr2ogr(folder, '-a_srs', 'EPSG:27572', name, put(folder, 'wkt.csv', `id,WKT\n1,"${wkt}"\n`));
      return { file: join(folder, name) };
    };
    expect(
      (await polygons(surface('straight.gpkg', ''))).map(({ paths }) => [areaOf(paths), paths[0]!.length]),
    ).toEqual([[500_000, 6]]);
    expect(await refusal(surface('arc.gpkg', 'CIRCULARSTRING'))).toMatch(/has arcs.*ogr2ogr .*CONVERT_TO_LINEAR/);
  });

  test('without ogr2ogr, another format gets the command that converts it, and that command works', async () => {
    const { folder, file } = converted("l'autre.fgb");
    vi.stubEnv('PATH', folder);
    const message = await refusal({ file }).finally(() => vi.unstubAllEnvs());
    execFileSync('sh', ['-c', /with: (ogr2ogr .*)\.$/.exec(message)![1]!], { cwd: folder });
    expect(await profile({ file: join(folder, 'converted.gpkg') })).toBe(WHOLE);
  });

  test("ogr2ogr's copy is removed afterwards, as it is when the file is none that GDAL knows", async () => {
    const { folder, file } = converted('map.fgb');
    const temporary = scratch();
    vi.stubEnv('TMPDIR', temporary);
    onTestFinished(() => void vi.unstubAllEnvs());
    const layers = new Layers();
    await layers.open({ file });
    expect(readdirSync(temporary)).toHaveLength(1);
    layers.close();
    expect(await refusal({ file: put(folder, 'map.doc', 'Une carte') })).toMatch(
      /not a shapefile.*ogr2ogr cannot convert it/,
    );
    expect(readdirSync(temporary)).toEqual([]);
  });

  test.each(['map.shp', 'map.gpkg', 'map.shp.zip', 'map.geojson'])('a cut %s is refused', async (name) => {
    const { folder, file } = converted(name);
    const bytes = readFileSync(file);
    put(folder, name, bytes.subarray(0, Math.floor(bytes.length * 0.6)));
    expect(await refusal({ file })).toMatch(/cut short|cannot be read|not valid JSON/);
  });

  test('our shapefile is valid for GDAL, in EPSG:27572, with its holes and accents', async () => {
    const folder = scratch();
    const file = `${folder}/out.zip`;
    writeZippedShapefile(file, 'couverture', await polygons({ file: put(folder, 'map.geojson', MAP) }));
    const sql = 'SELECT nom, ST_IsValid(geometry) AS valid, ST_Area(geometry) AS area FROM couverture';
    const csv = ogr2ogr(
      folder,
      '-f',
      'CSV',
      '/vsistdout/',
      `/vsizip/${file}`,
      '-dialect',
      'sqlite',
      '-sql',
      sql,
    ).toString();
    expect(csv.replaceAll('"', '').trim().split('\n').slice(1)).toEqual([
      'Œuf-l’Évêque,1,640000',
      'Œuf-l’Évêque,1,1000000',
      ',1,1000000',
    ]);
    expect(execFileSync('ogrinfo', ['-so', '-al', `/vsizip/${file}`]).toString()).toContain('ID["EPSG",27572]');
    expect(await profile({ file })).toBe(WHOLE);
  });
});

describe.skipIf(lacksData('shapefiles'))('real files', () => {
  test.each([
    ['l93-esri-secteurs/SECTEUR_CC.shp', 3, 1],
    ['l93-esri-1993/30014_INFO_SURF_20171013.shp', 18, 4],
    ['l93-geofla-paris/ContourCommune75.shp', 20, 0],
  ])('%s has %i polygons and %i holes', async (name, count, holes) => {
    const shapes = await polygons({ file: publicData('shapefiles', name) });
    expect(shapes).toHaveLength(count);
    expect(shapes.flatMap(({ paths }) => paths).filter((ring) => signedArea(ring) < 0)).toHaveLength(holes);
  });

  test('Paris holds Notre-Dame and measures 105 km²', async () => {
    const file = publicData('shapefiles/l93-geofla-paris/ContourCommune75.shp');
    const zone = new Zone((await polygons({ file })).flatMap(({ paths }) => paths));
    expect(zone.contains(toLambert(2.3499, 48.853))).toBe(true);
    expect(areaOf(zone.rings) / 1e6).toBeCloseTo(105, -0.5);
  });

  test('a shapefile with no .dbf is still read', async () => {
    const folder = scratch();
    for (const end of ['shp', 'prj'])
      copyFileSync(publicData(`shapefiles/l93-esri-secteurs/SECTEUR_CC.${end}`), join(folder, `a.${end}`));
    expect(await polygons({ file: join(folder, 'a.shp') })).toHaveLength(3);
  });
});

describe('refusals', () => {
  const point = geoJson([feature('Point', [3.8, 44.7])], null);
  const swapped = geoJson(
    [
      feature('Polygon', [
        [
          [44, 3],
          [45, 3],
          [45, 4],
        ],
      ]),
    ],
    null,
  );

  test.each([
    ['map.gpkg.7z', Buffer.from('377abcaf271c0004', 'hex'), /7z archive\. Unpack it/],
    ['map.kml', '<?xml version="1.0"?>', /not valid KML/],
    ['map.geojson.gz', gzipSync(point).subarray(0, 30), /cannot be read/],
    ['map.gpkg.gz', gzipSync('SQLite format 3'), /Unpack it/],
    ['map.geojson', '', /is empty/],
    ['map.geojson', '{"a":1}', /not GeoJSON/],
    ['map.geojson', point, /no polygons, only points/],
    ['map.geojson', swapped, /outside mainland France.*longitude first/],
    ['map.geojson', geoJson([feature('Polygon', [square(0, 0, 1, 1)])], null), /states no coordinate system/],
    ['map.geojson', geoJson([feature('Polygon', [[['3,8', 44]]])]), /feature 1: \["3,8",44\] is not a pair of numbers/],
    ['map.zip', zipSync({ 'a.gpkg': Buffer.from('x') }), /holds no shapefile/],
  ])('%s (case %#)', async (name, content, message) => {
    expect(await refusal({ file: put(scratch(), name, content) })).toMatch(message);
  });

  test('a missing file, and a folder', async () => {
    expect(await refusal({ file: join(scratch(), 'none.shp') })).toMatch(/no such file/);
    expect(await refusal({ file: scratch() })).toMatch(/is a folder/);
  });

  test('a zip that would unpack to too much is refused before it is unpacked', async () => {
    const zip = Buffer.from(zipSync({ 'a.shp': randomBytes(2 ** 21) }));
    zip.writeUInt32LE(2 ** 30, zip.indexOf('PK\x01\x02') + 24);
    expect(await refusal({ file: put(scratch(), 'a.zip', zip) })).toMatch(/over 500 MiB/);
  });

  test('a filter that keeps nothing says what the file has', async () => {
    const file = put(scratch(), 'map.geojson', MAP);
    expect(await refusal({ file, filter: { niveau: ['TBC'] } })).toMatch(
      /niveau = TBC is asked for, and it has BC, CL/,
    );
    expect(await refusal({ file, filter: { level: ['BC'] } })).toMatch(
      /no field "level" \(its fields: niveau, nom, dept\)/,
    );
  });
});
