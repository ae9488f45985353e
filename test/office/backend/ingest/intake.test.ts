import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MAX_PAYLOAD_BYTES } from '../../../../office/backend/ingest/batch.ts';
import { readMessage } from '../../../../office/backend/ingest/intake.ts';
import { access, batch, calls, event, message, plain, status, STREAM, TEN } from '../../../support/unit-messages.ts';

const read = (payload: unknown, channel = 'records', more = {}) => readMessage(message(channel, payload, more));
const acked = (lines: unknown[]) => read(batch(lines)).acks.map(({ from, to }) => `${from}-${to}`);
const good = plain(calls(5, 7));

test.each([
  ['plain', good],
  ['gzipped', gzipSync(good)],
  ['as two gzips end to end', Buffer.concat([batch(calls(5, 6)), batch(calls(7, 7))])],
  ['with no last newline', good.subarray(0, -1)],
  ['with a byte-order mark, CRLF and blank lines', `\ufeff${good.toString().replaceAll('\n', '\r\n\r\n')}`],
])('a batch is the same %s', (_, payload) => {
  const { records, acks, setAside } = read(payload);
  expect(records.map(({ line }) => line)).toEqual(calls(5, 7).map((record) => JSON.stringify(record)));
  expect({ acks, setAside }).toEqual({ acks: [{ stream: STREAM, from: 5, to: 7 }], setAside: [] });
});

describe('a whole payload is set aside, and nothing is acknowledged', () => {
  const flipped = gzipSync(good);
  flipped[flipped.length - 6] ^= 1;
  const deep = `{"id":"a","state":"failed","result":{"a":${'['.repeat(100_000)}${']'.repeat(100_000)}}}`;

  test.each([
    ['records', 'empty', ''],
    ['records', 'not JSON lines of records. Its first line is not JSON', 'hello\nworld'],
    ['records', 'Its first line is not a record', JSON.stringify(calls(1, 2))],
    ['records', 'Its first line is not UTF-8', Buffer.from([0x1f, 0x8b])],
    ['records', 'cut short: the last line has no end', good.subarray(0, -20)],
    ['records', 'cut short: the gzip has no end', gzipSync(good).subarray(0, -3)],
    ['records', 'damaged gzip', flipped],
    ['records', 'unpacks past the limit of 4 MiB', gzipSync(Buffer.alloc(MAX_PAYLOAD_BYTES + 1))],
    ['records', 'larger than the limit of 4 MiB', Buffer.alloc(MAX_PAYLOAD_BYTES + 1)],
    ['records', 'more lines than the limit of 5000', `${good}${'x\n'.repeat(5000)}`],
    ['records', 'claims to be from "van-08", on the topic of van-07', batch([access(1, { unit: 'van-08' })])],
    ['status', 'claims to be from "van-08"', status({ unit: 'van-08' })],
    ['status', 'not a status: backlog', status({ backlog: 'many' })],
    ['presence', 'not one of online, offline, lost', 'asleep'],
    ['reply', 'not a reply: state', { id: 'a', state: 'done' }],
    ['reply', 'unreadable', deep],
  ])('on %s: %s', (channel, reason, payload) => {
    const intake = read(payload, channel);
    expect(intake).toMatchObject({ records: [], acks: [], replies: [], news: { unit: 'van-07' } });
    expect(intake.news.status).toBeUndefined();
    expect(intake.setAside).toMatchObject([{ kind: 'payload', channel, reason: expect.stringContaining(reason) }]);
    expect(intake.setAside[0].content).toBe(intake.message.payload);
  });

  test('a topic with no valid id makes no unit', () => {
    const intake = read('online', 'presence', { unit: '<b>' });
    expect(intake).toMatchObject({ news: null, setAside: [{ reason: 'the topic has no valid unit id' }] });
  });
});

test('deleting a retained message is no fault', () => {
  expect(read('', 'status')).toMatchObject({ news: null, setAside: [] });
});

describe('a bad record in a good batch', () => {
  test.each([
    ['not JSON', '{"seq":6,'],
    ['not a record: lat', access(6, { lat: 91 })],
    ['not a record: v', access(6, { v: 2 })],
    ['not a record', 'null'],
    ['claims to be from "van-08"', access(6, { unit: 'van-08' })],
  ])('is set aside and acknowledged with the others: %s', (reason, bad) => {
    const { records, acks, setAside } = read(batch([access(5), bad, access(7)]));
    expect(records.map(({ record }) => record.seq)).toEqual([5, 7]);
    expect(acks).toEqual([{ stream: STREAM, from: 5, to: 7 }]);
    expect(setAside).toMatchObject([{ kind: 'record', reason: expect.stringContaining(reason) }]);
    expect(`${setAside[0].content}\n`).toBe(plain([bad]).toString());
  });

  test('is not stored with its bytes replaced', () => {
    const latin = Buffer.from(`${JSON.stringify(access(8, { detail: 'réseau' }))}\n`, 'latin1');
    expect(read(Buffer.concat([good, latin])).setAside).toMatchObject([{ kind: 'record', reason: 'not UTF-8' }]);
  });

  test('is acknowledged at either end, and alone if it has an identity', () => {
    expect(acked(['junk', access(5), 'junk'])).toEqual(['4-6']);
    expect(acked([access(5, { lat: 91 })])).toEqual(['5-5']);
  });

  test('never makes an ack cover a record that did not come', () => {
    expect(acked([access(1), access(2), access(5)])).toEqual(['1-2', '5-5']);
    expect(acked([access(1), 'junk', access(5)])).toEqual(['1-1', '5-5']);
    expect(acked(['junk', access(1)])).toEqual(['1-1']);
    expect(read(batch([access(1), access(2, { stream: 'other' })])).acks).toHaveLength(2);
  });
});

test('however a payload is damaged, each record acknowledged is stored or set aside', () => {
  const damage = fc.array(fc.tuple(fc.nat(good.length - 1), fc.oneof(fc.nat(255), fc.constant(10))), { maxLength: 3 });
  const property = fc.property(damage, fc.nat(400), (changes, cut) => {
    const bytes = Buffer.from(good);
    for (const [place, byte] of changes) bytes[place] = byte;
    const { records, setAside, acks } = read(bytes.subarray(0, good.length - (cut % 2) * cut));
    const lines = records.length + setAside.filter(({ kind }) => kind === 'record').length;
    expect(acks.reduce((sum, { from, to }) => sum + to - from + 1, 0)).toBeLessThanOrEqual(lines);
    expect(records.length + setAside.length).toBeGreaterThan(0);
    for (const { record } of records)
      expect(acks.some(({ from, to }) => from <= record.seq && record.seq <= to)).toBe(true);
  });
  fc.assert(property, { seed: 178, numRuns: 1000 });
});

test("the last contact is the unit's own GPS time, where it has one that is not in the future", () => {
  const contact = (...args: Parameters<typeof read>) => read(...args).news.contactMs;
  expect(contact(status({ time: '2027-06-15T07:00:00Z' }), 'status')).toBe(TEN - 3_600_000);
  expect(contact(status({ time: '2031-01-01T00:00:00Z' }), 'status')).toBe(TEN);
  expect(contact(status({ time: null }), 'status')).toBe(TEN);
  expect(contact(status({ time: null }), 'status', { retained: true })).toBeNull();
  expect(contact(batch([event(1, { time: '1970-01-01T00:00:09Z', timeSource: 'system' })]))).toBe(TEN);
  expect(contact('lost', 'presence')).toBeNull();
});
