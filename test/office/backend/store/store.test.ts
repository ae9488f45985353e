import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Libsql from 'libsql';
import { describe, expect, onTestFinished, test } from 'vitest';
import { InputError } from '../../../../config/input-error.ts';
import { commit } from '../../../../office/backend/ingest/commit.ts';
import { readMessage } from '../../../../office/backend/ingest/intake.ts';
import { placeOrder, readOrder } from '../../../../office/backend/orders.ts';
import {
  findCommand,
  giveUp,
  listCommands,
  markSent,
  openCommands,
} from '../../../../office/backend/store/commands.ts';
import { databaseId, openDatabase } from '../../../../office/database/database.ts';
import { MIGRATIONS } from '../../../../office/database/migrations.ts';
import * as aside from '../../../../office/backend/store/set-aside.ts';
import { findUnit, listUnitIds, retireUnit } from '../../../../office/backend/store/units.ts';
import { storedRecordLines } from '../../../../office/database/stored-records.ts';
import { Views } from '../../../../office/backend/views.ts';
import { storedLines } from '../../../support/backend.ts';
import { lacksPostgres, usePostgres } from '../../../support/postgres.ts';
import { scratch } from '../../../support/process.ts';
import { access, batch, calls, event, message, status, TEN } from '../../../support/unit-messages.ts';

async function open(db: string, migrations = MIGRATIONS) {
  const database = await openDatabase(db, 'write', migrations);
  onTestFinished(() => database.close());
  const take = (...messages) => commit(database, messages.map(readMessage), messages[0].receivedMs);
  return {
    database,
    take,
    store: (lines: unknown[], more = {}) => take(message('records', batch(lines), more)),
    setAside: () => aside.listSetAside(database, { limit: 500 }),
    content: async (id: number) => Buffer.from((await aside.setAsideContent(database, id))!),
  };
}

function storeSuite(newDatabase: () => Promise<string>) {
  const fresh = async () => {
    const db = await newDatabase();
    return { db, ...(await open(db)) };
  };

  test('a record is kept to the letter, with its unknown fields and whatever its text holds', async () => {
    const { db, store } = await fresh();
    const odd = `'); DROP TABLE records; -- "é" \\ {} NULL 📶 \0 \ud800`;
    const lines = [
      JSON.stringify(access(1, { future: { list: [1, null] }, detail: odd, operator: odd })),
      JSON.stringify(event(Number.MAX_SAFE_INTEGER)).replace('}', ', "big": 12345678901234567890, "one": 1.0}'),
    ];
    expect(await store(lines)).toMatchObject({ stored: 2, duplicates: 0, setAside: [] });
    expect(await store(lines)).toMatchObject({ stored: 0, duplicates: 2, setAside: [] });
    expect(await storedLines(db)).toEqual(lines);
  });

  test('overlapping batches store each record once, in one commit or in several', async () => {
    const { db, take, store } = await fresh();
    const both = await take(message('records', batch(calls(1, 60))), message('records', batch(calls(40, 123))));
    expect(both).toMatchObject({ stored: 123, duplicates: 21, setAside: [] });
    expect(await store(calls(100, 130))).toMatchObject({ stored: 7, duplicates: 24, setAside: [] });
    expect(await storedLines(db)).toEqual(calls(1, 130).map((record) => JSON.stringify(record)));
  });

  test("a renamed unit's backlog, or another order of keys, is the same record", async () => {
    const { store } = await fresh();
    await store([access(1)]);
    const renamed = Object.fromEntries(Object.entries(access(1, { unit: 'van-08' })).reverse());
    expect(await store([renamed], { unit: 'van-08' })).toMatchObject({ stored: 0, duplicates: 1, setAside: [] });
  });

  test('the same identity with other content is kept aside, once, and the first stays', async () => {
    const { db, store, take, setAside, content } = await fresh();
    const other = access(2, { outcome: 'failure' });
    await take(message('records', batch(calls(1, 3))), message('records', batch([other])));
    expect(await store([access(1), other, access(3), access(4)])).toMatchObject({ stored: 1, duplicates: 2 });
    const [item, ...rest] = await setAside();
    expect([item, rest]).toMatchObject([{ kind: 'conflict', unit: 'van-07', times: 2, dismissed: false }, []]);
    expect(JSON.parse((await content(item.id)).toString())).toEqual(other);
    expect(JSON.parse((await storedLines(db))[1]).outcome).toBe('success');
  });

  test('refused payloads are kept within limits, and lines that were acknowledged without any', async () => {
    const { database, store, take, setAside, content } = await fresh();
    await store([access(1), 'no\0record']);
    const junk = Array.from({ length: aside.KEPT_PAYLOADS_A_UNIT + 5 }, (_, index) =>
      message('status', `junk ${index}`),
    );
    const large = Buffer.alloc(aside.KEPT_PAYLOAD_BYTES + 7, 0xfe);
    await take(...junk, message('records', large));
    const items = await setAside();
    expect(items[0].bytes).toBe(large.length);
    expect((await content(items[0].id)).equals(large.subarray(7))).toBe(true);
    expect((await content(items.at(-1).id)).toString()).toBe('no\0record');
    expect(await aside.listSetAside(database, { unit: 'van-07', limit: 1, before: items[0].id })).toEqual([items[1]]);
    expect(await aside.countSetAside(database)).toEqual([
      { unit: 'van-07', kind: 'payload', count: aside.KEPT_PAYLOADS_A_UNIT, sinceMs: TEN },
      { unit: 'van-07', kind: 'record', count: 1, sinceMs: TEN },
    ]);
    await database.write((transaction) => aside.dismissSetAside(transaction, 'van-07', TEN));
    expect(await aside.countSetAside(database)).toEqual([]);
  });

  test('a transaction that fails leaves nothing, and the next one works', async () => {
    const { db, database, store } = await fresh();
    await store([access(1)]);
    const failing = database.write(async (transaction) => {
      await transaction.run('DELETE FROM records');
      expect(await storedLines(db)).toHaveLength(1);
      await transaction.run('INSERT INTO nowhere VALUES (1)');
    });
    await expect(failing).rejects.toThrow('nowhere');
    await store([access(2)]);
    expect(await storedLines(db)).toHaveLength(2);
  });

  test('a reader gets what was there when it began, while the backend goes on writing', async () => {
    const { db, store } = await fresh();
    await store(calls(1, 2500));
    const seqs = [];
    for await (const line of storedRecordLines(db)) {
      if (seqs.push(JSON.parse(line).seq) === 1200) await store(calls(2501, 2600));
    }
    expect(seqs).toEqual(calls(1, 2500).map(({ seq }) => seq));
  });

  test('a reader can ask for one operator, however it is spelt', async () => {
    const { db, store } = await fresh();
    await store([access(1), access(2, { operator: 'Bouygues' }), event(3)]);
    expect((await storedLines(db, { operator: 'Bouygues Telecom' })).map((line) => JSON.parse(line).seq)).toEqual([2]);
  });

  test("a unit's news add up, and what the broker merely repeats is no news", async () => {
    const { database, take } = await fresh();
    const at = (minutes: number, retained = false) => ({ receivedMs: TEN + minutes * 60_000, retained });
    const timed = (minutes: number, more = {}) =>
      status({ time: new Date(at(minutes).receivedMs).toISOString(), ...more });
    await take(
      message('presence', 'online'),
      message('status', timed(-1, { state: 'parked' })),
      message('status', timed(0)),
    );
    await take(message('status', timed(1, { backlog: 7 }), at(1)), message('records', batch([access(1)]), at(1)));
    await take(message('presence', 'lost', at(3)));
    await take(message('presence', 'lost', at(60, true)), message('status', timed(1, { backlog: 7 }), at(60, true)));
    expect(await findUnit(database, 'van-07')).toMatchObject({
      unit: 'van-07',
      presence: 'lost',
      presenceMs: at(3).receivedMs,
      contactMs: at(1).receivedMs,
      lastCallMs: Date.parse(access(1).time),
      stateMs: TEN,
      status: timed(1, { backlog: 7 }),
    });
    await database.write((transaction) => retireUnit(transaction, 'van-07', at(61).receivedMs));
    expect(await listUnitIds(database)).toEqual([]);
  });

  test("a command takes its own unit's first final word, and no other's", async () => {
    const { database, take } = await fresh();
    await take(message('presence', 'online'), message('presence', 'online', { unit: 'van-08' }));
    const [{ id }, other] = await placeOrder(database, readOrder({ units: 'all', name: 'diagnostics' }), TEN);
    const reply = async (fields: object, more = {}) => {
      await take(message('reply', { id, ...fields }, more));
      return findCommand(database, id);
    };
    expect(await reply({ state: 'failed' }, { unit: 'van-08' })).toMatchObject({ state: 'waiting', result: null });
    await database.write((transaction) => markSent(transaction, other.id, TEN + 1));
    await database.write((transaction) => giveUp(transaction, id, { code: 'unanswered', values: {} }, TEN));
    expect(await openCommands(database)).toMatchObject([{ unit: 'van-08', sentMs: TEN + 1, presence: 'online' }]);
    expect(await reply({ state: 'executing' })).toMatchObject({ state: 'executing', reason: null });
    await reply({ state: 'successful' });
    await reply({ state: 'successful', result: { log: ['a\0b'] } });
    await reply({ state: 'executing' });
    await database.write((transaction) => giveUp(transaction, id, { code: 'unanswered', values: {} }, TEN));
    expect(await reply({ state: 'failed', reason: 'no' })).toMatchObject({
      state: 'successful',
      result: { log: ['a\0b'] },
    });
    expect(await listCommands(database, { unit: 'van-07', limit: 5 })).toMatchObject([{ id, hasResult: true }]);
  });

  test("the API's views read it", async () => {
    const { database, store } = await fresh();
    await store([access(1), event(2, { event: 'stop', reason: 'the ignition' }), access(3)]);
    const views = new Views(database, () => TEN, 'Europe/Paris');
    expect(await views.points({ unit: 'van-07', limit: 1 })).toMatchObject({
      cursor: 3,
      points: [{ time: access(3).time }],
    });
    expect((await views.detail((await findUnit(database, 'van-07'))!)).events).toMatchObject([
      { text: 'stop: the ignition' },
    ]);
  });

  test('a migration runs once and keeps the records; an older program then refuses the database', async () => {
    const { db, database, store } = await fresh();
    await store([access(1)]);
    const next = [...MIGRATIONS, () => ['ALTER TABLE records ADD COLUMN note TEXT']];
    await expect(open(db, [...next, () => ['ALTER TABLE nowhere ADD COLUMN x TEXT']])).rejects.toThrow(
      'Nothing was changed',
    );
    await (await openDatabase(db, 'read', next)).close();
    expect(await storedLines(db)).toHaveLength(1);

    await open(db, next);
    const again = await open(db, next);
    expect(await again.database.all('SELECT seq, note FROM records')).toEqual([{ seq: 1, note: null }]);
    expect(await databaseId(again.database)).toBe(await databaseId(database));
    await expect(open(db)).rejects.toThrow('a newer cantonnier wrote this database');
    await expect(storedLines(db)).rejects.toThrow(InputError);
  });
}

describe('on SQLite', () => {
  storeSuite(async () => join(scratch(), 'flotte é #1?%.db'));

  test('a reader creates nothing, and nobody touches a file that is not ours', async () => {
    const folder = scratch();
    const [missing, text, foreign] = ['missing.db', 'records.jsonl', 'map.gpkg'].map((name) => join(folder, name));
    await expect(storedLines(missing)).rejects.toThrow(
      new InputError(`${missing}: no such file or folder. Check the path.`),
    );
    expect(existsSync(missing)).toBe(false);
    await expect(open(join(missing, 'fleet.db'))).rejects.toThrow('does not exist. Create it.');
    await expect(open(folder)).rejects.toThrow('this is a folder');
    await expect(open('mysql://me:secret@127.0.0.1/fleet')).rejects.toThrow(
      '"mysql://me@127.0.0.1/fleet" is no database',
    );

    writeFileSync(text, `${JSON.stringify(access(1))}\n`);
    new Libsql(foreign).exec('CREATE TABLE records (id INTEGER)');
    for (const path of [text, foreign]) {
      const before = readFileSync(path);
      await expect(open(path)).rejects.toThrow(InputError);
      await expect(storedLines(path)).rejects.toThrow('that "cantonnier backend" writes');
      expect(readFileSync(path)).toEqual(before);
    }
  });
});

describe.skipIf(lacksPostgres())('on PostgreSQL', () => {
  const server = usePostgres();
  storeSuite(() => server().createDatabase());

  test('backends that start together and write the same records in opposite orders store them once', async () => {
    const db = await server().createDatabase();
    const backends = await Promise.all([open(db), open(db), open(db)]);
    const orders = [calls(1, 500), calls(1, 500).reverse(), calls(251, 750)];
    const results = await Promise.all(backends.map(({ store }, index) => store(orders[index])));
    expect(results.reduce((sum, { stored }) => sum + stored, 0)).toBe(750);
    expect(results.flatMap(({ setAside }) => setAside)).toEqual([]);
  });

  test('an empty or missing database is named, without its password', async () => {
    const db = await server().createDatabase();
    await expect(storedLines(db)).rejects.toThrow('not a cantonnier database');
    const error = await storedLines(`${db.replace('@', ':secret@')}x`).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(`${db}x: database`);
  });
});
