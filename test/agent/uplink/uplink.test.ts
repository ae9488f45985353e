import { describe, expect, it } from 'vitest';
import { statusSchema } from '../../../agent/messages/status.ts';
import { Refusal, TooLarge } from '../../../agent/uplink/transport.ts';
import { recordsOf } from '../../../scripts/soak/office.ts';
import { HOUR, MINUTE, SECOND, started, UPLINK, virtualUnit } from '../../support/virtual-unit.ts';

const identities = (unit) =>
  unit.batches().flatMap(({ records }) => records.map(({ stream, seq }) => `${stream}/${seq}`));
const repeats = (unit) => identities(unit).length - new Set(identities(unit)).size;

/** A unit whose earlier runs left it a backlog of events. */
async function withBacklog(counts: number[], options = {}) {
  const unit = virtualUnit({ at: '2027-06-15T20:00:00Z', ...options });
  unit.office.link = 'down';
  for (const count of counts) {
    await unit.start();
    for (let n = 0; n < count; n++) await unit.clock.finish(unit.rig.unit!.journal.event('test'));
    unit.rig.cutPower();
  }
  unit.office.link = 'up';
  return unit;
}

describe('delivery', () => {
  it('sends each record once, a batch a minute, and counts it delivered on the ack', async () => {
    const unit = await started();
    await unit.run(10 * MINUTE + 5 * SECOND);
    expect(unit.batches()).toHaveLength(11);
    expect(repeats(unit)).toBe(0);
    expect(unit.status().backlog).toBeLessThanOrEqual(1);
    expect(unit.messages.find(({ channel }) => channel === 'records')!.payload.subarray(0, 2)).toEqual(
      Buffer.from([0x1f, 0x8b]),
    );
  });

  it('sends a backlog as consecutive records of one stream, 500 at most, without waiting for acks', async () => {
    const unit = await withBacklog([1_100, 30], { settings: { compress: false } });
    unit.office.backend = 'loses-acks';
    await unit.start();
    await unit.run(10 * SECOND);
    const sizes = unit.batches().map(({ records }) => records.length);
    expect(sizes.slice(0, 2)).toEqual([500, 500]);
    expect(unit.batches().map(({ records }) => new Set(records.map(({ stream }) => stream)).size)).toEqual([
      1, 1, 1, 1, 1,
    ]);
    expect(unit.office.conflicts).toEqual([]);
    expect(unit.messages.find(({ channel }) => channel === 'records')!.payload.toString()).toMatch(
      /^\{"v":1,"unit":"van-07",/,
    );
    expect(unit.status().backlog).toBe(unit.rig.stored().length);
  });

  it('probes a silent backend with another batch each time, ever less often, and sends the rest on an ack', async () => {
    const unit = await withBacklog([2_000]);
    unit.office.backend = 'deaf';
    await unit.start();
    await unit.run(20 * SECOND);
    const first = unit.batches().length;
    await unit.run(3 * HOUR);
    const probes = unit
      .batches()
      .slice(first)
      .filter(({ records }) => records.length === 500);
    expect(probes.slice(0, 4).map(({ records }) => records[0]!.seq)).toEqual([1, 501, 1_001, 1_501]);
    expect(unit.batches().length - first).toBeLessThan(16);
    expect(unit.alarms()).toEqual(['backend-silent']);

    unit.office.backend = 'up';
    await unit.until(() => unit.office.records.size > 0, 31 * MINUTE);
    await unit.run(70 * SECOND);
    expect(unit.status()).toMatchObject({ backlog: 0, alarms: [] });
  });

  it('does not resend a whole backlog to a silent backend at each restart', async () => {
    const unit = await withBacklog([2_000]);
    unit.office.backend = 'deaf';
    for (let life = 0; life < 2; life++) {
      await unit.start();
      await unit.run(20 * SECOND);
      await unit.stop();
    }
    expect(repeats(unit)).toSatisfy((count) => count >= 500 && count < 510);
  });

  it('lets no batch block the others, and retries one that is never acknowledged less and less', async () => {
    const unit = await withBacklog([1_500], { at: '2027-06-15T06:00:00Z' });
    unit.office.refuses = (records) => records.some(({ seq }) => seq === 700);
    await unit.start();
    await unit.run(2 * HOUR);
    expect(unit.status().backlog).toSatisfy((backlog) => backlog >= 500 && backlog < 506);
    expect(repeats(unit) / 500).toBeLessThan(12);
  });

  it('believes no ack for what it has not sent, and survives malformed ones', async () => {
    const unit = await started({ settings: { flush_seconds: 3_600 } });
    await unit.next(5);
    const { backlog, stream } = unit.status();
    for (const ack of [
      { stream, from: 1, to: 1e9 },
      { stream: 'other', from: 1, to: 9 },
      { stream, from: 9, to: 2 },
      'null',
      '{',
      '',
    ])
      unit.office.send('ack', ack);
    await unit.run(SECOND);
    expect(unit.status().backlog).toBe(backlog);
    expect(backlog).toBeGreaterThanOrEqual(5);
  });

  it('takes the PUBACK for delivery under confirm = "broker"', async () => {
    const unit = await started({ config: { uplink: { ...UPLINK, confirm: 'broker' } } });
    unit.office.backend = 'deaf';
    await unit.run(20 * MINUTE + 5 * SECOND);
    expect(unit.status()).toMatchObject({ backlog: expect.toSatisfy((count) => count <= 1), alarms: [] });
    expect(repeats(unit)).toBe(0);
  });

  it('sends its backlog under its new name once renamed', async () => {
    const unit = await withBacklog([3]);
    unit.rig.config = { ...unit.rig.config, id: 'van-08' };
    await unit.start();
    await unit.run(5 * SECOND);
    expect(new Set([...unit.office.records.values()].map((record) => record.unit))).toEqual(new Set(['van-08']));
  });

  it.each([
    ['turns read-only', (card) => (card.isReadOnly = true)],
    ['is full each time that the store reopens', (card) => (card.foreignBytes = Infinity)],
  ])('delivers the backlog of a card that %s under a running agent', async (_, spoil) => {
    const unit = await started();
    unit.office.cutLink();
    await unit.run(5 * MINUTE);
    spoil(unit.rig.card);
    await unit.run(MINUTE);
    unit.office.link = 'up';
    await unit.run(MINUTE);
    expect([...unit.office.records.values()]).toEqual(unit.rig.stored());
    expect(unit.status()).toMatchObject({ state: 'waiting', backlog: 0, alarms: [{ code: 'disk' }] });
  });

  it.each(['down', 'half-open'])('measures at full pace while the link is %s, and catches up', async (link) => {
    const unit = await started();
    await unit.run(MINUTE);
    if (link === 'down') unit.office.cutLink();
    else unit.office.link = 'half-open';
    await unit.run(30 * MINUTE);
    expect(unit.dials.length).toBeGreaterThanOrEqual(123);
    expect(unit.status().uplink.state).toBe('connecting');
    unit.office.link = 'up';
    await unit.run(2 * MINUTE);
    expect(unit.status().backlog).toBeLessThanOrEqual(4);
  });
});

describe('a broker with a limit on the size of a message', () => {
  const LIMIT_BYTES = 6_000;
  const plain = { at: '2027-06-15T06:00:00Z', settings: { compress: false } };

  it.each([
    ['states it', () => new TooLarge('too large', LIMIT_BYTES), 1],
    ['refuses what is over it', () => new TooLarge('too large', null), 1],
    ['hangs up on what is over it', () => 'hang-up', 6],
    ['drops what is over it without a word', () => 'drop', 45],
  ])('that %s gets the whole backlog in smaller messages', async (_, verdict, minutes) => {
    const unit = await withBacklog([600], plain);
    unit.office.screens = ({ payload }) => (payload.length > LIMIT_BYTES ? verdict() : null);
    const backlog = unit.rig.stored();
    await unit.start();
    await unit.run(minutes * MINUTE);
    expect(backlog.filter(({ stream, seq }) => !unit.office.records.has(`${stream}/${seq}`))).toEqual([]);
    expect(unit.office.conflicts).toEqual([]);
    expect(unit.alarms()).toEqual([]);
    // They are not split much further than they need be.
    expect(Math.max(...unit.batches().map(({ records }) => records.length))).toBeGreaterThan(15);
  });

  it.each([
    ['too large', () => new TooLarge('the broker takes no such message', null), 'takes no such message'],
    ['refused', () => new Refusal('the broker refuses it'), 'refuses it'],
    ['hung up on', () => 'hang-up', 'the link is lost each time'],
  ])('lets the others past a record that is %s, with an alarm until it goes', async (_, verdict, cause) => {
    const unit = await started(plain);
    await unit.run(2 * MINUTE + SECOND);
    let tries = 0;
    unit.office.screens = ({ channel, payload }) =>
      channel === 'records' && recordsOf(payload).some(({ event }) => event === 'large') ? (tries++, verdict()) : null;
    await unit.clock.finish(unit.rig.unit!.journal.event('large', { text: 'x'.repeat(LIMIT_BYTES) }));
    await unit.run(HOUR + 5 * SECOND);
    expect(unit.status()).toMatchObject({
      backlog: expect.toSatisfy((records) => records >= 1 && records <= 9),
      alarms: [{ code: 'broker-refuses', message: expect.stringContaining(cause) }],
      uplink: { reason: expect.stringContaining(cause) },
    });
    expect(tries).toBeLessThan(30);

    unit.office.screens = () => null;
    await unit.run(32 * MINUTE);
    expect(unit.status()).toMatchObject({ alarms: [], uplink: { reason: 'connected' } });
    expect([...unit.office.records.values()]).toContainEqual(unit.events('large')[0]);
  });

  it.each([
    ['refuses', () => new TooLarge('too large', null)],
    ['hangs up on', () => 'hang-up'],
  ])("that %s diagnostics gets the command's state without them, and the records", async (_, verdict) => {
    const unit = await started({ parts: { recentLog: () => ['x'.repeat(LIMIT_BYTES)] } });
    unit.office.screens = ({ payload }) => (payload.length > LIMIT_BYTES ? verdict() : null);
    await unit.next();
    unit.office.send('command', { id: 'a', name: 'diagnostics', expires: '2027-06-16T00:00:00Z' });
    await unit.run(3 * MINUTE);
    expect(unit.json('reply').at(-1)).toEqual({
      id: 'a',
      state: 'successful',
      result: { omitted: expect.any(String) },
    });
    expect(unit.status().backlog).toBeLessThanOrEqual(4);
  });
});

it('sends a valid status each minute while measuring, less often otherwise, and at once on an alarm', async () => {
  const unit = await started({ at: '2027-06-15T09:50:00Z' });
  await unit.run(10 * MINUTE);
  expect(unit.json('status').length).toSatisfy((count) => count >= 10 && count <= 14);
  await unit.run(MINUTE);
  const before = unit.json('status').length;
  await unit.run(HOUR);
  expect(unit.json('status').length - before).toSatisfy((count) => count >= 5 && count <= 6);
  unit.modem.unplug();
  await unit.run(12 * SECOND);
  expect(
    unit
      .json('status')
      .map((status) => statusSchema.parse(status))
      .at(-1)!.alarms,
  ).toMatchObject([{ code: 'modem' }]);
});
