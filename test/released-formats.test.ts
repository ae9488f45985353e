import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { expect, it, onTestFinished } from 'vitest';
import { Journal } from '../agent/journal.ts';
import { recordSchema } from '../agent/protocol/record.ts';
import { backlogOf } from '../agent/store/ledger.ts';
import { LevelMedium } from '../agent/store/level-medium.ts';
import { exportLines } from '../agent/store/export.ts';
import { Store } from '../agent/store/store.ts';
import { realClock } from '../hal/clock.ts';
import { startBackend } from '../office/backend/backend.ts';
import { storedLines, testBackend } from './support/backend.ts';
import { cli, scratch } from './support/process.ts';
import { connectUnit } from './support/scripted-unit.ts';
import { batch, calls } from './support/unit-messages.ts';

// What a release has written must open in every later one. These fixtures are never edited: a new format adds its own.

const fixture = (name: string) => join(import.meta.dirname, 'fixtures', name);
const RECORDS = readFileSync(fixture('records-v1.jsonl'), 'utf8');
const SEALED_RECORDS = readFileSync(fixture('records-sealed.jsonl'), 'utf8');

it.each([
  ['0.1.0', RECORDS],
  ['0.2.0', SEALED_RECORDS],
])('the records of release %s are read whole', (_, lines) => {
  const records = lines
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(records.map((record) => recordSchema.parse(record))).toEqual(records);
});

/** A fixture lists LevelDB's entries as text, each of which holds its own key. */
async function openedStore(name: string) {
  const dataDir = scratch();
  cpSync(fixture(name), dataDir, { recursive: true });
  const medium = new LevelMedium(dataDir);
  await medium.open();
  const entries = readFileSync(fixture(`${name}/entries.txt`), 'utf8').split(/(?<=\n)/);
  await medium.write(
    entries.map((value) => [value.split(' ')[1]!, value]),
    true,
  );

  const store = new Store(medium, (damage) => expect.unreachable(damage.message));
  onTestFinished(() => store.close());
  const journal = new Journal('aa', store, realClock, () => null);
  await journal.open();
  let exported = '';
  for await (const lines of exportLines(store, 'van-07')) exported += lines;
  return { store, journal, exported };
}

function databaseFrom(name: string) {
  const db = join(scratch(), 'fleet.db');
  const dump = new Database(db);
  dump.exec(`PRAGMA foreign_keys = OFF; ${readFileSync(fixture(name), 'utf8')}`);
  dump.close();
  return db;
}

it("a unit's store of release 0.1.0 opens with its records and its memory", async () => {
  const { store, journal, exported } = await openedStore('store-format-1');
  expect(exported).toBe(RECORDS);
  expect(backlogOf(store.ledger)).toBe(10);
  expect(journal.memory).toMatchObject({
    intents: { 'orange/05097261502f70da/8': { kind: 'calibration', lat: 44.5 } },
    turns: { orange: { stop: { calls: 3 } } },
    today: { day: '2027-06-15', success: 5 },
    paused: true,
    settings: { flush_seconds: 30 },
    commands: [{ reply: { id: 'c1' } }, { reply: { id: 'c2' } }],
    voice: ['babeda613dddd851'],
    pins: { '0123456789abcdef': { refused: true } },
  });
});

it("a unit's store of release 0.2.0 opens with its records, and knows how far it has sealed them", async () => {
  const { journal, exported } = await openedStore('store-0.2.0');
  expect(exported).toBe(SEALED_RECORDS);
  const lastSeal = JSON.parse(SEALED_RECORDS.trimEnd().split('\n').at(-1)!);
  expect(journal.memory).toMatchObject({
    sealKey: lastSeal.key,
    sealedThrough: 20,
    today: { success: 10, failure: 1 },
  });
});

it("a backend's database of schema 1 opens with its records", async () => {
  const db = databaseFrom('backend-schema-1.sql');
  await (await startBackend({ db, brokerPort: 0, listen: null })).stop();
  expect((await cli(['export', '--db', db])).stdout).toBe(RECORDS);
});

it("a backend's database of schema 2 opens with its records, its unit, its command and its erasure", async () => {
  const backend = await testBackend({ db: databaseFrom('backend-schema-2.sql') });
  expect(await backend.get('units/van-07')).toMatchObject({
    status: { version: '0.2.0' },
    commands: [{ name: 'pause', state: 'waiting' }],
    setAside: [{ kind: 'payload' }],
  });
  expect((await backend.get('days/2027-06-15/van-07')).totals).toMatchObject({ success: 10, failure: 1 });
  expect((await cli(['export', '--db', backend.db])).stdout).toBe(SEALED_RECORDS);
  const trace = JSON.parse((await cli(['erase', '--db', backend.db, '--trace'])).stdout);
  expect(trace).toMatchObject(JSON.parse(readFileSync(fixture('erasures-0.2.0.json'), 'utf8')));
});

it('a trace of erasures of release 0.2.0 can be repeated', async () => {
  const backend = await testBackend();
  const unit = await connectUnit(backend.brokerUrl, 'van-08');
  await unit.send('records', batch(calls(1, 3, { unit: 'van-08', time: '2026-06-15T07:00:00.000Z' })));
  await unit.acked(3);
  expect(await storedLines(backend.db)).toHaveLength(3);
  await cli(['erase', '--db', backend.db, '--again', fixture('erasures-0.2.0.json')]);
  expect(await storedLines(backend.db)).toEqual([]);
});

it('the seals of release 0.2.0 hold, and its dossier is sound', async () => {
  for (const args of [['--records', fixture('records-sealed.jsonl')], [fixture('dossier-format-1.zip')]]) {
    const { code, stdout } = await cli(['verify', ...args]);
    expect(stdout).toContain('Calls under a valid seal: 11 of 11.');
    expect(code).toBe(0);
  }
});

// The rest of that folder is keys and certificates in PEM, and a key has no place among fixtures.
it("a fleet's file of release 0.2.0 still enrols a van", async () => {
  const dir = join(scratch(), 'fleet');
  await cli(['enrol', 'init', '--dir', dir, '--broker', 'broker.example.org']);
  cpSync(fixture('fleet-0.2.0.toml'), join(dir, 'fleet.toml'));
  await cli(['enrol', 'add', 'van-07', '--dir', dir]);
  expect(readFileSync(join(dir, 'units/van-07/unit.toml'), 'utf8')).toMatch(/^ring_number = "\+33199001234"/m);
});
