// Dossiers of the real agent's sealed records.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { keyFingerprint } from '../../../agent/protocol/seal.ts';
import { verifyDossier } from '../../../office/dossier/verify.ts';
import { toLambert } from '../../../office/geo/crs.ts';
import { dossierOf, unzipped, zipped } from '../../support/dossiers.ts';
import { cli, scratch } from '../../support/process.ts';
import { inputs } from '../../support/report-inputs.ts';
import { fourRuns, isSeal } from '../../support/sealed-records.ts';
import { feature, geoJson, jsonLines, put } from '../../support/survey-files.ts';
import { boxRing } from '../../support/survey-world.ts';

let records;
let streams: string[];
beforeAll(async () => void ({ records, streams } = await fourRuns()), 120_000);

const SURVEY = `contractor = "Example Mesures"
operator = "orange"
coverage_map = "canton.geojson"
[[canton]]
code = "4807"
name = "Langogne"
boundary = "canton.geojson"
`;

/** The van drives east. The canton begins at its first call of one stream, and holds all that follow. */
function inputsOf(given, firstStream = streams[0]) {
  const { lon, lat } = records.find(({ kind, stream }) => kind === 'access' && stream === firstStream);
  const { x, y } = toLambert(lon, lat);
  const canton = geoJson([feature('Polygon', [boxRing(x - 10, y - 5000, x + 40_000, y + 5000)])]);
  return inputs({ survey: SURVEY, records: given, files: { 'canton.geojson': canton } });
}
const dossierOfRecords = (given) => dossierOf(inputsOf(given));

async function said(zip: string, keys?: string) {
  const { isSound, lines } = await verifyDossier(zip, { keys });
  return { isSound, text: lines.join('\n'), last: lines.at(-1) };
}

const keysFile = (fingerprint: string) => put(scratch(), 'keys.txt', fingerprint);
const aFailure = () => records.find(({ stream, outcome }) => stream === streams[2] && outcome === 'failure');

test("it verifies against its unit's key and no other, and says how many calls are under no seal", async () => {
  const { zip } = await dossierOfRecords(records);
  const unsealed = records.filter(({ stream, kind }) => stream === streams[3] && kind !== 'event').length;
  expect(await said(zip, keysFile(keyFingerprint(records.find(isSeal).key)))).toMatchObject({
    isSound: true,
    last: expect.stringMatching(new RegExp(`^Sound.* But ${unsealed} of the \\d+ calls are under no seal\\.$`)),
  });
  expect(await said(zip, keysFile('0123-4567-89ab-cdef-0123-4567-89ab-cdef'))).toMatchObject({ isSound: false });
});

test('a failure made a success is named, even by an author who then ran the report again', async () => {
  const edited = records.map((one) => (one === aFailure() ? { ...one, outcome: 'success', reason: 'ringback' } : one));
  const named = new RegExp(`FAULT: .*\\b${aFailure().seq}\\b.*${streams[2]}`);
  const { files } = await dossierOfRecords(records);
  const afterwards = await said(zipped({ ...files, 'records.jsonl': jsonLines(edited) }));
  expect(afterwards).toMatchObject({
    text: expect.stringMatching(named),
    last: expect.stringMatching(/Seals and Diff/),
  });
  const beforehand = await said((await dossierOfRecords(edited)).zip);
  expect(beforehand).toMatchObject({ text: expect.stringMatching(named), last: 'NOT SOUND: see Seals above.' });
});

test('records that were removed are a fault, whatever the manifest says was left out', async () => {
  const { files } = await dossierOfRecords(records);
  const manifest = { ...JSON.parse(files['dossier.json']!), excuses: { erased: [], leftOut: streams } };
  const rest = jsonLines(records.filter(({ stream }) => stream !== streams[1]));
  const cut = zipped({ ...files, 'records.jsonl': rest, 'dossier.json': JSON.stringify(manifest) });
  expect((await said(cut)).text).toMatch(new RegExp(`FAULT: .*${streams[1]}`));
  for (const none of [undefined, '']) {
    expect((await said(zipped({ ...files, 'records.jsonl': none }))).text).toContain('its records were removed');
  }
});

test('records that are said to be erased are no fault, but the last line tells of them', async () => {
  const kept = records.filter(({ stream }) => stream !== streams[1]);
  const spans = [{ span: [streams[1], 1, records.length - kept.length], time: '2027-07-01T08:00:00.000Z' }];
  const erased = put(scratch(), 'erased.json', JSON.stringify({ erasures: [], spans }));
  const { survey, records: given, out } = inputsOf(kept);
  const sources = ['--records', ...given, '--erased', erased];
  expect(await cli(['verify', ...sources])).toMatchObject({ code: 0, stdout: expect.stringContaining('Erased') });
  await cli(['report', '--survey', survey, ...sources, '--out', out, '--dossier']);
  const zip = join(out, 'dossier.zip');
  expect((await said(zip)).last).toMatch(/^Sound.*some records are said to be erased/);
});

test("a stream from before the survey is left out, and a report on the dossier's records knows why", async () => {
  const { zip, files, results } = await dossierOf(inputsOf(records, streams[2]));
  expect(files['records.jsonl']).not.toContain(`"stream":"${streams[0]}"`);
  expect(await said(zip)).toMatchObject({ isSound: true, last: expect.stringContaining('before its first call') });

  const [survey, out] = [join(unzipped(files), 'survey.toml'), scratch()];
  expect(await cli(['report', '--survey', survey, '--records', zip, '--out', out])).toMatchObject({ code: 0 });
  const { seals, coverage } = JSON.parse(readFileSync(join(out, '4807/results.json'), 'utf8'));
  expect({ seals, coverage }).toEqual({ seals: { ...results[0]!.seals, missing: 0 }, coverage: results[0]!.coverage });
}, 120_000);
