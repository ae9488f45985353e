import { join } from 'node:path';
import { pino } from 'pino';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Ingest, MAX_QUEUED_BYTES } from '../../../../office/backend/ingest/ingest.ts';
import { openDatabase } from '../../../../office/database/database.ts';
import { listSetAside } from '../../../../office/backend/store/set-aside.ts';
import { storedLines } from '../../../support/backend.ts';
import { scratch, until } from '../../../support/process.ts';
import { access, batch, message, TEN } from '../../../support/unit-messages.ts';

async function setUp() {
  const db = join(scratch(), 'fleet.db');
  const database = await openDatabase(db, 'write');
  const acks: number[] = [];
  const groups: number[] = [];
  const ingest = new Ingest({
    database,
    log: pino({ enabled: false }),
    now: () => TEN,
    acknowledge: (_, { to }) => acks.push(to),
    onCommit: (group) => groups.push(group.length),
  });
  onTestFinished(() => ingest.stop().then(() => database.close()));
  const sql = (text: string) => database.write((transaction) => transaction.run(text));
  return {
    ...{ db, database, ingest, acks, groups, sql },
    send: (record: object, ready = () => undefined) => ingest.accept(message('records', batch([record])), ready),
    /** Makes SQLite itself refuse some writes. */
    refuse: (name: string, what: string) =>
      sql(`CREATE TRIGGER ${name} BEFORE ${what} BEGIN SELECT RAISE(ABORT, 'not here'); END`),
  };
}

test('messages that come together share one commit', async () => {
  const { ingest, send, acks, groups } = await setUp();
  for (const seq of [1, 2, 3]) send(access(seq));
  expect(acks).toEqual([]);
  await ingest.idle();
  expect({ acks, groups }).toEqual({ acks: [1, 2, 3], groups: [3] });
});

test('while the database takes no write, nothing is acknowledged and the reading stops; then all is stored', async () => {
  const { db, ingest, send, acks, sql, refuse } = await setUp();
  await refuse('no_records', 'INSERT ON records');
  await refuse('no_probe', 'UPDATE ON cantonnier_schema');
  send(access(1));
  expect(await until('the fault', () => ingest.fault)).toMatch('not here');

  const ready = vi.fn();
  for (const seq of [2, 3, 4]) send(access(seq, { detail: 'x'.repeat(MAX_QUEUED_BYTES / 3) }), ready);
  expect(ready).toHaveBeenCalledTimes(2);
  expect(acks).toEqual([]);

  await sql('DROP TRIGGER no_records');
  await ingest.idle();
  expect(ready).toHaveBeenCalledTimes(3);
  expect({ acks, fault: ingest.fault }).toEqual({ acks: [1, 2, 3, 4], fault: null });
  expect(await storedLines(db)).toHaveLength(4);
});

test('a message that a working database refuses is set aside unacknowledged, and blocks no other', async () => {
  const { database, ingest, send, acks, refuse } = await setUp();
  await refuse('not_two', 'INSERT ON records WHEN NEW.seq = 2');
  for (const seq of [1, 2, 3]) send(access(seq));
  await ingest.idle();
  expect(acks).toEqual([1, 3]);
  expect(await listSetAside(database, { limit: 9 })).toMatchObject([
    { kind: 'payload', reason: 'the database refused it: not here' },
  ]);
});

test('a full disk is waited out, although a small write still passes', async () => {
  const { database, ingest, send, acks } = await setUp();
  const limitPages = (pages: number) =>
    database.write((transaction) => transaction.all(`PRAGMA max_page_count = ${pages}`));
  await limitPages(1);
  const write = vi.spyOn(database, 'write');
  send(access(1, { detail: 'x'.repeat(100_000) }));
  await until('more tries than a refused message gets', () => write.mock.calls.length > 4);
  expect({ acks, fault: ingest.fault }).toEqual({ acks: [], fault: 'database or disk is full' });
  await limitPages(1_000_000);
  await ingest.idle();
  expect(acks).toEqual([1]);
});

test('it stops without an ack although the database never comes back', async () => {
  const { ingest, send, acks, refuse } = await setUp();
  await refuse('no_records', 'INSERT ON records');
  await refuse('no_probe', 'UPDATE ON cantonnier_schema');
  send(access(1));
  await until('the fault', () => ingest.fault);
  await ingest.stop();
  expect(acks).toEqual([]);
});
