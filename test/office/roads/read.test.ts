import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { InputError } from '../../../config/input-error.ts';
import { toLambert } from '../../../office/geo/crs.ts';
import { Layers } from '../../../office/geo/layer.ts';
import { roadFieldsOf } from '../../../office/roads/fields.ts';
import { roadsAsGeoJson } from '../../../office/roads/geojson.ts';
import { readRoads } from '../../../office/roads/read.ts';
import { isDrivable, lengthOfPathM } from '../../../office/roads/road.ts';
import { lacks, lacksData, publicData } from '../../support/tools.ts';

const folder = mkdtempSync(join(tmpdir(), 'roads-'));
afterAll(() => rmSync(folder, { recursive: true }));

function read(file, [lon, lat] = [3, 45]) {
  const { x, y } = toLambert(lon, lat);
  const box = { minX: x - 30_000, minY: y - 30_000, maxX: x + 30_000, maxY: y + 30_000 };
  return readRoads({ file }, new Layers(), { box, place: 'canton 4807 (Langogne)' });
}

function written(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const kmOf = (roads, wanted) =>
  roads.filter(({ roadClass }) => roadClass === wanted).reduce((km, { path }) => km + lengthOfPathM(path) / 1000, 0);

describe("a road's fields", () => {
  it.each([
    [{ highway: 'trunk_link', oneway: '-1' }, 'main backward open'],
    [{ highway: 'motorway' }, 'motorway forward open'],
    [{ highway: 'tertiary', junction: 'roundabout' }, 'secondary forward open'],
    [{ highway: 'residential', access: 'no', motorcar: 'yes' }, 'street both open'],
    [{ highway: 'residential', motor_vehicle: 'destination' }, 'street both closed'],
    [{ highway: 'unclassified', surface: 'ground' }, 'track both open'],
    [{ highway: 'footway' }, 'track both open'],
    [{ highway: 'primary', other_tags: '"oneway"=>"yes","access"=>"private"' }, 'main forward closed'],
    [{ fclass: 'unclassified', oneway: 'T' }, 'local backward open'],
    [{ oneway: 'true' }, 'unknown forward open'],
    [{ nature: 'Route à 1 chaussée', importance: '4', sens_de_circulation: 'Sens inverse' }, 'secondary backward open'],
    [{ NATURE: 'Route à 1 chaussée', IMPORTANCE: 5, URBAIN: 'Oui', PRIVE: 'Oui' }, 'street both closed'],
    [{ nature: 'Rond-point', importance: '2', acces_vehicule_leger: 'Restreint aux ayants droit' }, 'main both closed'],
    [{ NATURE: 'Route empierr?e', IMPORTANCE: '5' }, 'track both open'],
    [{ nature: 'Type autoroutier', importance: '1', etat_de_l_objet: 'En projet' }, 'track both open'],
    [{ VOCATION: 'Liaison r?gionale', SENS: 'Sens unique', ACCES: 'A péage' }, 'secondary forward open'],
    [{ VOCATION: 'Liaison locale', ETAT: 'Non revêtu' }, 'track both open'],
  ])('%j is %s', (attributes, expected) => {
    const { roadClass, direction, access } = roadFieldsOf(attributes);
    expect(`${roadClass} ${direction} ${access}`).toBe(expected);
  });
});

describe.skipIf(lacks('osmium', 'osmium-tool'))('an .osm.pbf', () => {
  const NODES = ['n1 x3 y45', 'n2 x3.001 y45', 'n3 x3.001 y45.001', 'n4 x3.002 y45', 'n5 Tbarrier=bollard x3.003 y45'];
  const WAYS = [
    'w1 Thighway=primary,ref=D%20%1,maxspeed=70 Nn1,n2',
    'w2 Thighway=residential,oneway=-1 Nn2,n3',
    'w3 Thighway=unclassified Nn2,n4,n5',
    'w4 Twaterway=river Nn1,n3',
    'r1 Ttype=restriction,restriction=no_left_turn Mw1@from,n2@via,w2@to',
  ];
  function pbfOf(name, lines) {
    execFileSync('osmium', ['cat', '-F', 'opl', '-O', '-o', join(folder, name)], { input: `${lines.join('\n')}\n` });
    return join(folder, name);
  }

  it('gives roads, barriers and turn rules, which survive being written as GeoJSON', async () => {
    const roads = await read(pbfOf('small.osm.pbf', [...NODES, ...WAYS]));
    expect(roads).toMatchObject([
      { roadClass: 'main', name: 'D 1', maxSpeedKmh: 70, turnRules: [{ kind: 'no', to: toLambert(3.001, 45.001) }] },
      { roadClass: 'street', direction: 'backward' },
      { roadClass: 'local', access: 'open' },
      { roadClass: 'local', access: 'closed' },
    ]);
    const again = await read(written('small.geojson', roadsAsGeoJson(roads)));
    expect(again.map((road) => ({ ...road, path: 0 }))).toEqual(roads.map((road) => ({ ...road, path: 0 })));
    expect(roadsAsGeoJson(again)).toBe(roadsAsGeoJson(roads));
  });

  it('is refused, by name, if it is cut, damaged, unsorted or of another place', async () => {
    const whole = readFileSync(pbfOf('whole.osm.pbf', [...NODES, ...WAYS]));
    for (let length = 0; length < whole.length - 110; length += 23) {
      const reading = read(written('cut.osm.pbf', whole.subarray(0, length)));
      await expect(reading).rejects.toThrow(/cut\.osm\.pbf: .*cut short.*Download it again/);
    }
    await expect(read(written('bad.osm.pbf', Buffer.from(whole).fill(7, 120, 150)))).rejects.toThrow(InputError);
    await expect(read(pbfOf('mixed.osm.pbf', [...WAYS, ...NODES]))).rejects.toThrow('osmium sort');
    await expect(read(join(folder, 'whole.osm.pbf'), [5, 48])).rejects.toThrow(
      'no road near canton 4807 (Langogne): it has nodes around (3.00, 45.00)',
    );
    await expect(read(join(folder, 'none.osm.pbf'))).rejects.toThrow(/none\.osm\.pbf: .*no such file/);
  });
});

describe.skipIf(lacksData('roads'))('public roads', () => {
  it("has ROUTE 500's kilometres by class, as its own LONGUEUR field adds them up", async () => {
    const file = publicData('roads/eure-pacy-route500/routes.shp');
    const roads = await read(file, [1.37, 49]);
    expect(roads.every(isDrivable)).toBe(true);
    expect(['main', 'secondary', 'local'].map((name) => Math.round(kmOf(roads, name)))).toEqual([16, 12, 47]);
    await expect(read(file)).rejects.toThrow(/routes\.shp: it lies nowhere near canton 4807/);
  });
});
