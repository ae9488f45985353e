import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { commit } from '../../../office/backend/ingest/commit.ts';
import { readMessage } from '../../../office/backend/ingest/intake.ts';
import { findUnit, listUnitIds, retireUnit } from '../../../office/backend/store/units.ts';
import { missingFrom } from '../../../office/database/absences.ts';
import { backUp, restore } from '../../../office/database/backup.ts';
import { openDatabase } from '../../../office/database/database.ts';
import { erase, eraseAgain, readTrace } from '../../../office/database/erase.ts';
import { eraseFromDatabase } from '../../../scripts/office/erase.ts';
import { storedLines } from '../../support/backend.ts';
import { lacksPostgres, usePostgres } from '../../support/postgres.ts';
import { cli, scratch } from '../../support/process.ts';
import { access, batch, calls, message, modem, status, STREAM, TEN } from '../../support/unit-messages.ts';

const LATER = Date.parse('2027-07-01T10:00:00Z');
const HOME = { lat: 44.123456 };
// The 15th in Paris runs from 22:00 UTC on the 14th.
const SEVEN = [
  access(1, { time: '2027-06-14T21:59:59.000Z' }),
  access(2, { time: '2027-06-14T22:00:00.000Z', ...HOME }),
  access(3, HOME),
  access(4, { kind: 'calibration', rang: true, ...HOME }),
  access(6, { time: '2027-06-15T22:00:00.000Z' }),
];
const EIGHT = calls(1, 2, { unit: 'van-08', stream: 'other' });
const THE_15TH = { unit: 'van-07', from: '2027-06-15', to: '2027-06-15', timezone: 'Europe/Paris' };
const lines = (records: object[]) => records.map((record) => JSON.stringify(record));
const LEFT = lines([SEVEN[0], SEVEN[4], ...EIGHT]);
const modems = [modem({ lastCall: { time: SEVEN[2].time, outcome: 'success', reason: 'ringback' } })];
const atHome = status({ position: { ...status().position, ...HOME }, modems });

async function filled(db: string) {
  const database = await openDatabase(db, 'write');
  let closed;
  const close = () => (closed ??= database.close());
  onTestFinished(close);
  const take = (...messages) => commit(database, messages.map(readMessage), messages[0].receivedMs);
  await take(
    message('records', batch(SEVEN)),
    message('records', batch(EIGHT), { unit: 'van-08' }),
    message('status', atHome),
  );
  return { db, database, take, close };
}

function suite(newDatabase: () => Promise<string>) {
  test("a unit's day goes from every table, leaves its spans, and does not come back from the van", async () => {
    const { db, database, take } = await filled(await newDatabase());
    const badLine = message('records', batch([access(7, { outcome: '?', ...HOME })]), { receivedMs: LATER - 1 });
    await take(badLine);
    expect((await erase(database, THE_15TH, LATER)).records).toBe(3);
    expect(await missingFrom(database, 'van-07', [STREAM, 1, 6])).toEqual([[5, 5]]);

    // Record 5 was still in the van.
    const again = { receivedMs: LATER + 1, retained: true };
    for (const comes of [
      [],
      [message('records', batch([...SEVEN, access(5)]), again), message('status', atHome, again), badLine],
    ]) {
      if (comes.length > 0) await take(...comes);
      expect(await storedLines(db)).toEqual(LEFT);
      expect((await findUnit(database, 'van-07'))!.status).toMatchObject({ position: null, today: null, backlog: 3 });
      expect(await findUnit(database, 'van-07')).toMatchObject({
        lastCallMs: null,
        status: { modems: [{ lastCall: null }] },
      });
      expect(await database.all('SELECT id FROM set_aside')).toEqual([]);
    }
    expect(await readTrace(database)).toMatchObject({
      erasures: [{ ...THE_15TH, erasedMs: LATER }],
      spans: [
        { span: [STREAM, 2, 4], erasedMs: LATER },
        { span: [STREAM, 5, 5], erasedMs: LATER + 1 },
      ],
    });
  });

  test('a unit that was erased whole is stored again when it measures again', async () => {
    const { db, database, take } = await filled(await newDatabase());
    await erase(database, { ...THE_15TH, from: null, to: null }, LATER);
    const next = access(8, { time: '2027-07-02T08:00:00.000Z' });
    await take(message('records', batch([access(7), next]), { receivedMs: Date.parse(next.time) }));
    expect(await storedLines(db)).toEqual(lines([...EIGHT, next]));
  });

  test('the retained status of a unit whose date is ahead does not bring its position back', async () => {
    const { database, take } = await filled(await newDatabase());
    const ahead = { ...atHome, uptimeS: 7260, time: '2028-06-15T08:00:00.000Z' };
    await take(message('status', ahead));
    await erase(database, { ...THE_15TH, from: null, to: null }, LATER);
    const position = async () => (await findUnit(database, 'van-07'))!.status!.position;
    for (const receivedMs of [LATER + 1, Date.parse('2029-01-01')]) {
      await take(message('status', ahead, { retained: true, receivedMs }));
      expect(await position()).toBeNull();
    }
    // As after a restore, where the broker's is newer than the one that is stored.
    await take(message('status', { ...ahead, uptimeS: 7320 }, { retained: true, receivedMs: LATER + 2 }));
    expect(await position()).toBeNull();
    await take(message('status', { ...ahead, uptimeS: 7380 }, { receivedMs: LATER + 3 }));
    expect(await position()).toMatchObject(HOME);
  });

  test.each([365, -365])(
    'by a clock that is %i days out, what came before an erasure goes and the rest stays',
    async (days) => {
      const { db, database, take } = await filled(await newDatabase());
      await erase(database, { ...THE_15TH, from: null, to: null }, LATER);
      const dated = (realMs: number) => ({ time: new Date(realMs + days * 86_400_000).toISOString() });
      const [before, after] = [access(8, dated(LATER - 60_000)), access(9, dated(LATER + 60_000))];
      const receivedMs = LATER + 120_000;
      const { erasedOnArrival } = await take(
        message('status', status({ uptimeS: 9000, ...dated(receivedMs) }), { receivedMs }),
        message('records', batch([before, after]), { receivedMs }),
      );
      expect(await storedLines(db)).toEqual(lines([...EIGHT, after]));
      expect(erasedOnArrival).toEqual(new Map([['van-07', 1]]));
      expect((await findUnit(database, 'van-07'))!.status!.position).not.toBeNull();
    },
  );

  test('an erasure that is repeated takes what had come before it, though a clock dated that later', async () => {
    const [original, copy] = [await filled(await newDatabase()), await filled(await newDatabase())];
    const ahead = { time: new Date(TEN + 300_000).toISOString(), ...HOME };
    await copy.take(
      message('status', { ...atHome, uptimeS: 7260, time: ahead.time }),
      message('records', batch([access(8, ahead)])),
    );
    await erase(original.database, { ...THE_15TH, from: null, to: null }, TEN + 1000);
    await eraseAgain(copy.database, await readTrace(original.database), LATER);
    expect(await storedLines(copy.db)).toEqual(lines(EIGHT));
    expect((await findUnit(copy.database, 'van-07'))!.status!.position).toBeNull();
  });

  test("a later status does not tell an erased day's last call", async () => {
    const { database, take } = await filled(await newDatabase());
    await erase(database, THE_15TH, LATER);
    await take(message('status', { ...atHome, time: new Date(LATER + 1).toISOString() }, { receivedMs: LATER + 1 }));
    expect(await findUnit(database, 'van-07')).toMatchObject({
      lastCallMs: null,
      status: { position: HOME, modems: [{ lastCall: null }] },
    });
  });

  test('a unit last heard in the future leaves the list, until it is heard again', async () => {
    const { database, take } = await filled(await newDatabase());
    const earlierMs = TEN - 86_400_000;
    await database.write((transaction) => retireUnit(transaction, 'van-07', earlierMs));
    expect(await listUnitIds(database)).toEqual(['van-08']);
    await take(message('status', status({ time: null }), { receivedMs: earlierMs + 1 }));
    expect(await listUnitIds(database)).toEqual(['van-07', 'van-08']);
  });

  test('a trace erases a copy too, with its times, and what only the copy held', async () => {
    const [first, copy] = [await filled(await newDatabase()), await filled(await newDatabase())];
    await copy.take(message('records', batch([access(5)])));
    await erase(first.database, THE_15TH, LATER);
    expect(await eraseAgain(copy.database, await readTrace(first.database), LATER + 9)).toBe(4);
    expect(await storedLines(copy.db)).toEqual(LEFT);
    expect((await readTrace(copy.database)).spans.map(({ erasedMs }) => erasedMs)).toEqual([LATER, LATER + 9]);
  });
}

describe.skipIf(lacksPostgres())('on PostgreSQL', () => {
  const server = usePostgres();
  suite(() => server().createDatabase());
});

describe('on SQLite', () => {
  const newFile = async () => join(scratch(), 'fleet.db');
  suite(newFile);

  test('a restore keeps the erasures, and when they were made', async () => {
    const { db, database, close } = await filled(await newFile());
    await backUp(db, `${db}.backup`);
    await erase(database, THE_15TH, LATER);
    const trace = await readTrace(database);
    await close();
    // The library closes a file late, so the next one takes its place under another name.
    writeFileSync(`${db}.2`, readFileSync(db));
    expect(await restore(`${db}.2`, `${db}.backup`, LATER + 9)).toMatchObject({ records: 4, erased: 3 });
    const restored = await openDatabase(`${db}.2`, 'read');
    onTestFinished(() => restored.close());
    expect(await readTrace(restored)).toEqual(trace);
    expect(readFileSync(`${db}.2`, 'latin1')).not.toMatch(String(HOME.lat));
  });

  test('the commands select by local days, say what a report loses, and leave no byte behind', async () => {
    const [{ db }, copy] = [await filled(await newFile()), await filled(await newFile())];
    const day = ['--db', db, '--unit', 'van-07', '--from', '2027-06-15', '--to', '2027-06-15'];
    const [exported, tried] = await Promise.all([cli(['export', ...day]), cli(['erase', ...day, '--dry-run'])]);
    expect(exported.stdout).toBe(`${lines(SEVEN.slice(1, 4)).join('\n')}\n`);
    expect(tried.stdout).toMatch('would erase 3 records of van-07');
    expect(await storedLines(db)).toHaveLength(7);

    expect((await cli(['erase', ...day])).stdout).toMatch('orange: 2 accessibility calls and 1 calibration call');
    for (const file of [db, `${db}-wal`]) expect(readFileSync(file, 'latin1')).not.toMatch(String(HOME.lat));
    writeFileSync(`${db}.json`, (await cli(['erase', '--db', db, '--trace'])).stdout);
    await cli(['erase', '--db', copy.db, '--again', `${db}.json`]);
    expect(await storedLines(copy.db)).toEqual(LEFT);
    await cli(['erase', '--db', db, '--before', '2027-06-16']);
    expect(await storedLines(db)).toEqual(lines([SEVEN[4]]));
  });

  test('both commands take the zone from the environment, and name what a wrong clock has dated elsewhere', async () => {
    const { db, take } = await filled(await newFile());
    await take(message('records', batch([access(8, { time: '2028-06-15T08:00:00.000Z' })])));
    const env = { ...process.env, CANTONNIER_TIMEZONE: 'UTC' };
    const day = ['--db', db, '--unit', 'van-07', '--from', '2027-06-15', '--to', '2027-06-15'];
    const exported = await cli(['export', ...day], { env });
    expect(exported.stdout).toBe(`${lines(SEVEN.slice(2)).join('\n')}\n`);
    const remedy = '--unit van-07 --from 2028-06-15 --to 2028-06-15';
    for (const { stderr } of [exported, await cli(['erase', ...day], { env })]) expect(stderr).toMatch(remedy);
    expect((await cli(['erase', '--db', db, ...remedy.split(' ')], { env })).stdout).toMatch('Erased 1 record ');
  });

  test('erase names what it takes for a date long before its arrival, and refuses a second unit', async () => {
    const { db, take } = await filled(await newFile());
    await take(message('records', batch([access(8, { time: '2025-06-15T08:00:00.000Z' })])));
    const [old, twice] = await Promise.all([
      cli(['erase', '--db', db, '--before', '2026-01-01', '--dry-run']),
      cli(['erase', '--db', db, '--unit', 'van-07', '--unit', 'van-08']),
    ]);
    expect(old.stdout).toMatch('Of van-07, 1 record arrived long after those days');
    expect(twice).toMatchObject({ code: 2, stderr: expect.stringContaining('given twice') });
  });

  test('a mistaken order erases nothing', async () => {
    const { db } = await filled(await newFile());
    for (const [flags, words] of [
      [{}, 'say what to erase'],
      [{ unit: 'van-7' }, 'no unit "van-7"'],
      [{ unit: '' }, 'no unit ""'],
      [{ before: '2027-06-31' }, 'not a day'],
      [{ before: '15/06/2027' }, 'not a day'],
      [{ from: '2027-06-16', to: '2027-06-15' }, 'Check their order'],
      [{ db: `${db}x`, unit: 'van-07' }, 'no such file'],
      [{ again: db }, 'Give what "cantonnier erase --trace" printed'],
    ])
      await expect(eraseFromDatabase({ db, timezone: 'Europe/Paris', ...flags })).rejects.toThrow(words);
    expect(await storedLines(db)).toHaveLength(7);
  });
});
