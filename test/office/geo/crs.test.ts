import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readText } from '../../../config/text.ts';
import {
  conversion,
  crsNamed,
  crsOfWkt,
  LAMBERT_II_PRJ,
  scaleFactorAt,
  toLambert,
  toLonLat,
} from '../../../office/geo/crs.ts';
import { reproject } from '../../../office/geo/reproject.ts';
import { vertices } from '../../../office/geo/shapes.ts';
import { Zone } from '../../../office/geo/zone.ts';
import { lacks, lacksData, publicData } from '../../support/tools.ts';

const apartM = (a: { x: number; y: number }, [x, y]: number[]) => Math.hypot(a.x - x!, a.y - y!);

describe.skipIf(lacks('cs2cs', 'proj-bin'))('against PROJ', () => {
  test('coordinates agree within 1 m from Brest to Bonifacio', () => {
    const places = Array.from({ length: 15 * 11 }, (_, index) => [41.3 + Math.floor(index / 15), -4.8 + (index % 15)]);
    const input = places.map((place) => place.join(' ')).join('\n');
    const lines = execFileSync('cs2cs', ['-f', '%.4f', 'EPSG:4326', 'EPSG:27572'], { input })
      .toString()
      .trim()
      .split('\n');
    const errors = places.map(([lat, lon], index) =>
      apartM(toLambert(lon!, lat!), lines[index]!.split(/\s+/).map(Number)),
    );
    expect(Math.max(...errors)).toBeLessThan(1);
  });

  test.each(['WKT1_GDAL', 'WKT1_ESRI', 'WKT2_2019'])('the three systems are told from others in %s', (format) => {
    const read = (code: number) => crsOfWkt(execFileSync('projinfo', ['-q', '-o', format, `EPSG:${code}`]).toString());
    expect([27572, 2154, 4326].map(read)).toEqual(['EPSG:27572', 'EPSG:2154', 'EPSG:4326']);
    // Lambert II without "étendu", Lambert III, CC46, Web Mercator, and NTF in degrees.
    expect([27562, 27573, 3946, 3857, 4275].map(read)).toEqual(Array(5).fill(null));
  });
});

describe.skipIf(lacksData('reference-points'))('against published points', () => {
  test.each(['ign-nt111.csv', 'proj-ignf.csv'])('%s agrees within 5 m, from WGS84 and from Lambert-93', (file) => {
    const [header, ...rows] = readFileSync(publicData('reference-points', file), 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    const errors = rows.flatMap((row) => {
      const at = (name: string) => Number(row[header!.findIndex((column) => column.startsWith(name))]);
      const found = [toLambert(at('lon'), at('lat')), conversion('EPSG:2154', 'EPSG:27572')(at('l93_x'), at('l93_y'))];
      return found.map((point) => apartM(point, [at('l2e_x'), at('l2e_y')]));
    });
    expect(errors.length).toBeGreaterThan(10);
    expect(Math.max(...errors)).toBeLessThan(5);
  });
});

test.skipIf(lacksData('shapefiles/prj-variants'))('every real .prj is recognised', () => {
  const names = readdirSync(publicData('shapefiles/prj-variants'));
  const found = names.map((name) => crsOfWkt(readText(publicData('shapefiles/prj-variants', name))));
  expect(found).toEqual(names.map((name) => (name.startsWith('l2e') ? 'EPSG:27572' : 'EPSG:2154')));
  expect(names).toHaveLength(6);
});

test('a system is known by its code or its name', () => {
  expect(crsOfWkt(LAMBERT_II_PRJ)).toBe('EPSG:27572');
  const names = [
    'urn:ogc:def:crs:EPSG::2154',
    'Lambert-93',
    'Lambert II étendu',
    'urn:ogc:def:crs:OGC:1.3:CRS84',
    'EPSG:32154',
    'Lambert II',
  ];
  expect(names.map(crsNamed)).toEqual(['EPSG:2154', 'EPSG:2154', 'EPSG:27572', 'EPSG:4326', null, null]);
});

test('the conversion goes both ways, and knows its own scale', () => {
  expect(apartM(toLambert(2.294482, 48.859045), [596914.74, 2428968.694])).toBeLessThan(0.01);
  expect(toLonLat(1007135.18, 2422176.95)).toEqual({
    lon: expect.closeTo(7.866334, 6),
    lat: expect.closeTo(48.669261, 6),
  });
  expect(scaleFactorAt({ x: 600_000, y: 2_200_000 })).toBeCloseTo(0.99988, 4);
  expect(scaleFactorAt(toLambert(9.16, 41.39))).toBeCloseTo(1.0042, 3);
});

test.each([
  ['EPSG:4326', 3.8, 44.7, 0.1],
  ['EPSG:2154', 760_000, 6_400_000, 10_000],
] as const)('a detailed ring in %s, converted by a grid, is within a centimetre', (crs, x, y, radius) => {
  const angles = Array.from({ length: 20_000 }, (_, vertex) => (vertex * Math.PI) / 10_000);
  const ring = Float64Array.from(
    angles.flatMap((angle) => [x + radius * Math.cos(angle), y + radius * Math.sin(angle)]),
  );
  const converted = vertices(reproject([{ kind: 'area', paths: [ring], attributes: {} }], crs)[0]!.paths[0]!);
  const errors = vertices(ring).map(([x, y], vertex) =>
    apartM(conversion(crs, 'EPSG:27572')(x, y), converted[vertex]!),
  );
  expect(Math.max(...errors)).toBeLessThan(0.01);
});

test('a long edge along a parallel stays on that parallel', () => {
  const [box] = reproject(
    [{ kind: 'area', paths: [Float64Array.of(3, 44, 4, 44, 4, 45, 3, 45)], attributes: {} }],
    'EPSG:4326',
  );
  const zone = new Zone(box!.paths);
  expect([44.00001, 43.99999].map((lat) => zone.contains(toLambert(3.5, lat)))).toEqual([true, false]);
});
