import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { writePlan } from '../../../office/plan/plan.ts';
import { writeNetworkSurvey } from '../../../scripts/bench/plan-networks.ts';
import { asideM, featuresOf, readGpx, routeJudge } from '../../support/gpx-check.ts';
import { scratch } from '../../support/process.ts';
import { lacks, lacksData, publicData } from '../../support/tools.ts';

/** Plans a network, and checks what every route must be. */
async function planned(name) {
  const folder = scratch();
  const files = writeNetworkSurvey(name, publicData(), folder);
  const [plan] = await writePlan({ survey: files.survey, out: folder });
  const legs = readGpx(join(folder, files.code));
  const tracks = legs.map(({ track }) => track);
  const judge = routeJudge(files.roads, files.boundary);
  const found = judge(tracks);
  expect(found.faults).toEqual([]);
  expect(plan.insideKm).toBeCloseTo(found.insideKm, -1);
  for (const [roadClass, share] of Object.entries(found.cantonShares)) {
    expect(Math.abs((found.routeShares[roadClass] ?? 0) - share), roadClass).toBeLessThan(10);
  }
  const steps = tracks.flatMap((track) => track.slice(1).map((to, index) => [track[index], to]));
  for (const { geometry } of featuresOf(files.town_halls)) {
    expect(steps.some(([from, to]) => asideM(geometry.coordinates, from, to) < 100)).toBe(true);
  }
  for (const { file, track, turns, waypoints } of legs) {
    const again = execFileSync('gpsbabel', [
      '-w',
      '-r',
      '-t',
      '-i',
      'gpx',
      '-f',
      file,
      '-o',
      'gpx',
      '-F',
      '-',
    ]).toString();
    const counts = ['<trkpt', '<rtept', '<wpt'].map((tag) => again.split(tag).length - 1);
    expect(counts).toEqual([track.length, turns.length, waypoints.length]);
    expect(turns.map(({ offset }) => track[offset])).toEqual(turns.map(({ place }) => place));
  }
  expect(plan.legs.flatMap(({ landmarks }) => landmarks).filter(({ stop, commune }) => stop && !commune)).toEqual([]);
  return { plan, tracks, judge, found };
}

const lacksAny =
  lacksData('roads') || lacks('osmium', 'osmium-tool') || lacks('gpsbabel') || lacks('ogr2ogr', 'gdal-bin');

describe.skipIf(lacksAny)('a route on real roads, judged from its GPX alone', { timeout: 240_000 }, () => {
  it('in the Somme is mostly new road, and just long enough', async () => {
    const { found, judge, tracks } = await planned('somme');
    expect(found.newShare).toBeGreaterThanOrEqual(85);
    expect(found.insideKm).toBeGreaterThan(160);
    expect(found.insideKm).toBeLessThan(190);
    expect(judge([tracks[0], tracks[2]]).faults).toContain('gap before leg 2');
    expect(judge([tracks[0].map(([lon, lat]) => [lon + 0.0001, lat])]).faults.join()).toContain('off the roads');
  });

  it('in Andorra obeys one-way streets and turn restrictions, which it would not if driven backwards', async () => {
    const { found, judge, tracks } = await planned('andorra');
    expect(found.insideKm).toBeLessThan(225);
    expect(judge([tracks.flat().reverse()]).faults.join()).toContain('wrong way');
  });

  it('in the Eure takes all the roads, and gives the distance to write', async () => {
    const { found, plan } = await planned('eure');
    expect(found.newKm).toBeCloseTo(found.cantonKm, 0);
    expect(plan.warnings).toMatchObject([{ message: expect.stringContaining('min_distance_km = 75') }]);
  });
});
