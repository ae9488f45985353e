import { expect, it } from 'vitest';
import { OUTCOME_OF_REASON, recordSchema, unitIdSchema } from '../../../agent/protocol/record.ts';

const IDENTITY = { v: 1, unit: 'van-1', stream: 'a1_B-2', seq: 12 };
const ACCESS = {
  ...IDENTITY,
  kind: 'access',
  time: '2027-06-15T07:12:45.120Z',
  operator: 'orange',
  imei: '350000000000006',
  lat: 44.5,
  lon: 3.5,
  speedKmh: 62,
  odometerM: 48_210,
  outcome: 'success',
  reason: 'ringback',
  setupMs: 4_200,
  rat: 'gsm',
  plmn: '20801',
  levelDbm: -83,
  accessMinDbm: -102,
};
const text = (length: number) => 'x'.repeat(length);

it('gives each reason the outcome of the tables in docs/protocol.md', () => {
  const reasons = (outcome: string) =>
    Object.entries(OUTCOME_OF_REASON)
      .flatMap(([reason, own]) => (own === outcome ? reason : []))
      .sort();
  expect(reasons('success')).toEqual(['answered', 'held', 'ringback']);
  expect(reasons('failure')).toEqual(['dropped', 'no-service', 'rejected', 'timeout']);
  expect(reasons('void')).toEqual([
    'busy',
    'equipment',
    'foreign-network',
    'interrupted',
    'moved',
    'subscription',
    'unanswered',
    'voice-unproven',
  ]);
});

it.each([
  ACCESS,
  { ...ACCESS, kind: 'calibration', rang: true, heldMs: 60_000 },
  { ...IDENTITY, kind: 'event', event: 'alarm', code: 'a field of its own' },
])('reads a record of kind $kind whole', (record) => {
  expect(recordSchema.parse(record)).toEqual(record);
});

it('refuses a calibration call that does not say whether it rang, and an event with no identity', () => {
  expect(recordSchema.safeParse({ ...ACCESS, kind: 'calibration' }).success).toBe(false);
  expect(recordSchema.safeParse({ kind: 'event', event: 'start' }).success).toBe(false);
});

it.each([
  ['v', [1], [2]],
  ['kind', ['access'], ['sms']],
  ['unit', ['x', text(64)], ['', text(65)]],
  ['stream', ['x', text(64)], ['', text(65), '../a', 'a/']],
  ['seq', [1], [0, 1.5]],
  ['time', ['2027-06-15T09:12:45+02:00'], ['2027-06-15T09:12:45', '15/06/2027']],
  ['operator', ['x', text(64)], ['', text(65)]],
  ['imei', ['x', text(64)], ['', text(65)]],
  ['lat', [-90, 90], [-90.1, 90.1, null]],
  ['lon', [-180, 180], [-180.1, 180.1, null]],
  ['speedKmh', [0], [-1]],
  ['odometerM', [0, null], [-1]],
  ['outcome', ['success', 'failure', 'void'], ['busy']],
  ['reason', ['that of a newer unit'], ['', text(65)]],
  ['setupMs', [0, null], [-1]],
  ['rat', ['gsm', 'umts', 'lte', null], ['wifi']],
  ['plmn', [null], [20801, text(17)]],
  ['levelDbm', [-160, 0, null], [-161, 27]],
  ['accessMinDbm', [-160, 0, null], [-161, 8]],
])('%s may be %j and not %j', (field, good, bad) => {
  const isRead = (value: unknown) => recordSchema.safeParse({ ...ACCESS, [field]: value }).success;
  expect([...good, ...bad].filter(isRead)).toEqual(good);
});

it("a unit's name is safe in a topic and in a path", () => {
  const good = ['a', '7', 'Van_1.b-2', text(64)];
  const bad = ['', '.van', '-van', 'van/1', 'van+', 'van#', 'van 1', text(65)];
  expect([...good, ...bad].filter((name) => unitIdSchema.safeParse(name).success)).toEqual(good);
});
