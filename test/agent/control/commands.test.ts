import { expect, it } from 'vitest';
import { replySchema } from '../../../agent/messages/command.ts';
import { HOUR, MINUTE, SECOND, started } from '../../support/virtual-unit.ts';

async function commanded(options = {}) {
  const unit = await started(options);
  await unit.next();
  const replies = (id: string) =>
    unit
      .json('reply')
      .map((reply) => replySchema.parse(reply))
      .filter((reply) => reply.id === id);
  const send = (id: string, name: string, args = {}, expires = '2027-06-16T00:00:00Z') =>
    unit.office.send('command', { id, name, args, expires });
  /** Sends a command, and gives its final reply. */
  const command = async (id: string, ...rest: [string, object?, string?]) => {
    const before = replies(id).length;
    send(id, ...rest);
    await unit.until(() =>
      replies(id)
        .slice(before)
        .some(({ state }) => state !== 'executing'),
    );
    return replies(id).at(-1)!;
  };
  return { ...unit, replies, send, command };
}

it('pauses after the call in progress, stays paused across a power cut, and resumes', async () => {
  const unit = await commanded();
  await unit.nextDial();
  await unit.command('a', 'pause');
  expect(unit.replies('a').map(({ state }) => state)).toEqual(['executing', 'successful']);
  await unit.run(MINUTE);
  unit.rig.cutPower();
  await unit.start();
  await unit.run(5 * MINUTE);
  expect(unit.reasons()).toEqual(['ringback', 'ringback']);
  expect(unit.json('status').at(-1)).toMatchObject({ state: 'paused' });
  await unit.command('b', 'resume');
  expect(await unit.next()).toMatchObject([{ reason: 'ringback' }]);
  expect(unit.events('command')).toMatchObject([
    { id: 'a', name: 'pause', state: 'successful' },
    { id: 'b', name: 'resume' },
  ]);
});

it('runs a command once however often it comes, even after a restart, and repeats its reply', async () => {
  const unit = await commanded();
  unit.send('a', 'pause');
  await unit.command('a', 'pause');
  await unit.command('b', 'resume');
  await unit.stop();
  await unit.start();
  await unit.run(5 * SECOND);
  expect(await unit.command('a', 'pause')).toEqual({ id: 'a', state: 'successful' });
  expect(await unit.next()).toHaveLength(1);
  expect(unit.events('command')).toHaveLength(2);
});

it.each([
  ['that has expired by GPS time', 'pause', {}, '2027-06-15T06:59:00Z', 'expired'],
  ['that it does not know', 'constructor', {}, undefined, 'unknown command'],
  ['with no valid expiry', 'pause', {}, 'soon', 'malformed command: expires'],
  ['that changes a number', 'configure', { ring_number: '+33899000000' }, undefined, 'ring_number'],
  ['that changes the broker', 'configure', { url: 'mqtt://127.0.0.1' }, undefined, 'url'],
  ['that carries AT text', 'restart-modem', { operator: 'orange\rAT+CFUN=0' }, undefined, 'no such modem'],
  ['with hours that are none', 'configure', { windows: ['25:00-26:00'] }, undefined, 'windows'],
])('fails a command %s, with an event', async (_, name, args, expires, reason) => {
  const unit = await commanded();
  unit.clock.systemErrorMs = -24 * HOUR;
  const { settings } = unit.status();
  expect(await unit.command('a', name, args, expires)).toMatchObject({
    state: 'failed',
    reason: expect.stringContaining(reason),
  });
  expect(unit.events('command')).toMatchObject([{ id: 'a', state: 'failed' }]);
  expect(unit.status()).toMatchObject({ state: 'measuring', settings });
});

it('waits for the first fix before it trusts a pause not to have expired', async () => {
  const unit = await commanded();
  await unit.stop();
  await unit.run(24 * HOUR);
  unit.clock.systemErrorMs = -24 * HOUR;
  unit.van.hasFix = false;
  await unit.start();
  await unit.run(SECOND);
  unit.clock.after(40 * SECOND, () => (unit.van.hasFix = true));
  expect(await unit.command('a', 'pause')).toMatchObject({
    state: 'failed',
    reason: expect.stringContaining('expired'),
  });
});

it('restarts a modem that is down, and says so if that does not help', async () => {
  const unit = await commanded();
  unit.device.override = (command) => (command === 'AT+CPIN?' ? ['+CPIN: SIM PUK', 'OK'] : undefined);
  unit.modem.restart();
  await unit.run(2 * MINUTE);
  expect(await unit.command('a', 'restart-modem')).toMatchObject({
    state: 'failed',
    reason: expect.stringContaining('SIM PUK'),
  });
  expect(unit.commands).toContain('AT+CFUN=1,1');
});

it('ignores what is no command', async () => {
  const unit = await commanded();
  for (const payload of ['', 'pause', '[]', '{"id":"a/#"}']) unit.office.send('command', payload);
  expect(await unit.next(2)).toHaveLength(2);
  expect(unit.json('reply')).toEqual([]);
});

it('changes the hours until told to go back to the file', async () => {
  const unit = await commanded();
  await unit.command('a', 'configure', { windows: ['14:00-15:00'], flush_seconds: 5 });
  await unit.stop();
  await unit.start();
  await unit.run(MINUTE);
  expect(unit.status()).toMatchObject({ state: 'off-hours', settings: { windows: ['14:00-15:00'], flush_seconds: 5 } });
  await unit.command('b', 'configure', { reset: true });
  await unit.next();
  expect(unit.status().settings.flush_seconds).toBe(60);
});

it('resends since a time or a date', async () => {
  const unit = await commanded();
  await unit.run(10 * MINUTE);
  unit.office.compares = false;
  unit.office.restore();
  const since = unit.calls()[20]!;
  expect(await unit.command('a', 'resend', { since: since.time })).toMatchObject({
    result: { olderRecordsPruned: false },
  });
  await unit.run(5 * SECOND);
  expect([...unit.office.records.values()][0]).toEqual(since);
  await unit.command('b', 'resend', { since: '2027-06-15' });
  await unit.run(5 * SECOND);
  expect([...unit.office.records.values()]).toContainEqual(unit.calls()[0]);
});

it('resends the records from before the first fix too, and none of the day before', async () => {
  const unit = await commanded();
  await unit.nextDial();
  unit.rig.cutPower();
  await unit.run(24 * HOUR);
  const yesterday = unit.rig.stored().length;
  unit.van.hasFix = false;
  await unit.start();
  await unit.run(3 * MINUTE);
  unit.van.hasFix = true;
  await unit.next(2);
  await unit.run(MINUTE);
  const today = unit.rig.stored().slice(yesterday);
  expect(today.slice(0, 2)).toMatchObject([{ event: 'start', timeSource: 'system' }, { reason: 'interrupted' }]);

  unit.office.compares = false;
  unit.office.restore();
  await unit.command('a', 'resend', { since: '2027-06-16' }, '2027-06-17T00:00:00Z');
  await unit.run(5 * SECOND);
  expect([...unit.office.records.values()].slice(0, today.length)).toEqual(today);
});

it.each([
  ['pause', {}],
  ['configure', { flush_seconds: 5 }],
])('fails %s if its change cannot be stored, and never applies it later', async (name, args) => {
  const unit = await commanded();
  // The card fails between the command's first write and its second.
  unit.rig.card.onSyncing = (changes) => (unit.rig.card.isReadOnly ||= changes.some(([key]) => key === 'commands'));
  const failure = { id: 'a', state: 'failed', reason: expect.stringContaining('Read-only file system') };
  expect(await unit.command('a', name, args)).toEqual(failure);
  expect(await unit.command('a', name, args)).toEqual(failure);

  unit.rig.card.onSyncing = () => undefined;
  unit.rig.card.isReadOnly = false;
  await unit.next();
  expect(unit.status()).toMatchObject({ state: 'measuring', settings: { flush_seconds: 60 } });
  expect(unit.events('command')).toMatchObject([failure]);
});

it('runs after the restart, in order, the commands that wait behind restart-agent or come while it stops', async () => {
  const unit = await commanded({ family: 'sim7600' });
  unit.send('a', 'restart-agent');
  unit.send('b', 'restart-modem');
  await unit.until(() => unit.exits.length > 0);
  unit.send('c', 'pause');
  await unit.stop();
  expect(unit.commands).not.toContain('AT+CRESET');

  await unit.start();
  await unit.run(3 * MINUTE);
  expect(unit.events('command').map(({ id, state }) => `${id} ${state}`)).toEqual([
    'a successful',
    'b successful',
    'c successful',
  ]);
  await unit.stop();
  await unit.start();
  await unit.run(MINUTE);
  expect(unit.commands.filter((command) => command === 'AT+CRESET')).toHaveLength(1);
  expect(unit.rig.unit!.journal.memory.deferred).toEqual([]);
});

it('restarts one modem between two calls, and counts no failure for it', async () => {
  const unit = await commanded({ modems: 2, family: 'sim7600' });
  await unit.nextDial();
  expect((await unit.command('a', 'restart-modem', { operator: 'Orange' })).state).toBe('successful');
  await unit.run(2 * MINUTE);
  expect(unit.devices.map(({ commands }) => commands.includes('AT+CRESET'))).toEqual([true, false]);
  expect(new Set(unit.reasons())).toEqual(new Set(['ringback']));
});

it('settles restart-agent after the restart, and fails a command that a power cut broke off', async () => {
  const unit = await commanded();
  unit.send('a', 'restart-agent');
  await unit.until(() => unit.exits.length > 0);
  await unit.stop();
  expect(unit.replies('a')).toEqual([{ id: 'a', state: 'executing' }]);
  await unit.start();
  await unit.next();
  unit.send('b', 'restart-modem');
  await unit.run(2 * SECOND);
  unit.rig.cutPower();
  await unit.start();
  await unit.run(5 * SECOND);
  expect([unit.replies('a').at(-1)!.state, unit.replies('b').at(-1)!.state]).toEqual(['successful', 'failed']);
  expect(unit.exits).toHaveLength(1);
});

it('gives a final reply that the link swallowed once it is back, even after a power cut', async () => {
  const unit = await commanded();
  unit.send('a', 'pause');
  await unit.run(61);
  unit.office.cutLink();
  await unit.run(MINUTE);
  unit.rig.cutPower();
  unit.office.link = 'up';
  await unit.start();
  await unit.run(5 * SECOND);
  expect(unit.replies('a')).toEqual([{ id: 'a', state: 'successful' }]);
});

it('sends diagnostics with the identifiers masked', async () => {
  const unit = await commanded({ parts: { recentLog: () => ['{"msg":"ready"}'] } });
  const { result } = await unit.command('a', 'diagnostics');
  expect(result).toMatchObject({
    log: ['{"msg":"ready"}'],
    traces: { orange: expect.arrayContaining([expect.stringMatching(/> ATD\+0{11};$/)]) },
  });
  expect(JSON.stringify(result)).not.toMatch(/199001234|990000000000010|208019900000001/);
});

it('gives its diagnostics even when its date, a year ahead, makes every command look expired', async () => {
  const unit = await commanded({ at: '2028-06-15T07:00:00Z' });
  expect(await unit.command('a', 'pause')).toMatchObject({ state: 'failed' });
  expect(await unit.command('b', 'diagnostics')).toMatchObject({ state: 'successful' });
});

it('raises the alarms of which the backend tells it, until that stops telling', async () => {
  const unit = await commanded();
  unit.office.send('ack', { stream: 'alarms', from: 1, to: 1, alarms: ['twin', 'clock', 'of-a-later-release'] });
  await unit.run(20 * SECOND);
  expect(unit.alarms()).toEqual(['twin', 'clock']);
  await unit.run(4 * MINUTE);
  expect(unit.alarms()).toEqual([]);
  expect(unit.events('alarm').map(({ state }) => state)).toEqual(['raised', 'raised', 'cleared', 'cleared']);
});
