import { describe, expect, it } from 'vitest';
import { statusSchema } from '../../../agent/messages/status.ts';
import { recordKey } from '../../../agent/store/entry.ts';
import { TooLarge } from '../../../agent/uplink/transport.ts';
import { HOUR, MINUTE, SECOND, UPLINK, virtualUnit } from '../../support/virtual-unit.ts';

const DAY = 24 * HOUR;
const identity = ({ stream, seq }) => `${stream}/${seq}`;

function van(options = {}) {
  const unit = virtualUnit(options);
  return {
    ...unit,
    async drive(forMs: number, thenOffMs = 0) {
      await unit.start();
      await unit.run(forMs);
      await unit.stop();
      await unit.run(thenOffMs);
    },
    /** What the office lacks, of all that was stored before the last minute. */
    lacking: (stored = unit.rig.stored().slice(0, -5)) =>
      stored.map(identity).filter((name) => !unit.office.records.has(name)),
    sent: () => unit.batches().flatMap(({ records }) => records.map(identity)),
    questions: () => unit.json('status').flatMap((status) => statusSchema.parse(status).compare ?? []),
  };
}

describe('after a restore of the backend, with nobody asking', () => {
  it('a van that was off for a week sends the tail and the whole streams that are missing, and no more', async () => {
    const unit = van();
    await unit.drive(3 * MINUTE);
    await unit.start();
    await unit.run(3 * MINUTE);
    const backup = unit.office.backUp();
    await unit.run(3 * MINUTE);
    await unit.stop();
    await unit.drive(2 * MINUTE);
    await unit.drive(2 * MINUTE, 7 * DAY);
    unit.office.restore(backup);
    const lost = unit.lacking(unit.rig.stored());
    const [before, sent] = [new Set(unit.sent()), unit.sent().length];

    await unit.start();
    await unit.run(20 * SECOND);
    expect(new Set(lost.map((name) => name.split('/')[0])).size).toBe(3);
    const again = unit
      .sent()
      .slice(sent)
      .filter((name) => before.has(name));
    expect(new Set(again)).toEqual(new Set(lost));
    expect(unit.lacking()).toEqual([]);
  });

  it('a van that stays connected fills the hole within eleven minutes, each time', async () => {
    const unit = van();
    await unit.drive(3 * MINUTE);
    await unit.start();
    for (let time = 0; time < 3; time++) {
      await unit.run(5 * MINUTE);
      unit.office.restore();
      await unit.run(11 * MINUTE);
      expect(unit.lacking()).toEqual([]);
    }
  });

  it('so does one whose backlog of earlier streams was acknowledged after its first question', async () => {
    const unit = van({ at: '2027-06-15T20:00:00Z' });
    await unit.drive(MINUTE);
    unit.office.cutLink();
    await unit.drive(MINUTE);
    unit.office.link = 'up';
    const [, backlog] = new Set(unit.rig.stored().map(({ stream }) => stream));
    await unit.start();
    await unit.run(30 * SECOND);
    for (const name of unit.office.records.keys()) if (name.startsWith(`${backlog}/`)) unit.office.records.delete(name);
    await unit.run(11 * MINUTE);
    expect(unit.lacking(unit.rig.stored())).toEqual([]);
  });

  it('so does one that is resting, with no record to send', async () => {
    const unit = van({ at: '2027-06-15T20:00:00Z' });
    await unit.start();
    await unit.run(HOUR);
    unit.office.restore();
    await unit.run(11 * MINUTE);
    expect(unit.lacking(unit.rig.stored())).toEqual([]);
  });

  it('the records that were compared before come back too, though newer ones hide the loss', async () => {
    const unit = van();
    for (let run = 0; run < 30; run++) await unit.drive(2 * SECOND);
    const backup = unit.office.backUp();
    for (let run = 0; run < 3; run++) await unit.drive(2 * SECOND);
    unit.office.restore(backup);
    unit.office.compares = false;
    for (let run = 0; run < 20; run++) await unit.drive(2 * SECOND);
    unit.office.compares = true;
    await unit.drive(MINUTE);
    expect(unit.lacking()).toEqual([]);
  });

  it('more streams than one question holds come back, through a power cut and a broker with a limit', async () => {
    const unit = van({ at: '2027-06-15T20:00:00Z' });
    for (let run = 0; run < 230; run++) await unit.drive(2 * SECOND);
    unit.office.restore();
    unit.office.screens = ({ payload }) => (payload.length > 3_000 ? new TooLarge('too large', null) : null);
    await unit.start();
    await unit.run(3 * SECOND);
    unit.rig.cutPower();
    expect(unit.lacking().length).toBeGreaterThan(300);
    await unit.drive(10 * MINUTE);
    expect(unit.lacking()).toEqual([]);
  });

  it('what the unit has pruned is reported once, by the day', async () => {
    const unit = van();
    await unit.drive(2 * MINUTE, DAY);
    await unit.drive(2 * MINUTE, DAY);
    await unit.start();
    unit.rig.card.foreignBytes = unit.rig.card.freeBytes - 1_000_000;
    await unit.run(61 * SECOND);
    unit.rig.card.foreignBytes = 0;
    await unit.stop();
    unit.office.restore();
    await unit.drive(30 * MINUTE);
    await unit.drive(MINUTE);

    const pruned = unit.rig.stored().filter((_, at) => unit.rig.card.pruned.has(at + 1));
    // Those of the third day had no seal yet.
    expect(new Set(pruned.map(({ time }) => time.slice(0, 10))).size).toBe(2);
    expect(unit.office.gone).toEqual(new Map(pruned.map((record) => [identity(record), record.time.slice(0, 10)])));
    expect(unit.lacking()).toEqual(pruned.map(identity));
    expect(unit.events('gone')).toHaveLength(1);
  });
});

it('reports a record that was pruned just as it was asked for', async () => {
  const unit = van({ at: '2027-06-15T20:00:00Z' });
  await unit.start();
  await unit.run(2 * MINUTE);
  const { store, journal } = unit.rig.unit!;
  unit.office.restore();
  unit.office.send('ack', { stream: 'acked', from: 1, to: 1, missing: [[journal.stream, 1, 1]] });
  // The answer takes 60 ms, and so comes while the deletion is being synced.
  await unit.run(58);
  await unit.clock.finish(store.prune([1, 1]));
  await unit.run(15 * MINUTE);
  expect([...unit.office.gone.keys()]).toEqual([`${journal.stream}/1`]);
});

it('reports a whole stream that the card lost before it was ever sent', async () => {
  const unit = van();
  unit.office.cutLink();
  await unit.drive(2 * MINUTE);
  const lost = unit.rig.stored().length;
  await unit.drive(MINUTE);
  // A store of release 0.1.0 has no catalogue.
  const keys = ['catalogue0', ...Array.from({ length: lost }, (_, at) => recordKey(at + 1))];
  await unit.rig.card.disk.database.write(
    keys.map((key) => [key, null]),
    true,
  );
  await unit.drive(MINUTE);
  unit.office.link = 'up';
  await unit.drive(15 * MINUTE);
  await unit.drive(MINUTE);
  expect([...unit.office.gone.values()]).toEqual(Array(lost).fill(null));
  expect(unit.events('gone')).toHaveLength(1);
});

it('finds a hole in an old stream by going round them', async () => {
  const unit = van({ at: '2027-06-15T20:00:00Z' });
  for (let run = 0; run < 30; run++) await unit.drive(2 * SECOND);
  unit.office.records.delete(identity(unit.rig.stored()[20]!));
  for (let run = 0; run < 5; run++) await unit.drive(10 * SECOND);
  expect(unit.lacking()).toEqual([]);
});

it('recovers what a broker dropped under confirm = "broker", if a backend answers', async () => {
  const unit = van({ config: { uplink: { ...UPLINK, confirm: 'broker' } } });
  await unit.start();
  unit.office.backend = 'deaf';
  await unit.run(5 * MINUTE);
  unit.office.backend = 'up';
  await unit.run(11 * MINUTE);
  expect(unit.lacking()).toEqual([]);
});

it('sends less and less often to a backend that acknowledges a record and never keeps it', async () => {
  const unit = van({ at: '2027-06-15T18:00:00Z' });
  await unit.start();
  const first = `${unit.status().stream}/1`;
  unit.office.onMessage = (message) => (unit.messages.push(message), unit.office.records.delete(first));
  await unit.run(8 * HOUR);
  expect(unit.sent().filter((name) => name === first).length).toSatisfy((times) => times > 3 && times < 12);
  expect(unit.questions().length).toBeLessThan(30);
});

it('ignores an answer about records that it never had or never sent', async () => {
  const unit = van({ settings: { flush_seconds: 3_600 } });
  await unit.start();
  await unit.next(3);
  const { stream, backlog } = unit.status();
  const sent = unit.sent().length;
  for (const missing of [[['other', 1, 9]], [[stream, 4, 1e15]], [[stream, 3, 1]], 'all'])
    unit.office.send('ack', { stream, from: 1, to: 99, missing });
  await unit.run(SECOND);
  expect([unit.status().backlog, unit.sent().length, unit.events('gone')]).toEqual([backlog, sent, []]);
});

describe('a day of ten hours, after twenty other starts', () => {
  it.each([
    ['a backend that compares', {}, 'backend', 1_500],
    ['one that only acknowledges', { compares: false }, 'backend', 5_000],
    ['a consumer that never answers', { backend: 'deaf' }, 'broker', 1_500],
  ])('costs few bytes with %s, and no record is sent twice', async (_, office, confirm, mostBytes) => {
    const unit = van({ at: '2027-06-15T05:55:00Z', config: { uplink: { ...UPLINK, confirm } } });
    Object.assign(unit.office, office);
    // Too slow to call and too fast to calibrate, so that the day is quick to run.
    unit.van.speedKmh = 3;
    for (let run = 0; run < 20; run++) await unit.drive(2 * SECOND);
    const before = unit.json('status').length;
    await unit.drive(10 * HOUR);
    const bytes = unit
      .json('status')
      .slice(before)
      .reduce((sum, { acked, compare }) => sum + JSON.stringify({ acked, compare }).replace(/^\{\}?/, '').length, 0);
    expect(bytes).toSatisfy((count) => count > 0 && count < mostBytes);
    const today = unit.sent().filter((name) => name.startsWith(unit.json('status').at(-1).stream));
    expect(today).toEqual([...new Set(today)]);
  });
});
