// GEOS, through GDAL, is the judge of what a polygon encloses and of whether it is valid.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { clipAll } from '../../../office/geo/clip.ts';
import { Layers } from '../../../office/geo/layer.ts';
import { areaOf, ringOf } from '../../../office/geo/shapes.ts';
import { writeZippedShapefile } from '../../../office/geo/write-shapefile.ts';
import { Zone } from '../../../office/geo/zone.ts';
import { scratch } from '../../support/process.ts';
import { feature, geoJson, ORIGIN, put, square } from '../../support/survey-files.ts';
import { seeded } from '../../support/survey-world.ts';
import { lacks } from '../../support/tools.ts';

const ogr2ogr = (folder: string, ...args: string[]) =>
  execFileSync('ogr2ogr', args, { cwd: folder, stdio: 'pipe' }).toString();
const query = (folder: string, file: string, sql: string) =>
  ogr2ogr(folder, '-f', 'CSV', '/vsistdout/', file, '-dialect', 'sqlite', '-sql', sql)
    .replaceAll('"', '')
    .trim()
    .split('\n')
    .slice(1);
const boxOf = (minX: number, minY: number, maxX: number, maxY: number) => ({
  minX: ORIGIN.x + minX,
  minY: ORIGIN.y + minY,
  maxX: ORIGIN.x + maxX,
  maxY: ORIGIN.y + maxY,
});
const ring = (...corners: number[][]) => [...corners, corners[0]!].map(([x, y]) => [ORIGIN.x + x!, ORIGIN.y + y!]);

describe.skipIf(lacks('ogr2ogr', 'gdal-bin'))('against GEOS', () => {
  const FAULTY = {
    'an even bow tie': [ring([0, 0], [4000, 4000], [4000, 0], [0, 4000])],
    'an uneven bow tie': [ring([0, 0], [4000, 3000], [4000, 1000], [0, 4000])],
    'a bow tie with a vertex at its knot': [
      ring([0, 0], [2500, 2000], [4000, 3000], [4000, 1000], [2500, 2000], [0, 4000]),
    ],
    'a five-pointed star': [ring([2000, 4000], [3200, 0], [0, 2500], [4000, 2500], [800, 0])],
    'an even bow tie of a hole': [square(0, 0, 4000, 4000), ring([500, 500], [3500, 3500], [3500, 500], [500, 3500])],
    'the same hole twice': [square(0, 0, 4000, 4000), square(500, 500, 3500, 3500), square(500, 500, 3500, 3500)],
    'two holes that overlap': [square(0, 0, 4000, 4000), square(500, 500, 2500, 2500), square(1500, 1500, 3500, 3500)],
    'a hole that strays out': [square(0, 0, 3000, 4000), square(2000, 1000, 4000, 3000)],
  };

  test.each(Object.entries(FAULTY))('%s over another polygon covers what it does after MakeValid', async (_, rings) => {
    const folder = scratch();
    const file = put(
      folder,
      'map.geojson',
      geoJson([feature('Polygon', rings), feature('Polygon', [square(2700, 1900, 5000, 5000)])]),
    );
    ogr2ogr(folder, '-makevalid', 'valid.geojson', file);
    // The second box holds a part of one loop only.
    for (const box of [boxOf(-500, -500, 5500, 5500), boxOf(3100, 1100, 3900, 2900)]) {
      const read = async (name: string) => (await new Layers().open({ file: join(folder, name) })).within(box, 'area');
      const both = [await read('map.geojson'), await read('valid.geojson')];
      const [ours, theirs] = both.map((shapes) => new Zone(shapes.flatMap(({ paths }) => paths)));
      const probes = new Zone([ringOf(box)]).grid(900).map(({ x, y }) => ({ x: x + 0.37, y: y + 0.11 }));
      expect(probes.filter((probe) => ours!.contains(probe) !== theirs!.contains(probe))).toEqual([]);
      expect(both[1]!.filter(({ mendedAt }) => mendedAt)).toEqual([]);
    }
    expect((await new Layers().open({ file })).whole('area').map(({ mendedAt }) => mendedAt !== undefined)).toEqual([
      true,
      false,
    ]);
  });

  test.each([
    ['map.gpkg', 'EPSG:27572', 1],
    ['map.gpkg', 'EPSG:2154', 2],
    ['map.shp', 'EPSG:2154', 3],
  ])('a valid %s in %s, cut on a grid of 50 m, is still valid once clipped', async (name, crs, seed) => {
    const folder = scratch();
    const { uniform } = seeded(seed);
    // Cells that meet at their corners all over.
    const cells = Array.from({ length: 1600 }, (_, cell) => [50 * (cell % 40), 50 * Math.floor(cell / 40)] as const)
      .filter(() => uniform() < 0.72)
      .map(([x, y]) => feature('Polygon', [square(x, y, x + 50, y + 50)]));
    put(folder, 'cells.geojson', geoJson(cells));
    ogr2ogr(
      folder,
      '-t_srs',
      crs,
      '-nln',
      'map',
      '-dialect',
      'sqlite',
      '-sql',
      'SELECT ST_Union(geometry) AS geometry FROM cells',
      name,
      'cells.geojson',
    );
    const shapes = (await new Layers().open({ file: join(folder, name) })).within(boxOf(100, 100, 1900, 1900), 'area');
    expect(shapes.filter(({ mendedAt }) => mendedAt)).toEqual([]);

    for (const outline of [
      ring([310, 205], [1790, 333], [1100, 1010], [1700, 1777], [222, 1600]),
      square(300, 300, 1700, 1700),
    ]) {
      const clipped = clipAll(shapes, [Float64Array.from(outline.slice(0, -1).flat())]);
      writeZippedShapefile(`${folder}/out.zip`, 'couverture', clipped);
      const zip = `/vsizip/${folder}/out.zip`;
      expect(
        query(folder, zip, 'SELECT ST_IsValidReason(geometry) FROM couverture WHERE ST_IsValid(geometry) <> 1'),
      ).toEqual([]);
      const wkt = `POLYGON((${outline.map((corner) => corner.join(' ')).join()}))`;
      const [expected] = query(
        folder,
        'cells.geojson',
        `SELECT sum(ST_Area(ST_Intersection(geometry, GeomFromText('${wkt}', 27572)))) FROM cells`,
      );
      const [written] = query(folder, zip, 'SELECT sum(ST_Area(geometry)) FROM couverture');
      // GDAL's Lambert-93 may be half a metre from ours. One cell is two thousandths of the whole.
      for (const m2 of [parseFloat(written!), areaOf(clipped.flatMap(({ paths }) => paths))])
        expect(m2 / parseFloat(expected!)).toBeCloseTo(1, 3);
    }
  });
});
