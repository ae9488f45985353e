import { describe, expect, it } from 'vitest';
import { FAMILIES } from '../../../hal/sim/families.ts';
import {
  cell,
  cleared,
  dropsAt,
  FOREIGN,
  lateness,
  MINUTE,
  RINGS,
  SECOND,
  SILENCE,
  started,
  virtualUnit,
} from '../../support/virtual-unit.ts';

// A reply that is slow or lost says nothing of the network, and must neither make a failure nor hide one.

/** It waits for one more call, so that a unit that has stopped calling does not pass for one with no gap. */
async function longestGapMs(unit) {
  await unit.next();
  const times = unit.calls().map(({ time }) => Date.parse(time));
  return Math.max(...times.slice(1).map((time, at) => time - times[at]));
}

function once(matches: (command: string) => boolean) {
  let isDone = false;
  return (command: string) => !isDone && (isDone = matches(command));
}

describe('after a known failure', () => {
  it.each([
    ['sim7600', 'AT+CPSI?'],
    ['a76xx', 'AT+CPSI?'],
    ['a76xx', 'AT+CEER'],
    ['sim800', 'AT+CENG?'],
    ['ec25', 'AT+QENG="servingcell"'],
  ])('a %s that takes 7 s over %s keeps the failure and the pace', async (family, slow) => {
    const unit = await started({ family });
    await unit.next();
    unit.air.fates = Array(3).fill(cleared(34));
    unit.modem.busyMs = (command) => (command === slow ? 7 * SECOND : 0);
    expect((await unit.next(4)).map(({ reason }) => reason)).toEqual(['rejected', 'rejected', 'rejected', 'ringback']);
    expect(Math.max(...lateness(unit.dials))).toBeLessThan(50);
    expect(unit.events('alarm')).toEqual([]);
  });

  it.each([
    ['a failure', cleared(34), 'rejected'],
    ['a success', RINGS, 'ringback'],
  ])('a modem that hangs at its level costs %s the level alone', async (_, fate, reason) => {
    const unit = await started();
    unit.air.fates = [fate];
    unit.device.override = (command) => void (command === 'AT+CENG?' && (unit.modem.hung = true));
    expect(await unit.next()).toMatchObject([{ reason, levelDbm: null }]);
  });

  it.each([
    ['a timeout', SILENCE, 'timeout'],
    ['a success', RINGS, 'ringback'],
  ])('a modem that hangs at the hang-up leaves %s what it was', async (_, fate, reason) => {
    const unit = await started();
    unit.air.fates = [fate];
    unit.device.override = (command) => void (command === 'ATH' && (unit.modem.hung = true));
    expect(await unit.next()).toMatchObject([{ reason }]);
  });
});

it('a modem that hangs at its cause leaves a refusal a failure', async () => {
  const unit = await started();
  await unit.next();
  unit.air.fates = [cleared(34)];
  unit.device.override = (command) => void (command === 'AT+CEER' && (unit.modem.hung = true));
  expect(await unit.next()).toMatchObject([{ reason: 'rejected' }]);
});

it('a question that always takes 4 s is asked that much earlier', async () => {
  const unit = await started({ family: 'a76xx' });
  unit.modem.busyMs = (command) => (command === 'AT+CREG?' ? 4 * SECOND : 0);
  await unit.next(6);
  expect(Math.max(...lateness(unit.dials))).toBeLessThan(50);
});

describe('in a white zone', () => {
  it.each([
    ['sim800', 'AT+CREG?'],
    ['sim800', 'AT+CENG?'],
    ['sim800', 'AT+CPIN?'],
    ['sim7600', 'AT+CLCC'],
    ['sim7600', 'AT+CEER'],
    ['ec25', 'AT+COPS?'],
  ])('a %s that loses one reply to %s gets no time to register, and misses no turn', async (family, lost) => {
    const unit = await started({ family });
    await unit.next();
    unit.air.heard = [];
    await unit.next();
    unit.modem.losesReply = once((command) => command === lost);
    await unit.run(2 * MINUTE);
    expect(new Set(unit.reasons().slice(1))).toEqual(new Set(['no-service']));
    expect(await longestGapMs(unit)).toBeLessThan(25 * SECOND);
  });

  it('a modem that is silent for 12 s gets none either', async () => {
    const unit = await started();
    await unit.next();
    unit.air.heard = [];
    await unit.next();
    await unit.run(13 * SECOND);
    unit.modem.hung = true;
    await unit.run(12 * SECOND);
    unit.modem.hung = false;
    await unit.run(2 * MINUTE);
    expect(await longestGapMs(unit)).toBeLessThan(30 * SECOND);
  });

  it('nor does one whose SIM is busy for a moment', async () => {
    const unit = await started();
    await unit.next();
    unit.air.heard = [];
    const isFirst = once((command) => command === 'AT+CPIN?');
    unit.device.override = (command) => (isFirst(command) ? ['+CME ERROR: 14'] : undefined);
    await unit.run(2 * MINUTE);
    expect(await longestGapMs(unit)).toBeLessThan(17 * SECOND);
  });

  it('the turns count while a lock that there may be is lifted in vain', async () => {
    const unit = virtualUnit();
    unit.air.heard = [];
    unit.device.override = (command) => (command === 'AT+COPS?' ? ['+CME ERROR: 30'] : undefined);
    unit.modem.busyMs = (command) => (command === 'AT+COPS=0' ? 100 * SECOND : 0);
    await unit.start();
    await unit.run(3 * MINUTE);
    expect(unit.reasons()).toEqual(Array(12).fill('no-service'));
  });

  it('one whose radio has really started gets its minute, and no more', async () => {
    const unit = await started();
    await unit.next();
    unit.air.heard = [];
    unit.modem.restart();
    await unit.run(3 * MINUTE);
    expect(await longestGapMs(unit)).toSatisfy((ms) => ms > 60 * SECOND && ms < 85 * SECOND);
  });
});

describe('during a call', () => {
  it.each([
    ['a busy line', 50, { clear: { atMs: 14_000, cause: 17 } }, 13, 'busy'],
    ['an empty account', 50, cleared(68), 2, 'subscription'],
    ['a drop', 0, dropsAt(61_000), 59, 'dropped'],
  ])(
    '%s that is announced in time counts, however late the list confirms it',
    async (_, speedKmh, fate, fromS, reason) => {
      const unit = virtualUnit({ family: 'sim7600' });
      Object.assign(unit.van, { speedKmh });
      unit.modem.baseband.keepsCause = true;
      unit.air.fates = [fate, fate];
      await unit.start();
      await unit.nextDial();
      await unit.run(fromS * SECOND);
      const isFirst = once((command) => command === 'AT+CLCC');
      unit.modem.busyMs = (command) => (isFirst(command) ? 25 * SECOND : 0);
      expect(await unit.next(2)).toMatchObject([{ reason }, { reason }]);
    },
  );

  it('a modem that dies in silence has not held its call', async () => {
    const unit = await started({ family: 'sim7600' });
    unit.van.speedKmh = 0;
    await unit.nextDial();
    await unit.run(10 * SECOND);
    unit.modem.switchOff();
    expect(await unit.next()).toMatchObject([{ kind: 'calibration', reason: 'equipment' }]);
  });

  it('ringing that a lost reply hid until after the 20 s is no failure', async () => {
    const unit = await started({ family: '3gpp' });
    unit.air.fates = [{ ringMs: 18_000 }];
    await unit.nextDial();
    await unit.run(17 * SECOND);
    unit.modem.losesReply = once((command) => command === 'AT+CLCC');
    expect(await unit.next()).toMatchObject([{ outcome: 'void', reason: 'equipment' }]);
  });

  it('nor is a call that rang behind a lost OK to its dial', async () => {
    const unit = await started({ family: '3gpp' });
    unit.modem.losesReply = once((command) => command.startsWith('ATD'));
    expect(await unit.next(2)).toMatchObject([{ outcome: 'void', reason: 'equipment' }, { reason: 'ringback' }]);
  });

  it('a call that is still silent after the lost reply is a timeout', async () => {
    const unit = await started({ family: '3gpp' });
    unit.air.fates = [SILENCE];
    await unit.nextDial();
    await unit.run(17 * SECOND);
    unit.modem.losesReply = once((command) => command === 'AT+CLCC');
    expect(await unit.next()).toMatchObject([{ reason: 'timeout' }]);
  });

  it("a SIM7600 may take its manual's two minutes to list its calls", async () => {
    const unit = await started({ family: 'sim7600' });
    unit.air.fates = [SILENCE];
    await unit.nextDial();
    const isFirst = once((command) => command === 'AT+CLCC');
    unit.modem.busyMs = (command) => (isFirst(command) ? 110 * SECOND : 0);
    expect(await unit.next(2)).toMatchObject([{ reason: 'timeout' }, { reason: 'ringback' }]);
    expect(unit.events('alarm')).toEqual([]);
  });

  it('an empty list of calls that is merely slow is not asked for again', async () => {
    const unit = await started();
    await unit.next();
    unit.modem.busyMs = (command) => (command === 'AT+CLCC' ? 7 * SECOND : 0);
    unit.commands.length = 0;
    await unit.nextDial();
    expect(unit.commands.filter((command) => command === 'AT+CLCC')).toHaveLength(1);
  });

  it("late replies are not taken for another command's, however slowly they come", async () => {
    const unit = await started();
    unit.van.speedKmh = 0;
    await unit.nextDial();
    await unit.run(20 * SECOND);
    const isFirst = once((command) => command === 'AT+CLCC');
    unit.modem.busyMs = (command) => (isFirst(command) ? 7 * SECOND : 600);
    expect(await unit.next()).toMatchObject([{ reason: 'held' }]);
  });
});

describe('selecting a network', () => {
  it.each(Object.keys(FAMILIES))('abroad, a %s that takes 4 minutes to refuse gives no service', async (family) => {
    const unit = virtualUnit({ family });
    unit.air.heard = [{ ...FOREIGN, rat: FAMILIES[family].rats[0] }];
    unit.modem.searchMs = 0;
    unit.modem.busyMs = (command) => (command.startsWith('AT+COPS=1') ? 4 * MINUTE : 0);
    await unit.start();
    await unit.run(4.5 * MINUTE);
    expect(unit.reasons()).toEqual(['foreign-network', ...Array(unit.calls().length - 1).fill('no-service')]);
    expect(unit.calls().length).toBeGreaterThanOrEqual(16);
  });

  it('a lost reply from a modem that had found its network makes no failure', async () => {
    const unit = virtualUnit();
    unit.air.heard = [FOREIGN];
    unit.device.override = (command) =>
      command.startsWith('AT+COPS=1') ? ((unit.air.heard = [cell()]), []) : undefined;
    await unit.start();
    await unit.run(4 * MINUTE);
    expect(new Set(unit.reasons())).toEqual(new Set(['foreign-network', 'equipment', 'ringback']));
  });

  it.each([['+CME ERROR: 30'], ['ERROR'], ['OK']])(
    'a lock left over is lifted where +COPS? gives only %s',
    async (reply) => {
      const unit = virtualUnit();
      unit.modem.baseband.lockedPlmn = '20810';
      unit.device.override = (command) =>
        command === 'AT+COPS?' && !unit.modem.baseband.registeredCell() ? [reply] : undefined;
      await unit.start();
      await unit.run(2 * MINUTE);
      expect(new Set(unit.reasons())).toEqual(new Set(['ringback']));
    },
  );
});
