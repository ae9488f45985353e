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
import { cli, scratch } from './support/process.ts';

// What a release has written must open in every later one. These fixtures are never edited: a new format adds its own.

const fixture = (name: string) => join(import.meta.dirname, 'fixtures', name);
const RECORDS = readFileSync(fixture('records-v1.jsonl'), 'utf8');

it('records of version 1 are read whole', () => {
  const records = RECORDS.trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(records.map((record) => recordSchema.parse(record))).toEqual(records);
});

it("a unit's store of format 1 opens with its records and its memory", async () => {
  const dataDir = scratch();
  cpSync(fixture('store-format-1'), dataDir, { recursive: true });
  const medium = new LevelMedium(dataDir);
  await medium.open();
  const entries = readFileSync(fixture('store-format-1/entries.txt'), 'utf8').split(/(?<=\n)/);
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

it("a backend's database of schema 1 opens with its records", async () => {
  const db = join(scratch(), 'fleet.db');
  const dump = new Database(db);
  dump.exec(`PRAGMA foreign_keys = OFF; ${readFileSync(fixture('backend-schema-1.sql'), 'utf8')}`);
  dump.close();
  await (await startBackend({ db, brokerPort: 0, listen: null })).stop();
  expect((await cli(['export', '--db', db])).stdout).toBe(RECORDS);
});
