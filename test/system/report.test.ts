import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../../office/database/database.ts';
import { insertRecords } from '../../office/database/records.ts';
import { cli, run, scratch } from '../support/process.ts';
import { filesIn, put, realSurvey, SQUARE_RECORDS, squareSurvey } from '../support/survey-files.ts';
import { findTool, lacks, lacksData } from '../support/tools.ts';

function inSurvey() {
  const cwd = scratch();
  squareSurvey(cwd);
  return { cwd, call: (line: string) => cli(line.split(' '), { cwd }) };
}

test('report, from files and from the database alike, then campaign and map', async () => {
  const { cwd, call } = inSurvey();
  const fromFiles = await call('report --survey survey.toml --records records.jsonl --out out');
  expect(fromFiles).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('Warning, canton 4807: The samples are poorly spread'),
  });
  expect(fromFiles.stdout).toMatch(/^4807 Langogne: inconclusive[^]*accessibility +66\.7 % ± 53\.3[^]*Next: /);

  const db = await openDatabase(join(cwd, 'fleet.db'), 'write');
  const received = SQUARE_RECORDS.map((record) => ({ record, line: JSON.stringify(record) }));
  await db.write((transaction) => insertRecords(transaction, received, 0));
  await db.close();
  expect((await call('report --survey survey.toml --db fleet.db --out from-db')).code).toBe(0);
  const results = (out: string) => readFileSync(join(cwd, out, '4807/results.json'), 'utf8');
  expect(results('from-db')).toBe(results('out'));

  put(cwd, 'list.csv', 'code;nom\n48007;Langogne\n');
  const campaign = await call('campaign --list list.csv --reports out --today 2027-07-01 --out year');
  expect(campaign).toMatchObject({ code: 0, stdout: expect.stringContaining('0 done, 1 inconclusive, 0 to drive') });
  const map = await call(
    'map --operator orange --coverage map.geojson --area canton.geojson --scale 1:25000 --out year',
  );
  expect(map).toMatchObject({ code: 0, stdout: expect.stringContaining('at 1:25000 on A3') });
  expect(filesIn(join(cwd, 'year'))).toEqual(['campaign.xlsx', 'carte-couverture.pdf', 'carte-couverture.zip']);
});

test.each([
  ['report --survey survey.toml --out out', /--records FILE\.\.\. or --db DB/],
  ['report --survey survey.toml --records map.geojson --out out', /map\.geojson, line 1: .*--skip-bad-lines/],
  ['report --survey survey.toml --db none.db --out out', /none\.db/],
  ['campaign --list list.csv --submission', /with --out/],
  ['campaign --list list.csv --today 2027-02-30', /Write a day as/],
  ['map --operator orange --coverage map.geojson --area canton.geojson --scale 100000 --out out', /1:50,000 or finer/],
])('%s exits 2 with the remedy', async (line, message) => {
  const { cwd, call } = inSurvey();
  expect(await call(line)).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
  expect(existsSync(join(cwd, 'out'))).toBe(false);
});

describe.skipIf(lacks('chromium') || lacks('pdftotext', 'poppler-utils') || lacksData('cantons'))(
  'rapport.html',
  () => {
    test('loads nothing else, fits a phone, and prints on A4 with the verdict first', async () => {
      const { survey, records, out } = await realSurvey(scratch(), '4807');
      expect((await cli(['report', '--survey', survey, '--records', ...records, '--out', out])).code).toBe(0);
      const browser = await chromium.launch({ executablePath: findTool('chromium') });
      onTestFinished(() => browser.close());
      const page = await browser.newPage({ viewport: { width: 390, height: 800 } });
      const [requests, messages]: string[][] = [[], []];
      page.on('request', (request) => requests!.push(request.url()));
      page.on('console', (message) => messages!.push(message.text()));
      const url = pathToFileURL(join(out, '4807/rapport.html')).href;
      await page.goto(url);
      expect([requests, messages]).toEqual([[url], []]);
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);

      const pdf = join(out, 'rapport.pdf');
      await page.pdf({ path: pdf, preferCSSPageSize: true });
      expect((await run('pdfinfo', [pdf])).stdout).toMatch(/Pages: +[56]\n[^]*\(A4\)/);
      const [first, second] = (await run('pdftotext', [pdf, '-'])).stdout.split('\f');
      expect(first).toMatch(/Carte cohérente avec l’enquête[^]*Taux mesurés/);
      expect(second).toMatch(/Carte des mesures[^]*Auroux/);
    });
  },
);
