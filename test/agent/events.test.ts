import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { EVENT_SCHEMAS } from '../../agent/messages/events.ts';
import { eventRecordSchema, recordSchema } from '../../agent/protocol/record.ts';
import { recordKey } from '../../agent/store/entry.ts';
import { publishedFaults } from '../support/asyncapi.ts';
import { ROOT } from '../support/tools.ts';
import { HOUR, MINUTE, started } from '../support/virtual-unit.ts';

const faults = publishedFaults();
const ENVELOPE = { v: 1, unit: 'van-07', stream: 'a', seq: 1, kind: 'event' };

/** Two bad days of the real agent: a scrambled record, commands, a full card, and a backend that loses everything. */
async function eventsOfTwoBadDays() {
  const unit = await started();
  const { card } = unit.rig;
  await unit.run(2 * MINUTE);
  unit.rig.cutPower();
  await card.disk.database.open();
  await card.disk.database.write([[recordKey(5), 'scrambled']], true);
  await unit.start();
  await unit.run(MINUTE);
  for (const name of ['restart-modem', 'no-such-command']) {
    unit.office.send('command', { id: name, name, expires: '2027-06-16T00:00:00Z' });
    await unit.run(MINUTE);
  }
  await unit.stop();
  await unit.run(24 * HOUR);

  await unit.start();
  await unit.run(30 * MINUTE);
  card.foreignBytes = card.freeBytes - 1_000_000;
  await unit.run(2 * MINUTE);
  card.foreignBytes = 0;
  await unit.stop();
  unit.office.restore();
  await unit.start();
  await unit.run(5 * MINUTE);
  await unit.stop();
  return unit.batches().flatMap(({ records }) => records.filter(({ kind }) => kind === 'event'));
}

test("the real agent's events fit the document, which names all their fields", async () => {
  const events = await eventsOfTwoBadDays();
  // The doctor's is not the agent's, and has no field.
  expect(new Set([...events.map(({ event }) => event), 'doctor'])).toEqual(new Set(Object.keys(EVENT_SCHEMAS)));
  for (const record of events) {
    expect(faults('records', record), JSON.stringify(record)).toBeNull();
    const named = Object.keys({ ...eventRecordSchema.shape, ...EVENT_SCHEMAS[record.event].shape });
    expect(named, record.event).toEqual(expect.arrayContaining(Object.keys(record)));
  }
});

test('so do the records of release 0.1.0', () => {
  const lines = readFileSync(join(ROOT, 'test/fixtures/records-v1.jsonl'), 'utf8').trimEnd().split('\n');
  const pruned = { ...ENVELOPE, event: 'pruned', records: 3, cause: 'age' };
  for (const record of [...lines.map((line) => JSON.parse(line)), pruned]) expect(faults('records', record)).toBeNull();
});

test('the document refuses an event with a wrong field, and a reader still keeps it', () => {
  const wrong = { ...ENVELOPE, event: 'stop', reason: 3 };
  expect(faults('records', wrong)).toMatch('reason must be string');
  expect(recordSchema.parse(wrong)).toEqual(wrong);
});

test('both take an event or a field that they do not know', () => {
  for (const fields of [{ event: 'future' }, { event: 'stop', reason: 'the ignition', future: true }]) {
    const record = { ...ENVELOPE, ...fields };
    expect([faults('records', record), recordSchema.parse(record)]).toEqual([null, record]);
  }
});
