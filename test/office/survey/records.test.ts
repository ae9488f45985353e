import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readRecords } from '../../../office/survey/records.ts';
import { writeReport } from '../../../office/report/report.ts';
import { scratch } from '../../support/process.ts';
import { filesIn, jsonLines, put, recordAt, SQUARE_RECORDS, squareSurvey } from '../../support/survey-files.ts';
import { record } from '../../support/survey-world.ts';

// Enough to span many reads of the file.
const RECORDS = Array.from({ length: 1000 }, (_, index) => record({ seq: index + 1, unit: 'vé' }));
const TEXT = jsonLines(RECORDS);

async function read(content: string | Uint8Array, skipBadLines = false) {
  const taken: unknown[] = [];
  const warnings = await readRecords({ records: [put(scratch(), 'r.jsonl', content)], skipBadLines }, (one) =>
    taken.push(one),
  );
  return { taken, warnings };
}

test.each([
  ['a byte-order mark and CRLF', `\ufeff${TEXT.replaceAll('\n', '\r\n')}`],
  ['CR alone', TEXT.replaceAll('\n', '\r')],
  ['blank lines and no last line end', `\n \n${TEXT.trimEnd()}`],
  ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['Windows-1252', Buffer.from(TEXT, 'latin1')],
  ['gzips end to end', Buffer.concat([gzipSync(TEXT.slice(0, 5000)), gzipSync(TEXT.slice(5000))])],
])('reads %s', async (_, content) => {
  expect(await read(content)).toEqual({ taken: RECORDS, warnings: [] });
});

test('a cut last line is a warning', async () => {
  expect(await read(TEXT.slice(0, -20))).toEqual({
    taken: RECORDS.slice(0, -1),
    warnings: [{ kind: 'cut-file', file: 'r.jsonl', line: 1000 }],
  });
});

test('so is a cut gzip, of which nothing readable is lost', async () => {
  expect(await read(gzipSync(TEXT).subarray(0, -4))).toEqual({
    taken: RECORDS,
    warnings: [{ kind: 'cut-file', file: 'r.jsonl', line: null }],
  });
});

test.each([
  ['{"v":1,"unit', /line 2: it is not valid JSON/],
  ['[1]', /line 2: it is not a JSON object/],
  [JSON.stringify(record({ lat: undefined })), /line 2: .*lat is missing/],
  [JSON.stringify(record({ levelDbm: '-83' })), /line 2: .*levelDbm: expected number/],
  [JSON.stringify(record({ time: '2027-06-15T07:12:45' })), /line 2: .*time: /],
  [JSON.stringify(record({ v: 2 })), /line 2: .*v: expected 1/],
])('any other bad line stops the run, unless it is to be skipped (%#)', async (line, message) => {
  const content = `${jsonLines([record()])}${line}\r\n${jsonLines([record()])}`;
  await expect(read(content)).rejects.toThrow(message);
  expect(await read(content, true)).toMatchObject({
    taken: { length: 2 },
    warnings: [{ kind: 'bad-lines', count: 1 }],
  });
});

test('a line or an unpacked size over the limit is refused, as is a damaged gzip', async () => {
  await expect(read(`${TEXT}${'x'.repeat(70_000)}\n`, true)).rejects.toThrow(/line 1001: .* 64 KiB/);
  await expect(read(gzipSync(Buffer.alloc(2 ** 24)))).rejects.toThrow(/line 1: .* 64 KiB/);
  await expect(read(gzipSync(`${' '.repeat(999)}\n`.repeat(40_000)))).rejects.toThrow(/200 times its size/);
  await expect(read(gzipSync(TEXT).fill(0xff, 10, 60))).rejects.toThrow(/gzip is damaged/);
  await expect(readRecords({ records: [scratch()] }, () => undefined)).rejects.toThrow(/is a folder/);
});

test('order, repeats, other operators, events and unknown fields change no byte of a report', async () => {
  const folder = scratch();
  const clean = squareSurvey(folder);
  const event = { v: 1, unit: 'van-07', stream: 'other', seq: 1, kind: 'event', event: 'start' };
  const renamed = SQUARE_RECORDS.map((one) => ({ ...one, unit: 'van-08', operator: 'Orange', future: true }));
  const records = [
    put(
      folder,
      'a.jsonl.gz',
      gzipSync(jsonLines([recordAt(6, 1, 1, { operator: 'sfr' }), ...renamed.toReversed(), event])),
    ),
    put(folder, 'b.jsonl', jsonLines(SQUARE_RECORDS.slice(1))),
  ];
  const messy = { ...clean, records, out: join(folder, 'messy') };
  await Promise.all([clean, messy].map(writeReport));
  const contents = ({ out }: { out: string }) => filesIn(out).map((name) => readFileSync(join(out, name), 'latin1'));
  expect(contents(messy)).toEqual(contents(clean));
});

test('two versions of one record count once, with a warning', async () => {
  const [results] = await writeReport(squareSurvey(scratch(), { records: [...SQUARE_RECORDS, recordAt(1, 100, 100)] }));
  expect(results!.accessibility.canton.n).toBe(3);
  expect(results!.warnings).toContainEqual(expect.objectContaining({ kind: 'contested', count: 1 }));
});

test('calls that are no part of the survey are accounted for, and a misspelt operator is a warning', async () => {
  const lines: string[] = [];
  const strays = [recordAt(6, 1, 1, { operator: 'ornage' }), recordAt(7, -50, 1), recordAt(8, -90, 1)];
  const inputs = squareSurvey(scratch(), { records: [...SQUARE_RECORDS, ...strays] });
  const [results] = await writeReport({ ...inputs, log: (line) => lines.push(line) });
  expect(results!.warnings[0]).toMatchObject({ kind: 'unknown-operators', names: ['ornage'] });
  expect(lines).toContain(
    `Not part of this survey: 1 call of another operator, "ornage"; 2 calls outside the survey's cantons.`,
  );
});
