import { createHash } from 'node:crypto';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { backlogOf } from '../../../agent/store/ledger.ts';
import { LevelMedium } from '../../../agent/store/level-medium.ts';
import { count } from '../../../agent/messages/ranges.ts';
import { exportLines } from '../../../agent/store/export.ts';
import { markForResending, pruneBefore } from '../../../agent/store/retention.ts';
import { withSnapshot } from '../../../agent/store/snapshot.ts';
import { storedJson } from '../../../agent/store/stamp.ts';
import { Store, type Damage } from '../../../agent/store/store.ts';
import { scratch } from '../../support/process.ts';

const RECORDS = 2_000;
const DAY_MS = 86_400_000;
const bodyOf = (seq: number) => ({
  time: new Date(seq * DAY_MS).toISOString(),
  noise: createHash('sha512').update(`${seq}`).digest('hex'),
});

async function open(dataDir: string) {
  const damage: Damage[] = [];
  const store = new Store(new LevelMedium(dataDir), (found) => damage.push(found));
  await store.open();
  return { store, damage };
}

async function readAll(store: Store) {
  const records = [];
  for await (const text of exportLines(store, 'van-07'))
    records.push(...text.split('\n').flatMap((line) => (line ? JSON.parse(line) : [])));
  return records;
}

/** A store with its older records in tables and its newer ones in the log. */
let original: string;
beforeAll(async () => {
  original = mkdtempSync(join(tmpdir(), 'cantonnier-'));
  const { store } = await open(original);
  for (let seq = 1; seq <= RECORDS; seq++)
    await store.commit(storedJson('a1', seq, bodyOf(seq)), seq === RECORDS - 5 ? { paused: true } : {});
  await store.close();
});
afterAll(() => rmSync(original, { recursive: true }));

function copy() {
  const dataDir = scratch();
  cpSync(original, dataDir, { recursive: true });
  const file = (pattern: RegExp) =>
    join(
      dataDir,
      'records',
      readdirSync(join(dataDir, 'records')).find((name) => pattern.test(name))!,
    );
  return { dataDir, file };
}

async function opened(dataDir: string) {
  const found = await open(dataDir);
  onTestFinished(() => found.store.close());
  return found;
}

const cut = (bytes: number) => (path: string) => truncateSync(path, Math.max(0, statSync(path).size - bytes));
const flip = (share: number) => (path: string) => {
  const bytes = readFileSync(path);
  bytes[Math.floor(bytes.length * share)]! ^= 4;
  writeFileSync(path, bytes);
};

describe('a damaged LevelDB', () => {
  it.each([
    ['the tail of the log cut', /\.log$/, cut(100), 1],
    ['a bit flipped in the log', /\.log$/, flip(0.3), 1],
    ['the log deleted', /\.log$/, rmSync, 1_000],
    ['MANIFEST cut', /^MANIFEST/, cut(20), 0],
    ['MANIFEST emptied', /^MANIFEST/, cut(Infinity), 0],
    ['a bit flipped in MANIFEST', /^MANIFEST/, flip(0.5), 0],
    ['CURRENT emptied', /^CURRENT/, cut(Infinity), 0],
    ['CURRENT deleted', /^CURRENT/, rmSync, 0],
    ['a table cut', /\.ldb$/, cut(1_000), 1_000],
    ['a table deleted', /\.ldb$/, rmSync, 1_000],
    ...[0.01, 0.2, 0.4, 0.6, 0.8, 0.97, 0.995].map((share) => [
      `a bit flipped at ${share} of a table`,
      /\.ldb$/,
      flip(share),
      1_000,
    ]),
  ])('with %s gives every sound record, counts the others and keeps the files', async (_, pattern, spoil, mostLost) => {
    const { dataDir, file } = copy();
    spoil(file(pattern));
    const { store, damage } = await opened(dataDir);
    const records = await readAll(store);
    const lost = damage.reduce((sum, found) => sum + found.lost, 0);

    expect(records).toEqual(records.map(({ seq }) => ({ v: 1, unit: 'van-07', stream: 'a1', seq, ...bodyOf(seq) })));
    expect(records.length + lost).toBe(RECORDS);
    expect(lost).toBeLessThanOrEqual(mostLost);
    expect(backlogOf(store.ledger)).toBe(records.length);
    expect(readdirSync(dataDir).includes('damaged-1')).toBe(damage.length > 0);

    // It goes on working, and reports each loss once.
    await store.commit(storedJson('b2', 1, {}), {});
    await store.close();
    const again = await opened(dataDir);
    expect(await readAll(again.store)).toHaveLength(records.length + 1);
    expect(again.damage).toEqual([]);
    expect(count(again.store.ledger.lost)).toBe(lost);
  });

  it('gives back the records and the state that LevelDB skips after a flipped bit in its log', async () => {
    const { dataDir, file } = copy();
    const log = readFileSync(file(/\.log$/));
    flip(log.indexOf(`"seq":${RECORDS - 7}`) / log.length)(file(/\.log$/));
    const { store, damage } = await opened(dataDir);
    expect(damage[0]!.message).toMatch(/^\d+ records were recovered/);
    expect(await store.document('paused')).toBe(true);
  });

  it('keeps one copy however often its repair is broken off', async () => {
    const { dataDir, file } = copy();
    cut(20)(file(/^MANIFEST/));
    const medium = Object.assign(new LevelMedium(dataDir), { compact: () => Promise.reject(new Error('I/O error')) });
    for (let tries = 0; tries < 3; tries++)
      await expect(medium.open().finally(() => medium.close())).rejects.toThrow('I/O');
    const { store, damage } = await opened(dataDir);
    expect(await readAll(store)).toHaveLength(RECORDS);
    expect(damage).toMatchObject([{ message: expect.stringMatching(/left unfinished.*damaged-1$/) }]);
    expect(readdirSync(dataDir).filter((name) => /^damaged|^repairing/.test(name))).toEqual(['damaged-1']);
  });

  it('is read by export as it is, and left as it is', async () => {
    const { dataDir, file } = copy();
    rmSync(file(/^CURRENT/));
    const listing = () =>
      readdirSync(dataDir, { recursive: true }).map((name) => [name, statSync(join(dataDir, `${name}`)).mtimeMs]);
    const before = listing();
    const damage: Damage[] = [];
    expect(await withSnapshot(dataDir, (found) => damage.push(found), readAll)).toHaveLength(RECORDS);
    expect(damage).toMatchObject([{ message: 'the store was repaired: its CURRENT file was missing' }]);
    expect(listing()).toEqual(before);
  });
});

describe('retention', () => {
  it('prunes by age what was delivered and nothing else, and does not take it for lost', async () => {
    const { dataDir } = copy();
    const { store } = await opened(dataDir);
    await store.note({
      delivered: [
        [1, 99],
        [101, 1_500],
      ],
    });
    expect(await pruneBefore(store, 1_201 * DAY_MS)).toBe(1_199);
    await store.close();
    const again = await opened(dataDir);
    expect((await readAll(again.store)).slice(0, 2).map(({ seq }) => seq)).toEqual([100, 1_201]);
    expect(again.damage).toEqual([]);
    expect(backlogOf(again.store.ledger)).toBe(501);
  });

  it('prunes a record with no trusted date only with a later one that is old', async () => {
    const { store } = await opened(scratch());
    for (const [at, timeSource] of ['system', 'gps', 'system'].entries())
      await store.commit(storedJson('a1', at + 1, { ...bodyOf(at + 1), timeSource }), {});
    await store.note({ delivered: [[1, 3]] });
    await pruneBefore(store, 10 * DAY_MS);
    expect((await readAll(store)).map(({ seq }) => seq)).toEqual([3]);
  });

  it('makes what was delivered since a moment due again', async () => {
    const { store } = await opened(copy().dataDir);
    await store.note({ delivered: [[1, RECORDS]], sentThrough: RECORDS });
    expect(await markForResending(store, (utcMs) => utcMs >= 701 * DAY_MS)).toBe(701);
    expect(store.ledger).toMatchObject({ delivered: [[1, 700]], sentThrough: 700 });
  });
});

it('refuses a second opener by the name of the folder', async () => {
  const { dataDir } = copy();
  await opened(dataDir);
  await expect(open(dataDir)).rejects.toThrow(`${dataDir}: another agent is using this data folder`);
});
