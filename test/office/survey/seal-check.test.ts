import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { carrying } from '../../../agent/messages/carried-status.ts';
import { keyFingerprint } from '../../../agent/protocol/seal.ts';
import { checkRecords } from '../../../office/survey/seal-check.ts';
import { run, scratch } from '../../support/process.ts';
import { fourRuns, isSeal } from '../../support/sealed-records.ts';
import { jsonLines, put } from '../../support/survey-files.ts';
import { lacks, ROOT } from '../../support/tools.ts';
import { calls } from '../../support/unit-messages.ts';

let records;
let fingerprint: string;
beforeAll(async () => {
  ({ records } = await fourRuns());
  fingerprint = keyFingerprint(records.find(isSeal).key);
});

const OTHER = Array(8).fill('0123').join('-');

async function check(lines: string | Uint8Array, keys?: string | Uint8Array) {
  const folder = scratch();
  const found = await checkRecords({
    records: [put(folder, 'r.jsonl', lines)],
    keys: keys && put(folder, 'keys', keys),
  });
  return { isSound: found.isSound, text: found.lines.join('\n') };
}

test('says how many calls are sealed, by which key, and that anyone can make one', async () => {
  const all = records.filter(({ kind }) => kind !== 'event');
  const open = all.filter(({ stream }) => stream === records.at(-1).stream);
  const { isSound, text } = await check(jsonLines(records));
  expect(isSound).toBe(true);
  expect(text).toContain(`valid seal: ${all.length - open.length} of ${all.length}.`);
  expect(text).toContain(`Key ${fingerprint} (van-07): calls from ${all[0].time} to ${all.at(-1).time}.`);
  expect(text).toContain('Anyone can make a key');
});

test.each([
  ['a valid record', '"outcome":"success"', /FAULT: record \d+ of stream \w+ \(van-07, at 2027-06-15T07:00.*altered/],
  [
    'no record at all',
    '"outcome":"succès"',
    /FAULT: record \d+ of .*missing[^]*r\.jsonl, line \d+: it is not a record/,
  ],
])('an edit that leaves %s is a fault, and is named', async (_, edit, named) => {
  expect(await check(jsonLines(records).replace('"outcome":"failure"', edit))).toEqual({
    isSound: false,
    text: expect.stringMatching(named),
  });
});

test.each([
  [
    'a list with names and comments',
    () => `# given on 1 June\nvan-07  ${fingerprint}  # the white one\nvan-08 ${OTHER}\n`,
  ],
  [
    'a sheet, in capitals',
    () => `\ufeffboîtier;empreinte;date\r\nvan-07;"${fingerprint.toUpperCase()}";2027-06-01\r\n`,
  ],
  [
    'a mail in UTF-16, with other dashes',
    () => Buffer.from(`\ufeffVoici : ${fingerprint.replaceAll('-', '\u2011')}.`, 'utf16le'),
  ],
  ['spaces, after a name that ends in digits', () => `van 2027 ${fingerprint.replaceAll('-', ' ')} 2027-06-01`],
  ['a name joined to it', () => `van_${fingerprint}`],
  ['no separator', () => fingerprint.replaceAll('-', '')],
  ['the key itself', () => records.find(isSeal).key],
])('--keys takes %s', async (_, keys) => {
  expect(await check(jsonLines(records), keys())).toEqual({
    isSound: true,
    text: expect.stringContaining('It is in --keys'),
  });
});

test('--keys invents no key, and drops none that is mistyped', async () => {
  expect((await check(jsonLines(records), `van_${fingerprint}`)).text).not.toContain('has sealed nothing');
  for (const slip of [OTHER.slice(0, -1), OTHER.replace('0', 'O'), OTHER.slice(5)])
    await expect(check(jsonLines(records), `${fingerprint}\nvan-08 ${slip}`)).rejects.toThrow(
      /line 2: .* is no fingerprint/,
    );
});

test('an erased seal that hides a whole stream is told as a break, with its times', async () => {
  const streams = [...new Set(records.map(({ stream }) => stream))];
  const closing = records.find(({ of, stream }) => of === streams[1] && stream !== of);
  const kept = records.filter((record) => record.stream !== streams[1] && record !== closing);
  const found = await checkRecords({
    records: [put(scratch(), 'r.jsonl', jsonLines(kept))],
    excuses: { erased: [[closing.stream, closing.seq, closing.seq]] },
  });
  const timesOf = (of) =>
    records.filter(({ stream, kind }) => stream === of && kind !== 'event').map(({ time }) => time);
  expect(found.lines.join('\n')).toContain(
    `breaks between ${timesOf(streams[0]).at(-1)} and ${timesOf(streams[2])[0]}`,
  );
  expect(found.reserves).toContain('whole streams may be absent where the chain of seals breaks');
  expect((await check(jsonLines(records))).text).not.toContain('breaks');
});

test('a gzip that a power cut has left zeros in is not read in part without a word', async () => {
  const halves = [records.slice(0, 50), records.slice(50)].map((half) => gzipSync(jsonLines(half)));
  expect((await check(Buffer.concat([halves[0], Buffer.alloc(512), halves[1]]))).text).toContain('is cut short');
});

test('a key that was not given is a fault, and one that sealed nothing is named', async () => {
  const { isSound, text } = await check(jsonLines(records), `${OTHER}\n# ${fingerprint}`);
  expect(isSound).toBe(false);
  expect(text).toMatch(new RegExp(`Key ${OTHER} of --keys has sealed nothing[^]*FAULT: key ${fingerprint}`));
});

test('records with no seal are sound but unvouched for, and a fault where keys were expected', async () => {
  const unsealed = jsonLines(calls(1, 3));
  expect(await check(unsealed)).toEqual({
    isSound: true,
    text: 'Calls under a valid seal: 0 of 3. Nothing vouches for the others.',
  });
  expect((await check(unsealed, OTHER)).isSound).toBe(false);
});

describe('a witness', () => {
  async function witnessed(handedOver, isExtract = false, received: string | Uint8Array = jsonLines(records)) {
    const folder = scratch();
    const [given, witness] = [[put(folder, 'given', jsonLines(handedOver))], [put(folder, 'witness', received)]];
    const { isSound, lines, reserves } = await checkRecords({ records: given, witness, isExtract });
    return { isSound, text: [...lines, ...reserves].join('\n') };
  }
  const withoutLastRun = () => records.filter(({ stream }) => stream !== records.at(-1).stream);

  test('agrees with the same records under another name', async () => {
    expect(await witnessed(records.map((record) => ({ ...record, unit: 'van-12' })))).toMatchObject({ isSound: true });
  });

  test('shows what no seal can: a last day that is dropped, and an edit of an open end', async () => {
    expect((await check(jsonLines(withoutLastRun()))).isSound).toBe(true);
    expect(await witnessed(withoutLastRun())).toEqual({
      isSound: false,
      text: expect.stringMatching(/FAULT: record 1 of .* more.*received by the witness/),
    });
    expect(await witnessed(records.with(-1, { ...records.at(-1), levelDbm: -50 }))).toEqual({
      isSound: false,
      text: expect.stringContaining('not as the witness'),
    });
  });

  const packed = (batch) => gzipSync(jsonLines(batch));
  const plain = (batch) => Buffer.from(jsonLines(batch));
  const capture = (...forms) =>
    Buffer.concat(forms.map((form, at) => form(records.filter((_, index) => index % forms.length === at))));

  test.each([
    ['plain batches among packed ones', [plain, packed, plain, packed]],
    ['a line feed after each', [(batch) => Buffer.concat([packed(batch), Buffer.from('\n')]), packed]],
    ['zeros from a power cut', [(batch) => Buffer.concat([packed(batch), Buffer.alloc(512)]), packed]],
    ['a time in a header', [plain, (batch) => packed(batch).fill(7, 4, 8)]],
    ['a status in a header', [packed, (batch) => carrying(packed(batch), Buffer.from('status'))]],
  ])('is read whole with %s', async (_, forms) => {
    const { text } = await witnessed(records, false, capture(...forms));
    expect(text).toContain(`the witness received: ${records.length}.`);
    expect(text).not.toContain('could not be read');
  });

  test.each([
    ['a batch that is cut', [(batch) => packed(batch).subarray(0, -60), packed]],
    ['a last batch that is cut', [packed, (batch) => packed(batch).subarray(0, -60)]],
    ['lines that are no record', [plain, () => Buffer.from('van-07 hello\n')]],
  ])('says that it could not read %s, and reads the rest', async (_, forms) => {
    const { text } = await witnessed(records, false, capture(...forms));
    expect(text).toMatch(/the witness received: \d\d+\.[^]*could not be read: 1\b[^]*part of the witness/);
  });

  test.each(['', 'date;heure\n'])('that holds no record is bad input, and no proof: %j', async (received) => {
    await expect(witnessed(withoutLastRun(), false, received)).rejects.toThrow(/witness: there is no record/);
  });

  test('may have more than a dossier, which is then said', async () => {
    expect(await witnessed(withoutLastRun(), true)).toEqual({
      isSound: true,
      text: expect.stringContaining('the witness has records that it lacks'),
    });
  });
});

test('a file of no records, or of no keys, is bad input', async () => {
  await expect(check('date;heure\n')).rejects.toThrow(/r\.jsonl, line 1: it is not valid JSON/);
  await expect(check(jsonLines(records), fingerprint.slice(5))).rejects.toThrow(/holds no key's fingerprint/);
});

describe.skipIf(lacks('openssl') || lacks('jq'))("the manual's recipe", () => {
  const manual = readFileSync(join(ROOT, 'docs/seals.md'), 'utf8').split('## Checking one seal with OpenSSL')[1]!;
  const [bySignature, byDigest] = [...manual.matchAll(/```sh\n([^]*?)```/g)].map(([, script]) => script!);
  const follow = async (script, seal, given = records) => {
    const cwd = scratch();
    put(cwd, 'seal.json', jsonLines([seal]));
    put(cwd, 'records.jsonl', jsonLines(given));
    return (await run('sh', ['-c', script], { cwd })).stdout;
  };

  test('verifies each seal of the real agent, and gives its fingerprint and its digest', async () => {
    for (const seal of records.filter(isSeal)) {
      expect(await follow(bySignature, seal)).toMatch(
        new RegExp(`^Signature Verified Successfully\n.*= ${fingerprint.replaceAll('-', '')}`),
      );
      expect(await follow(byDigest, seal)).toBe(seal.digest);
    }
  });

  test('shows an edit of the seal, and of a record', async () => {
    const seal = records.find(isSeal);
    expect(await follow(bySignature, { ...seal, to: seal.to - 1 })).toMatch(/^Signature Verification Failure/);
    expect(await follow(byDigest, seal, records.with(9, { ...records[9], lat: 1 }))).toMatch(
      new RegExp(`^(?!${seal.digest})[\\w-]{43}$`),
    );
  });
});
