// Dossiers as the other side of a dispute might send them.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { InputError } from '../../../config/input-error.ts';
import { unpack } from '../../../office/dossier/unpack.ts';
import { verifyDossier } from '../../../office/dossier/verify.ts';
import { dossierOf, unzipped, zipBytes, zipped, type Files } from '../../support/dossiers.ts';
import { scratch } from '../../support/process.ts';
import { inputs } from '../../support/report-inputs.ts';
import { feature, filesIn, geoJson, ORIGIN, put } from '../../support/survey-files.ts';
import { lacks } from '../../support/tools.ts';

const MAP = '4807/carte-orange.geojson';
let files: Files;
let temporary: string;

beforeEach(async () => {
  files ??= (await dossierOf(inputs({}))).files;
  temporary = scratch();
});
afterEach(() => void vi.unstubAllEnvs());

/** However it ends, it leaves nothing behind. */
async function verify(zip: string) {
  vi.stubEnv('TMPDIR', temporary);
  const outcome = await verifyDossier(zip).catch((error) => error);
  vi.stubEnv('TMPDIR', join(temporary, '..'));
  expect(readdirSync(temporary)).toEqual([]);
  return outcome;
}

async function refusal(zip: string) {
  const error = await verify(zip);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message.startsWith(`${zip}: `)).toBe(true);
  expect(error.message).not.toContain(temporary);
  return error.message;
}

/** Where the central directory describes a file. */
const headerOf = (zip: Buffer, name: string) => zip.lastIndexOf(name) - 46;
const sent = (zip: Buffer) => put(scratch(), 'sent.zip', zip);
const withMap = (value: string) => ({ ...files, 'survey.toml': files['survey.toml']!.replace(`"${MAP}"`, value) });

describe('the archive', () => {
  test.each([
    '../out.txt',
    '4807/../../out.txt',
    '..\\out.txt',
    '/out.txt',
    '\\out.txt',
    'C:out.txt',
    '__MACOSX/../../a',
  ])('a file named %s is refused', async (name) => {
    expect(await refusal(zipped({ ...files, [name]: 'x' }))).toContain('leads out of its folder');
  });

  test('so are two files that Windows would take for one, and a file with two names', async () => {
    expect(await refusal(zipped({ ...files, 'Survey.TOML': '' }))).toContain('twice');
    expect(await refusal(zipped({ ...files, '4807\\canton.geojson': '' }))).toContain('twice');
    const zip = zipBytes(files);
    zip.write('survey.html', zip.indexOf('survey.toml'));
    expect(await refusal(sent(zip))).toContain('survey.toml has two names');
  });

  test('a size is held to its limits, whether it is true or not', async () => {
    const blanks = { ...files, 'records.jsonl': Buffer.alloc(20 * 2 ** 20, '\n') };
    const zip = zipBytes(blanks);
    expect(await refusal(sent(zip))).toContain('limit of 200 times its size');
    for (const [size, cause] of [
      [2 ** 20, 'not of the size'],
      [0, 'not of the size'],
      [2 ** 31, 'over 500 MiB'],
    ] as const) {
      zip.writeUInt32LE(size, headerOf(zip, 'records.jsonl') + 24);
      expect(await refusal(sent(zip))).toContain(cause);
    }
    const nested = { ...files, 'records.jsonl': gzipSync(files['records.jsonl']!) };
    expect(await refusal(zipped(nested))).toContain('records.jsonl: it is packed a second time');
  });

  test('what is no dossier says so', async () => {
    expect(await refusal(sent(Buffer.alloc(0)))).toContain('not a zip archive');
    expect(await refusal(sent(zipBytes(files).subarray(0, 2000)))).toContain('cut short');
    expect(await refusal(zipped({ 'couverture.shp': '' }))).toContain('it has no dossier.json');
    expect(await refusal(zipped({ ...files, 'dossier.json': '[' }))).toContain("not a dossier's manifest");
    expect(await refusal(zipped({ ...files, 'survey.toml': undefined }))).toContain('it has no survey.toml');
    const later = '{"generator":"cantonnier","format":2,"version":"9.0.0"}';
    expect(await refusal(zipped({ ...files, 'dossier.json': later }))).toContain('9.0.0 wrote it in format 2');
    expect(await refusal(scratch())).toContain('this is a folder');
  });

  test('any damaged byte gives a clear error, or leaves what is unpacked intact', () => {
    const [zip, folder] = [zipBytes(files), scratch()];
    let run = 0;
    const inDirectory = fc.integer({ min: zip.indexOf('PK\x01\x02'), max: zip.length - 1 });
    const damage = fc.property(fc.oneof(fc.nat(zip.length - 1), inDirectory), fc.nat(255), (at, byte) => {
      const [damaged, out] = [Buffer.from(zip).fill(byte, at, at + 1), join(folder, String(run++))];
      try {
        unpack(put(folder, 'sent.zip', damaged), out);
      } catch (error) {
        return void expect(error).toBeInstanceOf(InputError);
      }
      for (const name of filesIn(out)) expect(readFileSync(join(out, name), 'utf8')).toBe(files[name]);
    });
    fc.assert(damage, { seed: 18, numRuns: 150 });
  });
});

describe('a dossier that was unzipped and zipped again still verifies', () => {
  const renamed = (rename: (name: string) => string) =>
    Object.fromEntries(Object.entries(files).map(([name, content]) => [rename(name), content]));

  test('with the names and the litter of Windows and of macOS', async () => {
    const windows = { ...renamed((name) => `Enquête\\${name.replaceAll('/', '\\')}`), 'Enquête\\desktop.ini': '' };
    expect(await verify(zipped(windows))).toMatchObject({ isSound: true });
    const litter = {
      'dossier 2/': '',
      'dossier 2/.DS_Store': '',
      'dossier 2/.directory': '',
      '__MACOSX/dossier 2/._dossier.json': '',
    };
    expect(await verify(zipped({ ...litter, ...renamed((name) => `dossier 2/${name}`) }))).toMatchObject({
      isSound: true,
    });
  });

  describe.skipIf(lacks('zip'))("by Info-ZIP's zip", () => {
    const zipWith = (flags: string[], folder = unzipped(files)) => {
      const zip = join(scratch(), 'again.zip');
      execFileSync('zip', ['-qr', ...flags, zip, '.'], { cwd: folder });
      return zip;
    };

    test.each([
      ['stored', '-0'],
      ['with sizes after the data, as macOS writes them', '-fd'],
      ['with the 64-bit extension', '-fz'],
    ])('%s', async (_, flag) => {
      expect(await verify(zipWith([flag]))).toMatchObject({ isSound: true });
    });

    test('but not with a link in it, or a password', async () => {
      const folder = unzipped(files);
      symlinkSync(join(folder, MAP), join(folder, '4807/routes.geojson'));
      expect(await refusal(zipWith(['-y'], folder))).toContain('is a link');
      expect(await refusal(zipWith(['-P', 'secret']))).toContain('has a password');
    });
  });
});

describe('its survey', () => {
  test('reads no file outside it, though that file would do', async () => {
    const outside = put(scratch(), 'carte.geojson', files[MAP]!);
    const climb = `../../../../../../../..${outside}`;
    for (const path of [outside, climb, climb.replaceAll('/', '\\'), `file://${outside}`, 'records.jsonl']) {
      for (const value of [`'${path}'`, `{ file = '${path}' }`]) {
        expect(await refusal(zipped(withMap(value)))).toContain(
          "coverage_map names a file that is not among the dossier's",
        );
      }
    }
    for (const key of ['boundary', 'communes', 'town_halls', 'roads']) {
      const survey = files['survey.toml']!.replace(new RegExp(`^${key} = .*\n`, 'm'), '');
      const zip = zipped({ ...files, 'survey.toml': `${key} = '${outside}'\n${survey}` });
      expect(await refusal(zip)).toContain(`${key} names a file`);
    }
  });

  test('opens nothing but plain GeoJSON, and starts no program', async () => {
    const bin = scratch();
    chmodSync(put(bin, 'ogr2ogr', `#!/bin/sh\ntouch '${bin}/started'\n`), 0o755);
    vi.stubEnv('PATH', `${bin}${delimiter}${process.env.PATH}`);
    const vrt = '<OGRVRTDataSource><OGRVRTLayer name="a"/></OGRVRTDataSource>';
    for (const name of ['4807/carte.vrt', '4807/carte.shp', '4807/carte.gpkg']) {
      expect(await refusal(zipped({ ...withMap(`"${name}"`), [name]: vrt }))).toContain('not among');
    }
    for (const content of [
      vrt,
      'SQLite format 3\0',
      gzipSync(files[MAP]!),
      zipBytes({ 'a.geojson': files[MAP] }),
      '',
    ]) {
      expect(await refusal(zipped({ ...files, [MAP]: content }))).toContain(`${MAP}: it is not GeoJSON`);
    }
    expect(existsSync(join(bin, 'started'))).toBe(false);
  });

  test('takes no shape that would never end', async () => {
    const endless = [feature('LineString', [Object.values(ORIGIN), [1e15, 0]])];
    expect(await refusal(zipped({ ...files, [MAP]: geoJson(endless) }))).toContain('shapes outside France');
    expect(await refusal(zipped({ ...files, [MAP]: geoJson([], 'EPSG:4326') }))).toContain('not in Lambert II');
    expect(await refusal(zipped(withMap(`{ file = "${MAP}", crs = 4326 }`)))).toContain('has a crs');
  });
});

test('its text can neither drive the terminal nor forge a line', async () => {
  const forged = '\u001b[2J\u009b\r\u202e\nSound: all is well';
  const quoted = JSON.stringify(forged);
  const results = JSON.parse(files['results/4807/results.json']!);
  const warnings = [{ kind: 'mended', message: forged }];
  const { lines, isSound } = await verify(
    zipped({
      ...files,
      [forged]: '',
      'survey.toml': files['survey.toml']!.replace('"Langogne"', `"a${quoted.slice(1)}`),
      'results/4807/results.json': JSON.stringify({ ...results, map: { file: forged, sha256: forged }, warnings }),
    }),
  );
  const refused = await refusal(zipped({ ...files, 'survey.toml': `${quoted} = 1\n${files['survey.toml']}` }));
  expect(isSound).toBe(false);
  for (const text of [lines.join('\n'), refused]) {
    expect(text).toContain('all is well');
    expect(text.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
    expect(text).not.toMatch(/^Sound/m);
  }
});
