import { describe, expect, test } from 'vitest';
import { NO_SIGNS, withSighting } from '../../../office/backend/signs.ts';
import { testBackend } from '../../support/backend.ts';
import { cli, until } from '../../support/process.ts';
import { connectUnit } from '../../support/scripted-unit.ts';
import { status, TEN } from '../../support/unit-messages.ts';

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;
const iso = (ms: number) => new Date(ms).toISOString();
const codesOf = (view) => view.alarms.map(({ code }) => code);

describe('two units under one id', () => {
  /** Each status is "stream, minutes of uptime, minute of the day". */
  const isTwin = (statuses: string[], hasTime = true) =>
    statuses.reduce((signs, text) => {
      const [stream, uptime, minute] = text.split(' ');
      const ownMs = hasTime ? TEN + Number(minute) * MINUTE : null;
      return withSighting(signs, {
        stream,
        uptimeS: 60 * Number(uptime),
        ownMs,
        receivedMs: TEN + 30 * MINUTE,
        retained: false,
      });
    }, NO_SIGNS).twin !== null;

  test.each([
    ['two runs that take turns', ['a 5 0', 'b 9 0', 'a 6 1'], true],
    ['three that do', ['a 5 0', 'b 9 0', 'c 2 0', 'a 6 1'], true],
    ['restarts', ['a 5 0', 'b 1 2', 'c 1 4', 'c 2 5'], false],
    [
      'a restart that a second backend reads again',
      ['a 5 0', 'a 6 1', 'b 1 3', 'a 5 0', 'a 6 1', 'b 1 3', 'b 2 4'],
      false,
    ],
    ['a last status that comes after the next start', ['a 5 0', 'b 1 3', 'a 6 1', 'b 2 4'], false],
  ])('%s', (_, statuses, expected) => expect(isTwin(statuses)).toBe(expected));

  test('they are found with no GPS too', () => expect(isTwin(['a 5 0', 'b 9 0', 'a 6 1'], false)).toBe(true));

  test('the backend raises an alarm and tells the unit, until an hour after the second is gone', async () => {
    const backend = await testBackend();
    const unit = await connectUnit(backend.brokerUrl);
    for (const [stream, uptimeS] of [
      ['a', 60],
      ['b', 500],
      ['a', 61],
    ])
      await unit.send('status', status({ stream, uptimeS }));
    expect(codesOf(await backend.shows('units/van-07', { attention: 'act' }))).toEqual(['twin']);
    expect(await until('the word', () => unit.acks[0])).toEqual({ stream: 'alarms', from: 1, to: 1, alarms: ['twin'] });

    const own = { code: 'twin', message: 'another unit', since: iso(TEN) };
    await unit.send('status', status({ stream: 'a', uptimeS: 62, backlog: 0, alarms: [own] }));
    expect(codesOf(await backend.shows('units/van-07', { backlog: 0 }))).toEqual(['twin']);
    backend.clock.nowMs += 61 * MINUTE;
    await unit.send('status', status({ stream: 'a', uptimeS: 3722, time: iso(backend.clock.nowMs), backlog: 1 }));
    expect(codesOf(await backend.shows('units/van-07', { backlog: 1 }))).toEqual([]);
  });
});

test.each([
  [366, "366 days ahead of the backend's"],
  [-7168, "7,168 days behind the backend's"],
])('a date that is %i days out raises an alarm, and commands expire by that clock', async (days, words) => {
  const backend = await testBackend();
  const unit = await connectUnit(backend.brokerUrl);
  await unit.send('status', status({ time: iso(TEN + days * DAY) }));
  expect(await backend.shows('units/van-07', { backlog: 3 })).toMatchObject({
    attention: 'act',
    lastContact: iso(TEN),
    alarms: [{ code: 'clock', values: { aheadS: days * 86_400 }, message: expect.stringContaining(words) }],
  });
  await backend.post('commands', { units: 'all', name: 'diagnostics' });
  expect((await unit.command()).expires).toBe(iso(TEN + (days + 1) * DAY));
  expect(unit.acks).toMatchObject([{ alarms: ['clock'] }]);

  await unit.send('status', status({ uptimeS: 7260 }));
  await backend.shows('units/van-07', { alarms: [] });
});

test('a van that has never connected can be listed as expected, and its commands wait for it', async () => {
  const backend = await testBackend();
  expect((await cli(['fleet', '--backend', backend.pageUrl, 'expect', 'van-07,van-08'])).code).toBe(0);
  expect((await backend.get('units')).units).toMatchObject([
    { unit: 'van-07', state: 'expected', attention: 'watch', reasonCode: { code: 'expected' } },
    { unit: 'van-08' },
  ]);
  expect(await backend.post('units/van%2009/expect')).toMatchObject({ status: 400 });
  await backend.post('commands', { units: ['van-07'], name: 'pause' });
  const unit = await connectUnit(backend.brokerUrl);
  await unit.send('status', status());
  await backend.shows('units/van-07', { state: 'measuring' });
  expect(await unit.command()).toMatchObject({ name: 'pause' });
});

test("one unit's full queue holds up no other, and a command that is cancelled never leaves", async () => {
  const backend = await testBackend();
  const [away, other] = [await connectUnit(backend.brokerUrl), await connectUnit(backend.brokerUrl, 'van-08')];
  away.vanish();
  await backend.shows('units/van-07', { presence: 'lost' });
  await backend.shows('units/van-08', { presence: 'online' });
  const order = async (units, name: string) => (await backend.post('commands', { units, name })).commands;
  const [pause] = await order(['van-07'], 'pause');
  for (let count = 1; count < 20; count++) await order(['van-07'], 'diagnostics');

  const [refused, sent] = await order('all', 'resume');
  expect(refused).toMatchObject({ unit: 'van-07', state: 'failed', reasonCode: { code: 'queue-full' } });
  expect(await other.command()).toMatchObject({ id: sent.id });

  const { stdout } = await cli(['fleet', '--backend', backend.pageUrl, 'cancel', pause.id, sent.id]);
  expect(stdout).toMatch(/van-07 .*cancelled before it left.\n.*van-08 .*may still run it/);
  expect(await backend.post(`commands/${pause.id}/cancel`)).toMatchObject({ status: 409, code: 'not-waiting' });
  expect(await backend.post('commands/none/cancel')).toMatchObject({ status: 404, code: 'not-found' });
  const back = await connectUnit(backend.brokerUrl);
  await back.command(19);
  expect(back.commands.filter(({ name }) => name !== 'diagnostics')).toEqual([]);
});
