import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { connectAsync } from 'mqtt';
import { expect, onTestFinished, test } from 'vitest';
import { commit } from '../../../../office/backend/ingest/commit.ts';
import { readMessage } from '../../../../office/backend/ingest/intake.ts';
import { findUnit } from '../../../../office/backend/store/units.ts';
import { openDatabase } from '../../../../office/database/database.ts';
import { noteErasure } from '../../../../office/database/erasures.ts';
import { testBackend } from '../../../support/backend.ts';
import { scratch } from '../../../support/process.ts';
import { access, batch, message, status, STREAM, TEN } from '../../../support/unit-messages.ts';

const [FIRST, SECOND, THIRD] = [60, 120, 180].map((uptimeS) => status({ uptimeS }));
const packed = (next: unknown, previous: unknown) =>
  deflateSync(JSON.stringify(next), { dictionary: Buffer.from(JSON.stringify(previous)) });

/** Laid out by hand, from RFC 1952. */
function carrying(data: Buffer, id = 'St') {
  const [gzip, length] = [batch([access(1)]), (bytes: number) => [bytes & 0xff, bytes >> 8]];
  const header = [0x1f, 0x8b, 8, 4, 0, 0, 0, 0, 0, 3, ...length(data.length + 4)];
  const bytes = [...header, ...Buffer.from(id), ...length(data.length), ...data, ...gzip.subarray(10)];
  return message('records', Buffer.from(bytes));
}

async function setUp() {
  const database = await openDatabase(join(scratch(), 'fleet.db'), 'write');
  onTestFinished(() => database.close());
  const take = async (...messages) =>
    (await commit(database, messages.map(readMessage), TEN)).owed.flatMap(({ acks }) => acks);
  return { database, take, shown: async () => (await findUnit(database, 'van-07'))?.status };
}

const ACK = { stream: STREAM, from: 1, to: 1 };

test('only the ack of an offer asks for statuses', async () => {
  const { take } = await setUp();
  const acks = await take(carrying(Buffer.alloc(0)), message('records', batch([access(1)])));
  expect(acks).toEqual([{ ...ACK, status: 'wanted' }, ACK]);
});

test('statuses that follow one another in one commit are all read, and the retained one does not undo them', async () => {
  const { take, shown } = await setUp();
  const acks = await take(message('status', FIRST), carrying(packed(SECOND, FIRST)), carrying(packed(THIRD, SECOND)));
  expect(acks.map((ack) => ack.status)).toEqual(['stored', 'stored']);
  await take(message('status', FIRST, { retained: true }));
  expect(await shown()).toEqual(THIRD);
});

test.each([
  ['follows another status', carrying(packed(THIRD, SECOND))],
  ['is cut short', carrying(packed(SECOND, FIRST).subarray(0, -6))],
  ['is no status', carrying(packed({ v: 1 }, FIRST))],
  ["is another unit's", carrying(packed({ ...SECOND, unit: 'van-08' }, FIRST))],
  ['unpacks past the limit', carrying(packed({ ...SECOND, reason: 'a'.repeat(100_000) }, FIRST))],
  ['is under another id', carrying(packed(SECOND, FIRST), 'BC')],
])('a batch is acknowledged without a word of what it carries if that %s', async (_, carrier) => {
  const { take, shown } = await setUp();
  expect(await take(message('status', FIRST), carrier)).toEqual([ACK]);
  expect(await shown()).toEqual(FIRST);
});

test('an erasure covers a carried status too', async () => {
  const { database, take, shown } = await setUp();
  await take(message('status', FIRST));
  const erasure = { id: 'e', erasedMs: TEN + 1, unit: 'van-07', from: null, to: null, timezone: 'Europe/Paris' };
  await database.write((transaction) => noteErasure(transaction, erasure));
  await take(carrying(packed(SECOND, FIRST)));
  expect(await shown()).toEqual({ ...SECOND, position: null, today: null });
});

test.each([
  [undefined, undefined],
  ['batches', 'wanted'],
])(
  'with --statuses %s, an offer is answered %s, so that other watchers of the topic lose nothing unasked',
  async (statuses, answer) => {
    const { brokerUrl } = await testBackend({ statuses });
    const unit = await connectAsync(brokerUrl);
    onTestFinished(() => unit.endAsync());
    await unit.subscribeAsync('cantonnier/v1/van-07/ack');
    const ack = new Promise((resolve) => unit.once('message', (_, payload) => resolve(JSON.parse(payload.toString()))));
    await unit.publishAsync('cantonnier/v1/van-07/records', carrying(Buffer.alloc(0)).payload, { qos: 1 });
    expect(await ack).toEqual({ stream: STREAM, from: 1, to: 1, status: answer });
  },
);
