import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Layers } from '../../../office/geo/layer.ts';
import { placesWithin } from '../../../office/geo/places.ts';
import { scratch } from '../../support/process.ts';
import { put } from '../../support/survey-files.ts';
import { lacks } from '../../support/tools.ts';

// The Eiffel Tower, as PROJ gives it: 2.294482° E and 48.859045° N.
const PLACE = {
  name: 'Hôtel-l’Évêque',
  code: '05106',
  x: expect.closeTo(596_914.7, -0.5),
  y: expect.closeTo(2_428_968.7, -0.5),
};

async function placesIn(file: string) {
  return placesWithin(await new Layers().open({ file }), {
    minX: 0,
    minY: 1_600_000,
    maxX: 1_200_000,
    maxY: 2_700_000,
  });
}

const FRENCH = 'Code INSEE;Commune;Latitude;Longitude\r\n5106;Hôtel-l’Évêque;48,859045;2,294482\r\n';
const mairie = { type: 'Point', coordinates: [2.294482, 48.859045] };
const commune = { nom: PLACE.name, code: PLACE.code, centre: { type: 'Point', coordinates: [2, 48] } };

test.each([
  ['m.csv', 'code,nom,lon,lat\n05106,Hôtel-l’Évêque,2.294482,48.859045'],
  ['m.csv', 'code,nom,lon,lat\n05106,Hôtel-l’Évêque,"2,294482","48,859045"'],
  ['m.csv', `\ufeffMairies du canton\r\n\r\n${FRENCH};;;\r\n`],
  ['m.csv', Buffer.from(FRENCH.replace('’', '\x92'), 'latin1')],
  ['m.txt', Buffer.from(`\ufeff${FRENCH.replaceAll(';', '\t')}`, 'utf16le')],
  [
    'm.csv',
    'code;nom;X (Lambert II étendu);Y (Lambert II étendu)\n05106;Hôtel-l’Évêque;596 914,7;2\u00a0428\u00a0968,7',
  ],
  ['m.csv', 'code;nom;x_l93;y_l93\n5106.0;Hôtel-l’Évêque;648237;6862343'],
  ['m.csv', 'code;nom;geo_point_2d\n05106;Hôtel-l’Évêque;48.859045, 2.294482'],
  ['m.csv', 'WKT,code,nom\nPOINT (2.294482 48.859045),05106,Hôtel-l’Évêque'],
  ['communes', JSON.stringify([{ ...commune, mairie }])],
  ['m.json', JSON.stringify({ ...commune, type: 'commune-actuelle', mairie })],
])('%s (case %#) gives the town hall', async (name, content) => {
  expect(await placesIn(put(scratch(), name, content))).toEqual([PLACE]);
});

test.skipIf(lacks('ogr2ogr', 'gdal-bin'))('so does a workbook that GDAL writes', async () => {
  const folder = scratch();
  const csv = put(folder, 'm.csv', 'code,nom,longitude,latitude\n5106,Hôtel-l’Évêque,2.294482,48.859045');
  execFileSync('ogr2ogr', ['-oo', 'AUTODETECT_TYPE=YES', 'm.xlsx', csv], { cwd: folder });
  expect(await placesIn(join(folder, 'm.xlsx'))).toEqual([PLACE]);
});

test.each([
  ['m.csv', 'nom;adresse\nA;1 rue Haute', /m\.csv: no columns of coordinates.*"longitude" and "latitude"/],
  ['m.csv', 'nom;lon;lat\nA;2,3;48,8\nB;2°17′E;48,8', /m\.csv: row 3: "2°17′E", "48,8" is not a place/],
  ['m.csv', 'nom,lon,lat\nA,2,29,48,85', /row 2: it has more cells than the header/],
  ['m.csv', 'nom;x;y\nA;448251;5411952', /states no coordinate system.*name its crs/],
  ['m.json', JSON.stringify([commune]), /fields=nom,code,mairie/],
])('%s (case %#) is refused with the remedy', async (name, content, message) => {
  await expect(placesIn(put(scratch(), name, content))).rejects.toThrow(message);
});
