import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { signAlarms } from '../../../office/backend/alarms.ts';
import { commit } from '../../../office/backend/ingest/commit.ts';
import { readMessage } from '../../../office/backend/ingest/intake.ts';
import { statusTextsOf } from '../../../office/backend/store/units.ts';
import { openDatabase } from '../../../office/database/database.ts';
import { scratch } from '../../support/process.ts';
import { message } from '../../support/unit-messages.ts';
import { MINUTE, SECOND, virtualUnit } from '../../support/virtual-unit.ts';

/** As the first release writes them. */
const released = ({ stream, from, to }) => [{ stream, from, to }];

/** The real agent before the real ingest. `backend.acks` gives what reaches the unit for each of the ingest's acks. */
async function fleet(options = {}, acks = (ack) => [ack]) {
  const unit = virtualUnit(options);
  const database = await openDatabase(join(scratch(), 'fleet.db'), 'write');
  onTestFinished(() => database.close());
  const backend = { acks, aheadMs: 0, questions: [] };
  /** Each status that the fleet page has had, and from when. */
  const shown = [];
  const take = async ({ channel, payload, atMs }) => {
    const receivedMs = Math.floor(unit.clock.utcMs()) + backend.aheadMs;
    const { owed, signs } = await commit(
      database,
      [readMessage(message(channel, payload, { receivedMs }))],
      receivedMs,
    );
    const text = (await statusTextsOf(database, ['van-07'])).get('van-07');
    if (text && text !== shown.at(-1)?.text) shown.push({ text, atMs });
    backend.questions.push(...owed.flatMap(({ question }) => question ?? []));
    const alarms = [...signs.values()].flatMap((sign) => signAlarms(sign, receivedMs).map(({ code }) => code));
    if (alarms.length > 0) unit.office.send('ack', { stream: 'alarms', from: 1, to: 1, alarms });
    for (const ack of owed.flatMap((intake) => intake.acks).flatMap(backend.acks)) unit.office.send('ack', ack);
  };
  unit.office.backend = 'deaf';
  unit.office.onMessage = (sent) => (unit.messages.push(sent), void unit.clock.hold(take(sent)));
  await unit.start();
  await unit.run(3 * MINUTE);
  const timesOf = (channel) => unit.messages.filter((sent) => sent.channel === channel).map(({ atMs }) => atMs);
  return {
    ...unit,
    backend,
    database,
    shown,
    /** Runs on, and gives the moments since at which a status came in a message and at which the page had a new one. */
    async watch(forMs: number) {
      const fromMs = unit.clock.monotonicMs();
      await unit.run(forMs);
      const since = (times) => times.map((atMs) => atMs - fromMs).filter((ms) => ms > 0);
      return { messages: since(timesOf('status')), updates: since(shown.map(({ atMs }) => atMs)) };
    },
  };
}

const gaps = (times: number[]) => times.slice(1).map((atMs, at) => atMs - times[at]);
/** The unit looks every 5 seconds whether a status is due. */
const LONGEST_GAP = MINUTE + 5 * SECOND;

it("keeps the page as fresh as messages do, with the unit's own status to the letter, for half the bytes", async () => {
  const drive = async (acks?) => {
    const unit = await fleet({}, acks);
    const [statuses, before] = [vi.spyOn(unit.rig.unit, 'status'), unit.shown.length];
    const agesMs = [];
    unit.messages.length = 0;
    for (let second = 0; second < 12 * 60; second += 2) {
      unit.van.speedKmh = second > 120 && second < 300 ? 0 : 50;
      await unit.run(2 * SECOND);
      agesMs.push(unit.clock.utcMs() - Date.parse(JSON.parse(unit.shown.at(-1).text).time));
    }
    const told = statuses.mock.results.map(({ value }) => JSON.stringify(value));
    for (const { text } of unit.shown.slice(before)) {
      const { acked, compare, ...status } = JSON.parse(text);
      expect(told).toContain(JSON.stringify(status));
    }
    return {
      meanAgeMs: agesMs.reduce((sum, ms) => sum + ms) / agesMs.length,
      worstAgeMs: Math.max(...agesMs),
      bytes: unit.messages.reduce((sum, { payload }) => sum + payload.length, 0),
      ackedClaims: unit.backend.questions.filter(({ id }) => id === 'acked').length,
    };
  };
  const [carried, plain] = [await drive(), await drive(released)];
  expect(carried.meanAgeMs).toBeLessThanOrEqual(plain.meanAgeMs);
  expect(carried.worstAgeMs).toBeLessThanOrEqual(plain.worstAgeMs);
  expect([carried.ackedClaims > 0, carried.ackedClaims]).toEqual([true, plain.ackedClaims]);
  expect(carried.bytes).toBeLessThan(0.6 * plain.bytes);
});

it('renews the retained status every half hour, and at once when the hours end', async () => {
  const unit = await fleet({ at: '2027-06-15T09:22:00Z' });
  const { messages } = await unit.watch(34 * MINUTE);
  expect(messages.filter((atMs) => atMs > 5 * MINUTE)).toHaveLength(1);
  await unit.run(2 * MINUTE);
  expect(unit.json('status').at(-1).state).toBe('off-hours');
});

it.each([
  ['a released backend', {}, released],
  ['a released backend that answers before a new one', {}, (ack) => [...released(ack), ack]],
  ['a released backend that answers after a new one', {}, (ack) => [ack, ...released(ack)]],
  ['a consumer that sends no acks', {}, () => []],
  ['a period that someone has set', { status_seconds: 59 }, undefined],
  ['batches that are not compressed', { compress: false }, undefined],
  ['rare batches', { flush_seconds: 120 }, undefined],
])('sends each status in a message with %s', async (_, settings, acks) => {
  const { messages, updates } = await (await fleet({ settings }, acks)).watch(4 * MINUTE);
  expect(messages.length).toBeGreaterThanOrEqual(3);
  expect(messages).toEqual(updates);
});

it.each([
  ['goes back to the release', released, 5 * SECOND],
  ['falls silent', () => [], 15 * SECOND],
])('goes back to messages within seconds when the backend %s, and to batches after it', async (_, acks, lateMs) => {
  const unit = await fleet();
  expect((await unit.watch(2 * MINUTE)).messages).toEqual([]);
  unit.backend.acks = acks;
  const { messages, updates } = await unit.watch(4 * MINUTE);
  expect(messages[0] - updates[0]).toBeLessThanOrEqual(lateMs + SECOND);
  expect(messages).toEqual(updates.slice(1));
  expect(Math.max(...gaps(messages))).toBeLessThanOrEqual(LONGEST_GAP);
  unit.backend.acks = (ack) => [ack];
  await unit.run(4 * MINUTE);
  expect((await unit.watch(2 * MINUTE)).messages).toEqual([]);
});

it('sends a message, with acked, to a backend that has lost the status before', async () => {
  const unit = await fleet();
  await unit.database.write((transaction) => transaction.run('DELETE FROM units'));
  const { messages } = await unit.watch(LONGEST_GAP + 5 * SECOND);
  expect(messages).toHaveLength(1);
  expect(unit.json('status').at(-1).acked).toBeGreaterThan(8);
});

it('keeps an alarm from the backend while statuses are carried, and clears it after', async () => {
  const unit = await fleet();
  unit.backend.aheadMs = -60 * MINUTE;
  await unit.run(2 * MINUTE);
  expect((await unit.watch(5 * MINUTE)).messages).toEqual([]);
  expect(unit.alarms()).toEqual(['clock']);
  unit.backend.aheadMs = 0;
  await unit.run(4 * MINUTE);
  expect(unit.alarms()).toEqual([]);
});

it('leaves the batches readable by gunzip', async () => {
  const unit = await fleet();
  await unit.run(2 * MINUTE);
  const input = Buffer.concat(
    unit.messages.filter(({ channel }) => channel === 'records').map(({ payload }) => payload),
  );
  const lines = execFileSync('gunzip', { input }).toString().trimEnd().split('\n');
  expect(lines.length).toBeGreaterThan(12);
  expect(lines.map((line) => JSON.parse(line))).toEqual(unit.rig.stored().slice(0, lines.length));
});
