import { createHash } from 'node:crypto';
import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import readExcelFile from 'read-excel-file/node';
import { expect, test } from 'vitest';
import { reviewCampaign, writeCampaign, type CampaignOptions } from '../../../office/campaign/campaign.ts';
import { overviewText } from '../../../office/campaign/overview.ts';
import { writeReport } from '../../../office/report/report.ts';
import { CANTON_FILES } from '../../../office/report/results.ts';
import { scratch } from '../../support/process.ts';
import { filesIn, put, squareSurvey } from '../../support/survey-files.ts';

const LIST = 'code;nom\n521;Savines\n2607;Crest\n2A08;Gravona\n4807;Langogne\n';

/** A year whose reports are copies of a real one, each given another canton, day and verdict. */
async function year() {
  const folder = scratch();
  const inputs = squareSurvey(join(folder, 'inputs'));
  const [model] = await writeReport(inputs);
  const add = (under: string, code: string, name: string, lastDay: string, verdict: string, more = {}) => {
    cpSync(join(inputs.out, '4807'), join(folder, under, code), { recursive: true });
    put(
      folder,
      `${under}/${code}/results.json`,
      JSON.stringify({
        ...model,
        code,
        name,
        firstDay: lastDay,
        lastDay,
        verdict,
        checks: { samples: { pass: true } },
        ...more,
      }),
    );
  };
  add('2027/june', '4807', 'Langogne', '2027-06-16', 'consistent');
  add('2027/june', '2A08', 'Gravona', '2027-06-30', 'inconsistent', { correctiveMeasures: 'Carte revue.' });
  add('2027/autumn', '0521', 'Savines', '2027-11-30', 'inconsistent');
  add('2026', '4801', 'Aumont', '2026-09-01', 'inconsistent');
  add('2026', '4802', 'La Canourgue', '2026-09-01', 'consistent');

  const warnings: string[] = [];
  const log = (line: string) => void warnings.push(line);
  const base = { list: put(folder, 'list.csv', LIST), reports: [join(folder, '2027')], today: '2027-12-01' };
  const review = (options: Partial<CampaignOptions> = {}) => reviewCampaign({ ...base, ...options }, log);
  return { folder, add, review, log, warnings, out: join(folder, 'out') };
}

test('the terminal and the workbook give the dates and the lists', async () => {
  const { folder, review, log, warnings, out } = await year();
  const overview = await review({ previous: [join(folder, '2026')], earlyThird: true });
  expect(overviewText(overview).replace(/ {2,}/g, '|')).toBe(`Campaign 2027, Orange, on 2027-12-01
5 cantons: 3 done, 0 inconclusive, 2 to drive. Late for 31 October: 3.

code|canton|origin|state|verdict|ended|timing|correct by
0521|Savines|list|done|inconsistent|2027-11-30|late|2028-02-29
2607|Crest|list|to drive|overdue
2A08|Gravona|list|done|inconsistent|2027-06-30|2027-09-30
4801|Aumont|re-audit|to drive|overdue
4807|Langogne|list|done|consistent|2027-06-16

To audit again in 2028, on top of the 380 at most that the regulator lists:
|0521 Savines
|2A08 Gravona

Dates:
|2027-03-15|The regulator lists the cantons (article 2)
|2027-09-30|Correct the map of 2A08 Gravona
|2027-10-01|Send a first third of the results (article 3)|2 of 2 done by then
|2027-10-31|Every canton audited (article 2)|2 of 5 done in time
|2027-12-15|Send the results and their synthesis (article 2)
|2028-01-31|Send the latest map, in ESRI format (article 1)
|2028-02-29|Correct the map of 0521 Savines
`);
  expect(warnings).toEqual([]);

  await writeCampaign(overview, { out }, log);
  const [cantons, reaudits, dates] = await readExcelFile(join(out, 'campaign.xlsx'));
  expect([cantons!.data.length, dates!.data.length]).toEqual([6, 8]);
  expect(reaudits!.data.slice(1)).toEqual([
    ['0521', 'Savines', new Date('2028-02-29')],
    ['2A08', 'Gravona', new Date('2027-09-30')],
  ]);
});

test('a submission names what is missing, and is whole only when nothing is', async () => {
  const { folder, add, review, log, out } = await year();
  const submit = async (allowIncomplete = false) =>
    writeCampaign(await review(), { out, submission: true, allowIncomplete }, log);
  rmSync(join(folder, '2027/june/4807/carte.svg'));
  await expect(submit()).rejects.toThrow(
    /0521 Savines: .*no corrective_measures\n.*2607 Crest: still to drive\n.*4807 .*lacks carte\.svg/,
  );
  expect(existsSync(out)).toBe(false);

  await submit(true);
  const partial = unzipSync(readFileSync(join(out, 'transmission-2027-INCOMPLETE.zip')));
  expect(Buffer.from(partial['ELEMENTS-MANQUANTS.txt']!).toString()).toContain('2607 Crest : enquête non réalisée');

  add('2027/june', '4807', 'Langogne', '2027-06-16', 'consistent');
  add('2027/autumn', '0521', 'Savines', '2027-11-30', 'inconsistent', { correctiveMeasures: 'Carte revue.' });
  add('2027/autumn', '2607', 'Crest', '2027-10-01', 'inconclusive');
  await expect(submit()).rejects.toThrow(/2607 Crest: its survey is inconclusive/);
  add('2027/autumn', '2607', 'Crest', '2027-10-01', 'consistent');
  await submit();
  expect(filesIn(out)).toEqual(['campaign.xlsx', 'transmission-2027.zip']);

  const { SHA256SUMS, ...entries } = unzipSync(readFileSync(join(out, 'transmission-2027.zip')));
  const detailed = ['0521', '2607', '2A08', '4807'].flatMap((code) => CANTON_FILES.map((file) => `${code}/${file}`));
  expect(Object.keys(entries)).toEqual(['synthese.xlsx', 'synthese.csv', ...detailed]);
  const sums = Object.entries(entries).map(
    ([name, bytes]) => `${createHash('sha256').update(bytes).digest('hex')}  ${name}\n`,
  );
  expect(Buffer.from(SHA256SUMS!).toString()).toBe(sums.join(''));
  expect(Buffer.from(entries['synthese.csv']!).toString()).toMatch(
    /\n0521;Savines;30\/11\/2027;Example Mesures;66,67;[^]*\n4807;/,
  );
});

test('odd reports are named', async () => {
  const { folder, add, review, warnings } = await year();
  add('2027/more', '4807', 'Florac', '2027-07-01', 'consistent');
  add('2027/more', '0101', 'Ambérieu', '2027-07-01', 'consistent');
  await review({ reports: [join(folder, '2027'), join(folder, '2026')] });
  expect(warnings.join('\n')).toMatch(
    /not of the campaign of 2027[^]*0101 .*neither in the list[^]*4807 has 2 reports[^]*"Langogne" in the list and "Florac"/,
  );

  add('2027/rival', '4807', 'Florac', '2027-07-01', 'inconsistent');
  await expect(review()).rejects.toThrow(/differ on the same survey of canton 4807/);
  add('2027/rival', '4807', 'Langogne', '2027-07-01', 'inconsistent', { operator: 'sfr' });
  await expect(review()).rejects.toThrow(/--operator: orange, sfr/);
  expect((await review({ operator: 'SFR' })).campaign.cantons.filter(({ audit }) => audit)).toHaveLength(1);
  put(folder, '2027/rival/4807/results.json', '{"code":"../x"}');
  await expect(review()).rejects.toThrow(/results\.json: these are not a canton's results \(code: /);
});

test('a list of over 380 cantons is flagged', async () => {
  const { folder, review, warnings } = await year();
  const codes = Array.from({ length: 381 }, (_, index) => `${10 + Math.floor(index / 20)}${10 + (index % 20)}`);
  await review({ list: put(folder, 'long.csv', `code\n${codes.join('\n')}`), reports: [] });
  expect(warnings).toEqual([expect.stringContaining('381 cantons')]);
});

const textsOf = (zip: string) =>
  Object.fromEntries(
    Object.entries(unzipSync(readFileSync(zip))).map(([name, bytes]) => [name, Buffer.from(bytes).toString()]),
  );

test('a canton inconsistent in April and consistent in June is submitted with both surveys and its measures', async () => {
  const { folder, add, review, log, out } = await year();
  const list = put(folder, 'one.csv', 'code\n4807\n');
  const submit = async () =>
    writeCampaign(await review({ list, reports: [join(folder, 'twice')] }), { out, submission: true }, log);
  add('twice/june', '4807', 'Langogne', '2027-06-16', 'consistent');
  add('twice/april', '4807', 'Langogne', '2027-04-12', 'inconsistent');
  await expect(submit()).rejects.toThrow(
    /found inconsistent on 2027-04-12, and its survey file gives no corrective_measures/,
  );

  add('twice/april', '4807', 'Langogne', '2027-04-12', 'inconsistent', { correctiveMeasures: 'Carte revue.' });
  await submit();
  const archive = textsOf(join(out, 'transmission-2027.zip'));
  expect(JSON.parse(archive['4807-2027-04-12/results.json']!)).toMatchObject({
    verdict: 'inconsistent',
    correctiveMeasures: 'Carte revue.',
  });
  expect(JSON.parse(archive['4807/results.json']!)).toMatchObject({ verdict: 'consistent' });
  expect(Object.keys(archive)).toHaveLength(3 + 2 * CANTON_FILES.length);
  expect(archive['synthese.csv']).toMatch(/\n4807;Langogne;12\/04\/2027;.*\r\n4807;Langogne;16\/06\/2027;/);

  add('twice/april', '4807', 'Langogne', '2027-04-12', 'inconsistent');
  add('twice/june', '4807', 'Langogne', '2027-06-16', 'consistent', { correctiveMeasures: 'Carte revue en mai.' });
  expect(await submit()).toContain(join(out, 'transmission-2027.zip'));
});

test("a finding that a later report replaces is named, and so are the doubts on a report's first page", async () => {
  const { folder, add, review, warnings } = await year();
  add('pooled/may', '4807', 'Langogne', '2027-05-25', 'inconsistent');
  add('pooled/both', '4807', 'Langogne', '2027-06-16', 'consistent', {
    firstDay: '2027-05-25',
    warnings: [{ message: 'The map is late.', isGrave: true }, { message: 'A trifle.' }],
  });
  await review({ reports: [join(folder, 'pooled')] });
  expect(warnings.join('\n')).toMatch(/may.4807 found canton 4807 inconsistent.*withdraws that finding/);
  expect(warnings.filter((line) => /is late|trifle/.test(line))).toEqual([
    expect.stringMatching(/both.4807: The map is late/),
  ]);
});

test("release 0.1.0's results of an inconsistent survey that missed a town hall make no complete archive", async () => {
  const { folder, add, review, log, out } = await year();
  add('released', '4807', 'Langogne', '2027-06-16', 'inconsistent');
  cpSync(join(import.meta.dirname, '../../fixtures/results-format-1.json'), join(folder, 'released/4807/results.json'));
  const overview = await review({
    list: put(folder, 'one.csv', 'code\n4807\n'),
    reports: [join(folder, 'released')],
    today: '2027-07-01',
  });
  expect(overviewText(overview)).toMatch(
    /0 done, 1 incomplete[^]*4807 +Langogne +list +incomplete +inconsistent +2027-06-15 +2027-09-15[^]*again in 2028.*\n +4807/,
  );
  await expect(writeCampaign(overview, { out, submission: true }, log)).rejects.toThrow(
    /incomplete \(failed: town-halls\), though its finding/,
  );

  await writeCampaign(overview, { out, submission: true, allowIncomplete: true }, log);
  const archive = textsOf(join(out, 'transmission-2027-INCOMPLETE.zip'));
  expect(archive['ELEMENTS-MANQUANTS.txt']).toContain('enquête incomplète ; le constat d’incohérence demeure');
  expect(archive['synthese.csv']).toContain('4807;Langogne;15/06/2027;Example Mesures;90,00;');
});
