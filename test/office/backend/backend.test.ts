import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { storedLines, testBackend } from '../../support/backend.ts';
import { startMosquitto } from '../../support/mosquitto.ts';
import { freePort, scratch, until } from '../../support/process.ts';
import { connectUnit } from '../../support/scripted-unit.ts';
import { lacks } from '../../support/tools.ts';
import { access, batch, calls, event, modem, range, status, STREAM, TEN } from '../../support/unit-messages.ts';

const MINUTE = 60_000;

async function backendWithUnit() {
  const backend = await testBackend();
  const unit = await connectUnit(backend.brokerUrl);
  await unit.send('status', status());
  await backend.shows('units/van-07', { state: 'measuring' });
  const order = async (name: string, more = {}) =>
    (await backend.post('commands', { units: ['van-07'], name, ...more })).commands[0].id;
  return { backend, unit, order };
}

describe('on the embedded broker', () => {
  test('what is acknowledged can be read at once, and a stopped backend leaves one whole file', async () => {
    const backend = await testBackend({ listen: null });
    const unit = await connectUnit(backend.brokerUrl);
    await unit.send('records', batch(calls(1, 40)));
    expect(await unit.acked(40)).toEqual({ stream: STREAM, from: 1, to: 40 });
    expect(await storedLines(backend.db)).toEqual(calls(1, 40).map((record) => JSON.stringify(record)));
    expect(backend.pageUrl).toBeNull();

    await backend.stop();
    const copy = join(scratch(), 'copy.db');
    copyFileSync(backend.db, copy);
    expect(await storedLines(copy)).toHaveLength(40);
  });

  test('junk raises an alarm, can be read back, and does not stop the ingest', async () => {
    const { backend, unit } = await backendWithUnit();
    const cut = batch(calls(1, 40)).subarray(0, 200);
    await unit.send('records', cut);
    await unit.send('records', batch([access(41), '{oops', access(43)]));
    await unit.send('records', batch([access(41, { outcome: 'failure' })]));
    await until('both acks', () => unit.acks.length === 2);
    expect(unit.acks.map(({ from, to }) => [from, to])).toEqual([
      [41, 43],
      [41, 41],
    ]);

    const { attention, alarms, setAside } = await backend.get('units/van-07');
    expect(attention).toBe('act');
    expect(alarms.map(({ code }) => code)).toEqual(['conflict', 'bad-payload', 'bad-record']);
    const { id } = setAside.find(({ kind }) => kind === 'payload');
    const kept = await fetch(`${backend.pageUrl}api/v1/set-aside/${id}`);
    expect(Buffer.from(await kept.arrayBuffer())).toEqual(cut);

    expect(await backend.post('units/van-07/dismiss')).toEqual({ status: 200, dismissed: 3 });
    expect(await backend.get('units/van-07')).toMatchObject({ attention: 'none', alarms: [], setAside: { length: 3 } });
  });

  test('units that need attention come first, and a retired one leaves the list until it is heard', async () => {
    const backend = await testBackend();
    const units = {};
    const alarms = [{ code: 'sim', message: 'No SIM.', since: new Date(TEN).toISOString() }];
    const fields = { 'van-2': {}, 'van-10': {}, 'van-11': { state: 'paused' }, 'van-12': { alarms } };
    for (const [unit, more] of Object.entries(fields)) {
      units[unit] = await connectUnit(backend.brokerUrl, unit);
      await units[unit].send('status', status({ unit, ...more }));
      await backend.shows(`units/${unit}`, { backlog: 3 });
    }
    const listed = async () => (await backend.get('units')).units.map(({ unit }) => unit);
    expect(await listed()).toEqual(['van-12', 'van-11', 'van-2', 'van-10']);

    await backend.post('units/van-2/retire');
    expect(await listed()).not.toContain('van-2');
    backend.clock.nowMs += 1000;
    await units['van-2'].send('status', status({ unit: 'van-2', time: null }));
    await until('van-2 to be back', async () => (await listed()).includes('van-2'));
  });

  test("yesterday's counts are not today's", async () => {
    const { backend } = await backendWithUnit();
    expect((await backend.get('units/van-07')).today).toMatchObject({ success: 412 });
    backend.clock.nowMs = Date.parse('2027-06-15T22:01:00Z');
    expect((await backend.get('units/van-07')).today).toBeNull();
  });

  test('the points are the calls that count, and the cursor gives only the new ones', async () => {
    const { backend, unit } = await backendWithUnit();
    const others = [
      access(3, { outcome: 'void', reason: 'busy' }),
      access(4, { kind: 'calibration', rang: true }),
      event(5),
    ];
    await unit.send('records', batch([access(1), access(2, { outcome: 'failure', reason: 'timeout' }), ...others]));
    await unit.acked(5);
    const { cursor, points } = await backend.get('points');
    expect(points.map(({ outcome }) => outcome)).toEqual(['success', 'failure']);
    await unit.send('records', batch([access(6, { lat: 45 })]));
    await unit.acked(6);
    expect((await backend.get(`points?unit=van-07&after=${cursor}`)).points).toMatchObject([{ lat: 45 }]);
  });

  test.each([0, 5])('the cursor gives all of 300 new calls, 100 at a time, after %i old ones', async (old) => {
    const { backend, unit } = await backendWithUnit();
    if (old > 0) await Promise.all([unit.send('records', batch(calls(1, old))), unit.acked(old)]);
    let { cursor } = await backend.get('points');
    const voids = calls(1, 150, { stream: 'void', outcome: 'void', reason: 'busy' });
    await unit.send('records', batch([...voids, ...calls(old + 1, old + 300)]));
    await unit.acked(old + 300);
    const pages = [];
    while (pages.length < 4) {
      pages.push(await backend.get(`points?after=${cursor}&limit=100`));
      cursor = pages.at(-1).cursor;
    }
    expect(pages.map(({ points, more }) => `${points.length} ${more}`)).toEqual([
      '100 true',
      '100 true',
      '100 false',
      '0 false',
    ]);
    expect(pages.flatMap(({ points }) => points.map(({ time }) => time))).toEqual(
      range(old + 1, old + 300).map((seq) => access(seq).time),
    );
  });
});

describe('commands', () => {
  test('one goes from waiting to executing to its result', async () => {
    const { backend, unit, order } = await backendWithUnit();
    const id = await order('diagnostics', { expiresInS: 600 });
    expect(await unit.command()).toEqual({ id, name: 'diagnostics', args: {}, expires: '2027-06-15T08:10:00.000Z' });
    expect((await backend.get('units/van-07')).pending).toEqual(['diagnostics']);
    await unit.send('reply', { id, state: 'executing' });
    await backend.shows(`commands/${id}`, { state: 'executing' });
    await unit.send('reply', { id, state: 'successful', result: { log: ['started'] } });
    await backend.shows(`commands/${id}`, { state: 'successful', result: { log: ['started'] } });
    expect((await backend.get('units/van-07')).pending).toEqual([]);
  });

  test('they wait for a unit that is out of coverage, across a restart that empties the broker', async () => {
    const { backend, unit, order } = await backendWithUnit();
    await unit.send('status', status({ modems: [modem({ service: 'none', levelDbm: null })], backlog: 9 }));
    await backend.shows('units/van-07', { backlog: 9 });
    unit.vanish();
    await backend.shows('units/van-07', { presence: 'lost', state: 'out-of-coverage', attention: 'none' });
    const ids = [await order('pause'), await order('resume')];
    await backend.stop();

    const again = await testBackend({ db: backend.db });
    again.clock.nowMs = TEN + 20 * MINUTE;
    const back = await connectUnit(again.brokerUrl);
    await back.command(2);
    expect(back.commands.slice(0, 2).map(({ id }) => id)).toEqual(ids);
  });

  test('one that expires unanswered fails, and the event record of its late success corrects that', async () => {
    const { backend, unit, order } = await backendWithUnit();
    const id = await order('pause', { expiresInS: 60 });
    backend.clock.nowMs += 2 * MINUTE;
    await backend.shows(`commands/${id}`, { state: 'failed', reason: 'It expired with no answer from the unit.' });
    await unit.send('records', batch([event(1, { event: 'command', id, name: 'pause', state: 'successful' })]));
    await backend.shows(`commands/${id}`, { state: 'successful', reason: null });
    expect((await backend.get('units/van-07')).events).toMatchObject([
      { time: null, text: 'command pause successful' },
    ]);
  });

  test('a faulty order is refused with its cause, and nothing is sent', async () => {
    const { backend } = await backendWithUnit();
    for (const [order, error] of [
      [{ name: 'pose' }, '"pose" is not a command. Did you mean "pause"?'],
      [{ name: 'toString' }, 'is not a command'],
      [{ name: 'pause', units: ['van-07', 'van-7'] }, 'no unit "van-7" is known. Did you mean "van-07"?'],
      [{ name: 'pause', units: undefined }, 'units: give a list of unit ids, or "all".'],
      [{ name: 'pause', args: { at: 'ATD112;' } }, 'pause has no argument "at". It takes none.'],
      [{ name: 'configure', args: { ring_number: '+33199001234' } }, 'configure has no argument "ring_number"'],
      [{ name: 'configure', args: { windows: ['18:00-08:00'] } }, 'windows.0: is not a span within one day'],
      [{ name: 'configure' }, 'configure needs a setting'],
      [{ name: 'resend', args: { since: '15/06/2027' } }, 'a date such as 2027-06-15'],
      [{ name: 'pause', expiresInS: 1e12 }, '30 days at most'],
    ]) {
      const answer = await backend.post('commands', { units: ['van-07'], ...order });
      expect(answer).toMatchObject({ status: 400, error: expect.stringContaining(error) });
    }
    expect(await backend.get('commands')).toEqual({ commands: [] });
  });

  test("a unit's queue has a limit", async () => {
    const { backend, order } = await backendWithUnit();
    for (let count = 0; count < 20; count++) await order('diagnostics');
    expect((await backend.post('commands', { units: 'all', name: 'pause' })).error).toMatch(
      'van-07 has 20 commands waiting',
    );
  });
});

describe.skipIf(lacks('mosquitto'))('on Mosquitto', () => {
  test('after an hour down, it takes what the broker kept and says that the van went silent at 9', async () => {
    const broker = { url: (await startMosquitto()).url };
    const first = await testBackend({ broker });
    await first.stop();
    const unit = await connectUnit(broker.url);
    await unit.send('records', batch(calls(1, 2)));
    await unit.send('status', status({ time: '2027-06-15T07:00:40Z' }));
    unit.vanish();

    const backend = await testBackend({ broker, db: first.db });
    const view = await backend.shows('units/van-07', { presence: 'lost', backlog: 3 });
    expect(view).toMatchObject({ state: 'silent', attention: 'act', lastContact: '2027-06-15T07:00:40.000Z' });
    expect(view.reason).toMatch('Not heard since 09:00');
    expect(await storedLines(backend.db)).toHaveLength(2);
  });

  test('it says that the broker is away, and subscribes whenever it is back', async () => {
    const port = await freePort();
    const backend = await testBackend({ broker: { url: `mqtt://office:secret@127.0.0.1:${port}` } });
    const health = async () => (await fetch(`${backend.pageUrl}healthz`)).status;
    expect(backend.brokerUrl).toBe(`mqtt://office@127.0.0.1:${port}`);
    expect(await health()).toBe(503);
    expect((await backend.get('units')).faults).toEqual([expect.stringContaining('ECONNREFUSED')]);

    for (const seq of [1, 2]) {
      const broker = await startMosquitto({ port });
      await until('the subscription', async () => (await health()) === 200);
      const unit = await connectUnit(broker.url);
      await unit.send('records', batch([access(seq)]));
      await unit.acked(seq);
      await broker.stop('SIGKILL');
      await until('the loss to be seen', async () => (await health()) === 503);
    }
  });

  test('the backends of two databases each get every record', async () => {
    const broker = { url: (await startMosquitto()).url };
    const backends = [await testBackend({ broker }), await testBackend({ broker })];
    const unit = await connectUnit(broker.url);
    await unit.send('records', batch(calls(1, 5)));
    await until('an ack from each', () => unit.acks.length === 2);
    for (const { db } of backends) expect(await storedLines(db)).toHaveLength(5);
  });
});
