import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { VERSION } from '../../../config/package.ts';
import { resultsDifferences } from '../../../office/dossier/figures.ts';
import { writeReportAndDossier } from '../../../office/dossier/pack.ts';
import { verifyDossier } from '../../../office/dossier/verify.ts';
import { writeReport } from '../../../office/report/report.ts';
import { dossierOf, zipped, type Files } from '../../support/dossiers.ts';
import { area, inputs } from '../../support/report-inputs.ts';
import {
  FAILED,
  filesIn,
  geoJson,
  recordAt,
  RIVALS_SURVEY,
  SQUARE_RECORDS,
  SQUARE_SURVEY,
} from '../../support/survey-files.ts';

const RESULTS = 'results/4807/results.json';
let files: Files;

beforeEach(async () => {
  files ??= (await dossierOf(inputs({}))).files;
});

/** What is said of a dossier that must not pass. */
async function faultsOf(changes: Record<string, string | undefined>, original = files) {
  const { isSound, lines } = await verifyDossier(zipped({ ...original, ...changes }));
  expect(isSound).toBe(false);
  expect(lines.at(-1)).toMatch(/^NOT SOUND/);
  return lines.slice(lines.indexOf('Differences')).join('\n');
}

const edited = (name: string, from: string | RegExp, to: string, original = files) => {
  expect(original[name]).toMatch(from);
  return { [name]: original[name]!.replace(from, to) };
};

test('a dossier holds what recomputes the results, and no page that could say otherwise', async () => {
  const [options, log] = [inputs({}), [] as string[]];
  const { zip, files: held } = await dossierOf({ ...options, log: (line) => log.push(line) });
  expect(Object.keys(held).sort()).toEqual([
    ...['4807/canton.geojson', '4807/carte-orange.geojson', '4807/mairies.geojson'],
    ...['LISEZMOI.txt', 'dossier.json', 'records.jsonl', RESULTS, 'survey.toml'],
  ]);
  expect(held[RESULTS]).toBe(readFileSync(join(options.out, '4807/results.json'), 'utf8'));
  expect(held).toEqual(files);
  expect(log.at(-1)).toMatch(/^Warning: .*positions outside the cantons/);
  const { isSound, lines } = await verifyDossier(zip);
  expect(isSound).toBe(true);
  expect(lines.join('\n')).toMatch(/4807 Langogne: inconclusive \(pass mark 95 %\)[^]*accessibility +66\.7 %/);
});

test("every value of results.json is compared, but for the original map's name and fingerprints", () => {
  const results = JSON.parse(files[RESULTS]!);
  const leaves = (value, path: string[]): string[][] =>
    value && typeof value === 'object'
      ? Object.entries(value).flatMap(([key, inner]) => leaves(inner, [...path, key]))
      : [path];
  const unseen = leaves(results, []).filter((path) => {
    const stated = structuredClone(results);
    const parent = path.slice(0, -1).reduce((inner, key) => inner[key], stated);
    const value = parent[path.at(-1)!];
    parent[path.at(-1)!] = typeof value === 'number' ? value + 0.001 : `${value}.`;
    const figure = path.join('.').replace(/\.(\d+)/g, '[$1]');
    return resultsDifferences(stated, results)[0]?.figure !== figure;
  });
  expect(leaves(results, []).length).toBeGreaterThan(100);
  expect(unseen.map((path) => path.join('.'))).toEqual(['map.file', 'map.sha256']);
  expect(resultsDifferences({ ...results, distanceKm: results.distanceKm * (1 + 1e-14) }, results)).toEqual([]);
});

test('the first figure that differs is named, and so is the verdict', async () => {
  const results = JSON.parse(files[RESULTS]!);
  results.accessibility.covered.rate = 99;
  expect(await faultsOf({ [RESULTS]: JSON.stringify({ ...results, verdict: 'consistent', note: 'Bon' }) })).toContain(
    `${RESULTS}: accessibility.covered.rate is 99 in the dossier, and 50 when recomputed. ` +
      'verdict is "consistent" in the dossier, and "inconclusive" when recomputed. 1 more figure differs.',
  );
});

test('so is what an edit of the records, the map or the survey does to the figures', async () => {
  expect(await faultsOf(edited('records.jsonl', /.*no-service.*\n/, ''))).toContain(
    'accessibility.canton.n is 3 in the dossier, and 2 when recomputed',
  );
  expect(await faultsOf({ '4807/carte-orange.geojson': geoJson([area(0, 4500, {})]) })).toContain(
    'accessibility.covered.n is 2 in the dossier, and 1 when recomputed',
  );
  expect(await faultsOf(edited('survey.toml', 'threshold = 95', 'threshold = 40'))).toContain('threshold is 95');
  expect(await faultsOf(edited('survey.toml', '"orange"', '"sfr"'))).toMatch(
    /cannot be recomputed\. \S+sent\.zip: survey\.toml: the records hold no sample of sfr/,
  );
});

test('a warning that comes from the records cannot be taken out', async () => {
  const voided = recordAt(9, 4400, 5000, { ...FAILED, outcome: 'void', reason: 'modem-error' });
  const { files: held } = await dossierOf(inputs({ records: [...SQUARE_RECORDS, voided] }));
  const results = JSON.parse(held[RESULTS]!);
  for (const kind of ['void', 'gaps']) {
    const warnings = results.warnings.filter((warning) => warning.kind !== kind);
    expect(await faultsOf({ [RESULTS]: JSON.stringify({ ...results, warnings }) }, held)).toContain('warnings[');
  }
});

test('calls that the dates leave out are counted for the reader', async () => {
  const late = recordAt(6, 4400, 5000, { ...FAILED, time: '2027-06-16T08:00:00.000Z' });
  const survey = `${SQUARE_SURVEY}to = 2027-06-15\n`;
  const { zip } = await dossierOf(inputs({ survey, records: [...SQUARE_RECORDS, late] }));
  expect((await verifyDossier(zip)).lines.join('\n')).toMatch(/until 2027-06-15[^]*1 call outside the survey's dates/);
});

test('results that are missing, added, unreadable or of another format are said to be', async () => {
  expect(await faultsOf({ [RESULTS]: undefined })).toContain(`${RESULTS}: it is missing`);
  expect(await faultsOf({ 'results/4808/results.json': files[RESULTS] })).toContain(
    '4808/results.json: these results were added',
  );
  expect(await faultsOf({ [RESULTS]: '{' })).toContain('it is not a results.json');
  const twice = edited(RESULTS, '"verdict":', '"verdict": "consistent", "verdict":');
  expect(await faultsOf(twice)).toContain('states a value twice');
  expect(await faultsOf(edited(RESULTS, '"format": 1', '"format": 2'))).toContain('it is in format 2');
  expect(await faultsOf({ 'rapport.html': 'Carte cohérente' })).toContain('rapport.html: this file is no part');
  expect(await faultsOf(edited('LISEZMOI.txt', 'CONTENU', 'CARTE COHÉRENTE'))).toContain('LISEZMOI.txt: it is not');
});

test('another version is named, and is no fault in itself', async () => {
  const { isSound, lines } = await verifyDossier(zipped({ ...files, ...edited('dossier.json', VERSION, '0.0.9') }));
  expect(isSound).toBe(true);
  expect(lines[0]).toContain(`Made by cantonnier 0.0.9, and recomputed by ${VERSION}`);
  expect(lines.at(-1)).toContain('its LISEZMOI.txt is not checked');
});

test('each operator is recomputed, and so is their comparison', async () => {
  const sfr = SQUARE_RECORDS.map((record) => ({
    ...record,
    operator: 'sfr',
    seq: record.seq + 5,
    imei: '356938035643801',
  }));
  const { files: held } = await dossierOf(inputs({ survey: RIVALS_SURVEY, records: [...SQUARE_RECORDS, ...sfr] }));
  const name = 'results/sfr/4807/results.json';
  expect(await faultsOf(edited(name, '"n": 3', '"n": 4', held), held)).toContain(
    `${name}: accessibility.canton.n is 4`,
  );
  expect(await faultsOf(edited('comparaison.json', '"best": null', '"best": "sfr"', held), held)).toContain(
    'comparaison.json: cantons[0].best is "sfr" in the dossier, and null when recomputed.',
  );
  expect(await faultsOf({ 'comparaison.json': undefined }, held)).toContain('comparaison.json: it is missing');
});

test('the dossier is written with the results or not at all', async () => {
  const options = inputs({});
  mkdirSync(join(options.out, 'dossier.zip'), { recursive: true });
  await expect(writeReportAndDossier(options)).rejects.toThrow('dossier.zip: this folder is in the way');
  expect(filesIn(options.out)).toEqual([]);
});

test('one that newer results leave behind is kept, and pointed out', async () => {
  const [options, log] = [inputs({}), [] as string[]];
  await writeReportAndDossier({ ...options, log: (line) => log.push(line) });
  expect(log.join()).not.toContain('another run');
  await writeReport({ ...options, log: (line) => log.push(line) });
  expect(log.at(-1)).toContain('dossier.zip is from another run');
  expect(existsSync(join(options.out, 'dossier.zip'))).toBe(true);
});
