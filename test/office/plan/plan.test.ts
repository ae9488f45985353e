import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { writePlan } from '../../../office/plan/plan.ts';
import { writeReport } from '../../../office/report/report.ts';
import { apartM, asideM, readGpx } from '../../support/gpx-check.ts';
import { scratch } from '../../support/process.ts';

/** Kilometres east and north of a corner in Lozère. */
const at = (east, north) => [3.5 + east / 79.4, 44.5 + north / 111.1].map((degrees) => Number(degrees.toFixed(6)));
const feature = (properties, type, coordinates) => ({ type: 'Feature', properties, geometry: { type, coordinates } });
const road = (properties, ...places) =>
  feature(
    properties,
    'LineString',
    places.map(([east, north]) => at(east, north)),
  );
const square = (from, to) => [
  feature({}, 'Polygon', [[at(from, from), at(to, from), at(to, to), at(from, to), at(from, from)]]),
];
const hall = (nom, east, north) => feature({ nom }, 'Point', at(east, north));

/** Roads 1 km apart over 10 km by 10, so 220 km, of which 40 are main roads. */
const LINES = [...Array(11).keys()];
const GRID = LINES.flatMap((line) => {
  const properties = { highway: line % 5 === 3 ? 'primary' : 'unclassified' };
  return [
    road(properties, ...LINES.map((step) => [line, step])),
    road(properties, ...LINES.map((step) => [step, line])),
  ];
});
const HALLS = [hall('Ouest', 1.5, 1), hall('Est', 9, 8.5), hall('Nord', 2.5, 9)];

function surveyOf({
  roads = GRID,
  halls = HALLS,
  map = square(-1, 11),
  keys = 'roads = "roads.geojson"',
  codes = ['4807'],
  name = 'Essai',
} = {}) {
  const folder = scratch();
  for (const [file, features] of Object.entries({ roads, halls, map, canton: square(-0.5, 10.5) })) {
    writeFileSync(join(folder, `${file}.geojson`), JSON.stringify({ type: 'FeatureCollection', features }));
  }
  const survey = join(folder, 'survey.toml');
  writeFileSync(
    survey,
    `contractor = "Example Mesures"\noperator = "orange"\ncoverage_map = "map.geojson"\nboundary = "canton.geojson"\ntown_halls = "halls.geojson"\n` +
      codes.map((code) => `[[canton]]\ncode = "${code}"\nname = ${JSON.stringify(name)}\n${keys}\n`).join(''),
  );
  return { folder, survey, out: join(folder, 'out') };
}

async function planOf({ survey, out }, options = {}) {
  const [plan] = await writePlan({ survey, out, ...options });
  const legs = readGpx(join(out, '4807'));
  return { plan, legs, track: legs.flatMap(({ track }) => track) };
}

const passes = (track, place) => track.slice(1).some((to, index) => asideM(place, track[index], to) < 5);

/** A call at every other point of a track, 15 s apart, in the mornings. `fields` may change one, or drop it with null. */
function recordsAlong({ folder }, track, fields = () => ({})) {
  let odometerM = 0;
  const records = track.flatMap((place, index) => {
    odometerM += apartM(track[index - 1] ?? place, place);
    const own = index % 2 === 0 ? fields(place, index) : null;
    if (!own) return [];
    const time = new Date(Date.UTC(2027, 5, 15 + Math.floor(index / 1800), 6) + 7500 * (index % 1800)).toISOString();
    return {
      ...{ v: 1, unit: 'van-07', stream: '9f3c2a71d0b4e865', kind: 'access', time, operator: 'orange' },
      ...{ imei: '356938035643809', lon: place[0], lat: place[1], speedKmh: 45, odometerM: Math.round(odometerM) },
      ...{
        outcome: 'success',
        reason: 'ringback',
        setupMs: 4000,
        rat: 'gsm',
        plmn: '20801',
        levelDbm: -70,
        accessMinDbm: -102,
      },
      ...own,
    };
  });
  const file = join(folder, 'records.jsonl');
  writeFileSync(file, records.map((record, index) => `${JSON.stringify({ ...record, seq: index + 1 })}\n`).join(''));
  return [file];
}

/** Points 100 m apart, along straight lines between these corners. */
const driveBy = (...corners) =>
  corners.slice(1).flatMap(([east, north], index) => {
    const [fromEast, fromNorth] = corners[index];
    const steps = Math.round(10 * Math.hypot(east - fromEast, north - fromNorth));
    return [...Array(steps).keys()].map((step) =>
      at(fromEast + ((east - fromEast) * step) / steps, fromNorth + ((north - fromNorth) * step) / steps),
    );
  });

describe('a whole plan', { timeout: 120_000 }, () => {
  it("fits the hours, and its drive passes the route's checks in a report that draws and counts the roads", async () => {
    const survey = surveyOf();
    const { plan, legs, track } = await planOf(survey);
    expect(plan.warnings).toEqual([]);
    for (const { half, from, to } of plan.legs) {
      expect(
        from.time >= (half === 'morning' ? '08:00' : '14:00') && to.time <= (half === 'morning' ? '11:30' : '17:30'),
      ).toBe(true);
    }
    const stops = legs.flatMap(({ waypoints }) => waypoints).filter(({ name }) => name.startsWith('Arrêt'));
    expect(stops.map(({ name }) => parseInt(name.slice(6)))).toEqual([...Array(60).keys()].map((stop) => stop + 1));
    const mainRoads = GRID.filter(({ properties }) => properties.highway === 'primary');
    expect(stops.filter(({ place }) => mainRoads.some(({ geometry }) => passes(geometry.coordinates, place)))).toEqual(
      [],
    );

    const out = join(survey.folder, 'report');
    const [results] = await writeReport({ survey: survey.survey, out, records: recordsAlong(survey, track) });
    for (const check of ['samples', 'distance', 'town-halls', 'spread', 'unmeasured'])
      expect(results.checks[check].pass, check).toBe(true);
    expect(results.spread.coveredRoads).toBe(100);
    expect(results.roads.classes.map(({ roadClass, cantonKm }) => [roadClass, Math.round(cantonKm / 2) * 2])).toEqual([
      ['main', 40],
      ['local', 180],
    ]);
    expect(Math.abs(results.roads.classes[0].routeShare - 18)).toBeLessThan(5);
    expect(readFileSync(join(out, '4807/rapport.html'), 'utf8')).toMatch(
      /class="routes">\n<path d="M[^]*Routes principales/,
    );
  });

  it('has the length asked for, says if that is too short, depends on its seed only, and leaves no stale leg', async () => {
    const survey = surveyOf();
    const first = await planOf(survey, { km: 60 });
    expect(first.plan.insideKm).toBeGreaterThanOrEqual(60);
    expect(first.plan.insideKm).toBeLessThan(65);
    expect(first.plan.warnings).toContainEqual(expect.objectContaining({ kind: 'too-short', neededKm: 150 }));
    writeFileSync(join(survey.out, '4807/etape-77.gpx'), '');
    writeFileSync(join(survey.folder, 'map.geojson'), 'a plan never opens the map');
    expect((await planOf(survey, { km: 60 })).track).toEqual(first.track);
    expect(existsSync(join(survey.out, '4807/etape-77.gpx'))).toBe(false);
    expect((await planOf(survey, { km: 60, seed: 2 })).track).not.toEqual(first.track);
  });

  it("shares a département's stops among its cantons", async () => {
    const { survey, out } = surveyOf({ codes: ['4807', '4808', '4809', '0521'] });
    const plans = await writePlan({ survey, out, km: 45 });
    expect(plans.map(({ code, stops }) => `${code} ${stops}`)).toEqual(['0521 60', '4807 20', '4808 20', '4809 20']);
  });
});

describe('the prompts', () => {
  it("give each turn's side, the roundabout's exit and the U-turn at a dead end", async () => {
    const ring = [
      [2, 2.95],
      [2.05, 3],
      [2, 3.05],
      [1.95, 3],
      [2, 2.95],
    ];
    const roads = [
      road({ highway: 'tertiary', name: 'A', oneway: 'yes' }, [0, 0], [1, 0], [2, 0]),
      road({ highway: 'tertiary', name: 'B', oneway: 'yes' }, [2, 0], [2, 2.95]),
      road({ highway: 'tertiary', oneway: 'yes' }, [3, 0], [2, 0]),
      road({ highway: 'tertiary', junction: 'roundabout' }, ...ring),
      road({ highway: 'tertiary', oneway: 'yes' }, [2.05, 3], [3, 3]),
      road({ highway: 'tertiary', oneway: 'yes' }, [2, 4], [2, 3.05]),
      road({ highway: 'tertiary', name: 'C', oneway: 'yes' }, [1.95, 3], [1, 3], [0, 3], [0, 0]),
      road({ highway: 'tertiary', name: 'D' }, [1, 3], [1, 4]),
      road({ highway: 'track' }, [1, 4], [1, 0]),
    ];
    const { legs } = await planOf(surveyOf({ roads, halls: [hall('Ici', 0.5, 0)] }), { km: 30 });
    const prompts = legs.flatMap(({ turns }) => turns).filter(({ code }) => code !== 'C');
    expect(prompts.map(({ code, road }) => `${code} ${road}`).join(', ')).toContain('TL B, RNDB2 C, TR D, TU D, TR C');
  });

  it('never take a forbidden turn', async () => {
    // From the south, the junction at (5, 5) may only be left eastwards. The town hall is just beyond it.
    const turn_rules = JSON.stringify([{ kind: 'only', from: at(5, 4), via: at(5, 5), to: at(6, 5) }]);
    const roads = [
      road({ highway: 'tertiary', oneway: 'yes', turn_rules }, [4, 6], [4, 4], [5, 4], [5, 5]),
      road({ highway: 'tertiary', oneway: 'yes' }, [5, 5], [5, 6], [4, 6]),
      road({ highway: 'tertiary' }, [5, 5], [6, 5]),
    ];
    const { track } = await planOf(surveyOf({ roads, halls: [hall('Ici', 5, 5.5)] }), { km: 30 });
    const after = track.filter(
      (_, index) => index > 1 && apartM(track[index - 1], at(5, 5)) < 1 && track[index - 2][1] < at(5, 4.99)[1],
    );
    expect(after.length).toBeGreaterThan(1);
    expect(after.filter(([lon]) => lon < at(5.01, 5)[0]).filter((place) => apartM(place, at(5, 5)) > 1)).toEqual([]);
  });
});

describe('a plan of what remains', { timeout: 120_000 }, () => {
  // 131 km, to and fro over the south and the middle, which miss the town halls of Est and Nord.
  const DRIVEN = driveBy(
    ...[0, 1, 2, 3, 4, 5, 6, 7].flatMap((north) =>
      north % 2
        ? [
            [10, north],
            [0, north],
          ]
        : [
            [0, north],
            [10, north],
          ],
    ),
    ...[
      [0, 0],
      [1, 0],
      [1, 7],
      [2, 7],
      [2, 0],
      [3, 0],
      [3, 7],
      [4, 7],
      [4, 0],
      [5, 0],
      [5, 4],
    ],
  );
  const isInHole = (place) => apartM(place, at(7.5, 4)) < 900 && Math.abs(place[1] - at(0, 4)[1]) < 1e-4;

  it('goes to the missed town halls, the unmeasured road, new roads, and the places of the missing levels', async () => {
    const survey = surveyOf();
    const records = recordsAlong(survey, DRIVEN, (place) =>
      isInHole(place) ? null : { levelDbm: apartM(place, at(9, 0)) < 2500 ? -98 : -70 },
    );
    const { plan, track } = await planOf(survey, { records });
    expect(plan).toMatchObject({ isRemainder: true, townHalls: 2 });
    expect([at(9, 8.5), at(2.5, 9), at(7.5, 4)].map((place) => passes(track, place))).toEqual([true, true, true]);
    expect(plan.insideKm).toBeLessThan(70);
    const weak = plan.legs.flatMap(({ landmarks }) => landmarks).filter(({ levels }) => levels?.fromDbm === -98);
    expect(weak.length).toBeGreaterThan(0);
    for (const { lon, lat } of weak) expect(apartM([lon, lat], at(9, 0))).toBeLessThan(2600);
  });

  it('takes the same roads wherever the calls failed and whatever the map claims', async () => {
    const tracks = [];
    for (const [corner, map] of [
      [at(0, 0), square(-1, 11)],
      [at(10, 7), square(4, 11)],
    ]) {
      const survey = surveyOf({ map });
      const failure = { outcome: 'failure', reason: 'timeout' };
      const records = recordsAlong(survey, DRIVEN, (place) => ({
        rat: null,
        levelDbm: null,
        ...(apartM(place, corner) < 2000 && failure),
      }));
      const { plan, track } = await planOf(survey, { records, km: 50 });
      expect(plan.newShare).toBeGreaterThan(85);
      tracks.push(track);
    }
    expect(tracks[1]).toEqual(tracks[0]);
  });

  it('is that of the operator who lacks most', async () => {
    const survey = surveyOf();
    const tables = ['orange', 'sfr'].map((name) => `[[operator]]\nname = "${name}"\ncoverage_map = "map.geojson"\n`);
    writeFileSync(
      survey.survey,
      readFileSync(survey.survey, 'utf8').replace(/^(operator|coverage_map) .*\n/gm, '') + tables.join(''),
    );
    // The second modem stopped before the town hall of Est.
    const way = driveBy([0, 1], [2, 1], [2, 9], [9, 9], [9, 0]);
    const ofOrange = readFileSync(recordsAlong(survey, way)[0]);
    const records = recordsAlong(survey, way.slice(0, 140), () => ({ operator: 'sfr', stream: '0123456789abcdef' }));
    appendFileSync(records[0], ofOrange);
    const { plan } = await planOf(survey, { records, km: 20 });
    expect(plan.legs.flatMap(({ landmarks }) => landmarks.flatMap(({ townHall }) => townHall ?? []))).toEqual(['Est']);
  });

  it('is refused if the records are of another survey', async () => {
    const survey = surveyOf();
    const records = recordsAlong(survey, DRIVEN, () => ({ operator: 'sfr' }));
    await expect(planOf(survey, { records })).rejects.toThrow(/hold no sample[^]*another operator, "sfr"/);
  });
});

describe('bad input', { timeout: 120_000 }, () => {
  it.each([
    [{ keys: '' }, /survey\.toml: canton\[1\]: roads is missing/],
    [{ roads: [road({}, [300, 300], [301, 300])] }, /roads\.geojson: it lies nowhere near canton 4807/],
    [{ roads: [road({}, [12, 12], [13, 12])] }, /roads\.geojson: its roads lie beside canton 4807/],
    [{ roads: [road({ highway: 'track' }, [1, 1], [2, 1])] }, /roads\.geojson: .*only tracks/],
    [{ roads: [road({ oneway: 'yes' }, [1, 1], [2, 1])] }, /roads\.geojson: no road .* both reached and left/],
  ])('is named, and nothing is written: %#', async (files, message) => {
    const survey = surveyOf(files);
    await expect(writePlan(survey)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    });
    expect(readdirSync(survey.folder)).not.toContain('out');
  });

  it('a town hall that no road reaches is named, and names stay text', async () => {
    const name = 'L\'<script>"&\u0001';
    const roads = [
      ...GRID.slice(0, 8),
      road({ highway: 'residential', name }, [0, 10], [1, 10]),
      road({ highway: 'residential' }, [7, 7], [8, 7]),
    ];
    const survey = surveyOf({ name, roads, halls: [hall(name, 1.5, 1), hall('Île', 7.5, 7)] });
    const lines = [];
    const { legs } = await planOf(survey, { log: (line) => lines.push(line) });
    expect(lines.join('\n')).toContain('within 200 m of the town hall of Île');
    expect(legs.flatMap(({ waypoints }) => waypoints.map((one) => one.name)).join()).toContain(
      'Mairie : L\'<script>"&',
    );
    const page = readFileSync(join(survey.out, '4807/itineraire.html'), 'utf8');
    expect(page).toContain('Île');
    expect(page).not.toContain('<script>');
  });
});

describe('roads that do not all hold together', { timeout: 120_000 }, () => {
  const rows = (...norths) => norths.map((north) => road({ highway: 'tertiary' }, [0, north], [5, north], [10, north]));
  const comb = (...norths) => [...rows(...norths), road({ highway: 'tertiary' }, ...norths.map((north) => [0, north]))];
  const halls = [hall('Sud', 5, 0), hall('Écart', 5, -0.4)];

  it('are refused where the largest part is under half of them', async () => {
    await expect(planOf(surveyOf({ roads: rows(0, 3, 6), halls }))).rejects.toThrow(
      /roads\.geojson: only 10 of the 30 km of roads of canton 4807 hold together/,
    );
  });

  it('get no advice to lower the distance or to drive further, and an unreached town hall does not look passed', async () => {
    const survey = surveyOf({ roads: [...comb(0, 1, 2), ...comb(8, 9)], halls });
    const { plan, legs } = await planOf(survey, { km: 40 });
    const message = (kind) => plan.warnings.find((warning) => warning.kind === kind)?.message;
    expect([message('few-roads'), message('spread')]).toEqual([undefined, expect.not.stringContaining('--km')]);
    expect(plan.townHalls).toBe(1);
    expect(legs.flatMap(({ waypoints }) => waypoints).filter(({ name }) => name.includes('Écart'))).toEqual([]);
    expect(readFileSync(join(survey.out, '4807/itineraire.html'), 'utf8')).toMatch(/Écart.*44,4964°\sN, 3,5630°\sE/);
  });
});

it('calls it a U-turn where a file has each direction of a road as a line of its own', async () => {
  const roads = [
    road({ highway: 'tertiary' }, [0, 0], [1, 0], [2, 0]),
    road({ highway: 'tertiary' }, [1, 0], [1, 1]),
    road({ highway: 'tertiary', oneway: 'yes' }, [2, 0], [3, 0]),
    road({ highway: 'tertiary', oneway: 'yes' }, [3, 0], [2, 0]),
  ];
  const { legs } = await planOf(surveyOf({ roads, halls: [hall('Ici', 0.5, 0)] }), { km: 30 });
  const turnings = legs.flatMap(({ track, turns }) => [
    track.filter((place, index) => apartM(place, at(3, 0)) < 1 && index > 0 && index < track.length - 1).length,
    -turns.filter(({ code, offset }) => code === 'TU' && apartM(track[offset], at(3, 0)) < 1).length,
  ]);
  expect([turnings.some((count) => count > 0), turnings.reduce((sum, count) => sum + count)]).toEqual([true, 0]);
});
