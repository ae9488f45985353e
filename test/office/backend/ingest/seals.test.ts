import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { describe, expect, onTestFinished, test } from 'vitest';
import { newKey } from '../../../../agent/seals/key-file.ts';
import { commit } from '../../../../office/backend/ingest/commit.ts';
import { readMessage } from '../../../../office/backend/ingest/intake.ts';
import { openDatabase } from '../../../../office/database/database.ts';
import { storedLines, testBackend } from '../../../support/backend.ts';
import { lacksPostgres, usePostgres } from '../../../support/postgres.ts';
import { scratch } from '../../../support/process.ts';
import { FINGERPRINT, withSeal } from '../../../support/sealed-records.ts';
import { access, batch, calls, event, message, STREAM, TEN } from '../../../support/unit-messages.ts';

// PostgreSQL cannot hold the third as it came.
const SEALED = withSeal([...calls(1, 2), access(3, { detail: 'a\0b' }), access(4, { outcome: 'failure' })]);
const ALTERED = SEALED.with(3, access(4));

function checksSeals(newDb: () => Promise<string> | string) {
  async function setUp() {
    const db = await newDb();
    const database = await openDatabase(db, 'write');
    onTestFinished(() => database.close());
    const take = async (...batches: object[][]) => {
      const reasons: string[] = [];
      for (const records of batches) {
        const { setAside } = await commit(database, [readMessage(message('records', batch(records)))], TEN);
        reasons.push(...setAside.map(({ kind, reason }) => `${kind}: ${reason}`));
      }
      return reasons;
    };
    return { db, take, waiting: () => database.all('SELECT seq FROM waiting_seals') };
  }

  test('a sound seal raises nothing, waits for its records, and is then forgotten', async () => {
    const { take, waiting } = await setUp();
    expect(await take(SEALED.slice(3), SEALED.slice(0, 1))).toEqual([]);
    expect(await waiting()).toEqual([{ seq: 5 }]);
    expect(await take(SEALED.slice(1, 3), SEALED)).toEqual([]);
    expect(await waiting()).toEqual([]);
  });

  test('an altered record is named, whichever comes last, and is stored all the same', async () => {
    for (const batches of [
      [ALTERED],
      [ALTERED.slice(0, 4), ALTERED.slice(4)],
      [ALTERED.slice(2), ALTERED.slice(0, 2)],
    ]) {
      const { db, take } = await setUp();
      expect(await take(...batches)).toEqual([`seal: record 4 of stream ${STREAM} is not as it was sealed`]);
      expect(await storedLines(db)).toHaveLength(5);
    }
  });

  test('so is one that only the next stream seals', async () => {
    const { take } = await setUp();
    const closing = { ...SEALED[4], stream: 'next', seq: 2 };
    expect(await take(ALTERED.slice(0, 4), [closing])).toEqual([expect.stringContaining('record 4 of stream')]);
  });

  test.each([{ to: 3 }, { key: 'short' }, { from: 1e15, to: 2 }])('a seal edited to %j does not hold', async (edit) => {
    const { take } = await setUp();
    expect(await take(SEALED.with(4, { ...SEALED[4], ...edit }))).toEqual([
      expect.stringMatching(/^seal: the signature/),
    ]);
  });

  test('a new key is told once, by its event or by its first seal, and the old one may come back', async () => {
    const { take } = await setUp();
    const other = newKey();
    const [second, third] = ['b', 'c'].map((stream) => withSeal(calls(1, 2, { stream }), other));
    expect(await take(SEALED, second!, third!, withSeal(calls(1, 2, { stream: 'd' })))).toEqual([
      expect.stringMatching(new RegExp(`^key: it has a new key.* Its first was ${FINGERPRINT}`)),
    ]);
    const fingerprint = Array(8).fill('abcd').join('-');
    expect(await take([event(9, { event: 'key', fingerprint, replaces: FINGERPRINT })])).toHaveLength(1);
  });
}

describe('on SQLite', () => checksSeals(() => join(scratch(), 'fleet.db')));

describe.skipIf(lacksPostgres())('on PostgreSQL', () => {
  const postgres = usePostgres();
  checksSeals(() => postgres().createDatabase());
});

test('the fleet shows both alarms until they are dismissed', async () => {
  const backend = await testBackend();
  const client = await connectAsync(backend.brokerUrl);
  onTestFinished(() => client.endAsync());
  for (const records of [ALTERED, withSeal(calls(1, 2, { stream: 'b' }), newKey())]) {
    await client.publishAsync('cantonnier/v1/van-07/records', batch(records), { qos: 1 });
  }
  const codes = async () => ((await backend.get('units/van-07')).alarms ?? []).map(({ code }) => code).sort();
  await expect.poll(codes, { timeout: 60_000 }).toEqual(['bad-seal', 'changed-key']);
  expect((await backend.get('units/van-07')).events).toEqual([]);
  await backend.post('units/van-07/dismiss');
  expect(await codes()).toEqual([]);
});
