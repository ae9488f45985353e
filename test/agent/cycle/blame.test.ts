import { describe, expect, it } from 'vitest';
import {
  cell,
  cleared,
  FOREIGN,
  dropsAt,
  MINUTE,
  NO_CAUSE,
  RINGS,
  RIVAL,
  SECOND,
  SILENCE,
  started,
  virtualUnit,
} from '../../support/virtual-unit.ts';

// Whose fault it was, by what the modem says of a call. The replies are those of the vendors' manuals.

const ceer = (report: string) => [`+CEER: ${report}`, 'OK'];
const runsOf = (reasons: string[]) => reasons.filter((reason, at) => reason !== reasons[at - 1]);

/** A unit that has made one good call. */
async function working(options = {}) {
  const unit = await started(options);
  await unit.next();
  return unit;
}

describe('a cause that has not changed', () => {
  it.each(['sim800', 'sim7600', 'a76xx', 'ec25'])(
    'does not turn the errors of a stuck %s into failures',
    async (family) => {
      const unit = await working({ family });
      unit.air.fates = [cleared(34)];
      await unit.next();
      unit.modem.refuseDials();
      await unit.run(10 * MINUTE);
      expect(runsOf(unit.reasons())).toEqual(['ringback', 'rejected', 'equipment', 'ringback']);
      expect(unit.events('alarm')[0]).toMatchObject({
        code: 'modem',
        message: expect.stringContaining('refuses to dial'),
      });
    },
  );

  it('does not excuse ten failures as a busy line', async () => {
    const unit = await working();
    unit.air.fates = [cleared(17), ...Array(10).fill(NO_CAUSE)];
    const [busy, ...others] = await unit.next(11);
    expect(busy).toMatchObject({ reason: 'busy', cause: 17 });
    expect(others.map(({ reason, cause }) => [reason, cause])).toEqual(Array(10).fill(['rejected', undefined]));
  });

  it('stands where the result code is the one that it came with', async () => {
    const unit = await working({ family: 'ec25' });
    unit.air.fates = [cleared(68), cleared(68), cleared(17), cleared(17)];
    expect((await unit.next(4)).map(({ reason }) => reason)).toEqual(['subscription', 'subscription', 'busy', 'busy']);
  });

  it('still voids the calls of an empty account after a restart of the agent', async () => {
    const unit = await working({ family: 'ec25' });
    unit.air.fates = Array(3).fill(cleared(68));
    await unit.next();
    await unit.stop();
    await unit.start();
    expect(await unit.next()).toMatchObject([{ reason: 'subscription' }]);
  });

  it('keeps the result code that it came with across a restart of the agent', async () => {
    const unit = await working({ family: 'ec25' });
    unit.device.override = (command) => (command === 'AT+CEER' ? ceer('User busy') : undefined);
    unit.air.fates = Array(3).fill(NO_CAUSE);
    await unit.next();
    await unit.stop();
    await unit.start();
    expect(await unit.next()).toMatchObject([{ reason: 'busy' }]);
  });

  it('does not keep a modem in a white zone that it has left', async () => {
    const unit = await working({ family: 'ec25' });
    unit.air.heard = [];
    unit.device.override = (command) =>
      command.startsWith('ATD') ? ['ERROR'] : command === 'AT+CEER' ? ceer('No service available') : undefined;
    await unit.next(2);
    unit.air.heard = [cell()];
    await unit.run(5 * MINUTE);
    expect(runsOf(unit.reasons())).toEqual(['ringback', 'no-service', 'equipment']);
  });

  it('is read after a success too, so that the next failure does not take it for its own', async () => {
    const unit = await working({ family: 'sim7600' });
    unit.device.override = (command) => (command === 'AT+CEER' ? ceer('User busy') : undefined);
    unit.air.fates = [RINGS, NO_CAUSE];
    expect(await unit.next(2)).toMatchObject([{ reason: 'ringback' }, { reason: 'rejected' }]);
  });
});

it.each([
  ['ec25', 'No funds available', 'subscription'],
  ['sim7600', 'No funds available', 'subscription'],
  ['3gpp', 'No funds available', 'subscription'],
  ['a76xx', '"224 Call barring"', 'subscription'],
  ['a76xx', '"22 Congestion"', 'rejected'],
  ['a76xx', '"17 Network failure"', 'rejected'],
  ['a76xx', '"22 Number changed"', 'subscription'],
  ['cinterion', '4,17,0', 'rejected'],
  ['ec25', 'Access class blocked', 'rejected'],
  ['ec25', 'Internal error', 'equipment'],
])('a call that a %s clears with %s is %s', async (family, report, reason) => {
  const unit = await working({ family });
  unit.air.fates = [NO_CAUSE];
  unit.device.override = (command) => (command === 'AT+CEER' && unit.dials.length > 1 ? ceer(report) : undefined);
  expect(await unit.next()).toMatchObject([{ reason, detail: expect.stringContaining(report) }]);
});

it('a busy tone that the network plays until we hang up is a busy line', async () => {
  const unit = await working({ family: 'ec25' });
  unit.air.fates = [SILENCE];
  unit.device.override = (command) => (command === 'AT+CEER' ? ceer('User busy') : undefined);
  expect(await unit.next()).toMatchObject([{ reason: 'busy' }]);
});

describe('a SIM that is refused', () => {
  const denied = (report: string) => (command: string) =>
    ({ 'AT+CREG?': ['+CREG: 2,3', 'OK'], 'AT+CEER': ceer(report) })[command];

  it.each(['sim7600', 'a76xx', 'ec25', 'ublox', 'cinterion'])(
    'by the operator is void on a %s, with an alarm, until it is let in again',
    async (family) => {
      const unit = await working({ family });
      unit.modem.baseband.isSuspended = true;
      await unit.run(5 * MINUTE);
      expect(unit.alarms()).toEqual(['subscription']);
      unit.modem.baseband.isSuspended = false;
      await unit.run(12 * MINUTE);
      expect(runsOf(unit.reasons())).toEqual(['ringback', 'subscription', 'ringback']);
      expect(unit.alarms()).toEqual([]);
    },
  );

  it('excuses nothing once the modem has registered again by itself', async () => {
    const unit = await working({ family: 'ec25' });
    unit.modem.baseband.isSuspended = true;
    await unit.next();
    Object.assign(unit.modem.baseband, { isSuspended: false, isDenied: false });
    unit.air.fates = [NO_CAUSE];
    expect(await unit.next()).toMatchObject([{ reason: 'rejected' }]);
  });

  it('makes no failure while a selection runs, nor when a cell report is lost', async () => {
    const unit = await working({ family: 'ec25' });
    let losses = 1;
    unit.modem.baseband.isSuspended = true;
    unit.modem.losesReply = (command) => command.includes('servingcell') && losses-- > 0;
    unit.modem.busyMs = (command) => (command === 'AT+COPS=0' ? 40 * SECOND : 0);
    unit.device.override = (command) => (command === 'AT+COPS?' ? ['+CME ERROR: 30'] : undefined);
    await unit.run(15 * MINUTE);
    expect(unit.commands).toContain('AT+COPS=0');
    expect(runsOf(unit.reasons())).toEqual(['ringback', 'subscription']);
  });

  it('keeps no failure of a white zone either, even across a restart, since it could make no success', async () => {
    const unit = await working({ family: 'ec25' });
    unit.modem.baseband.isSuspended = true;
    await unit.next();
    unit.air.heard = [RIVAL];
    await unit.next(2);
    await unit.stop();
    await unit.start();
    await unit.next(2);
    expect(runsOf(unit.reasons())).toEqual(['ringback', 'subscription']);
  });

  it.each([
    ["on a rival's cell", RIVAL, 'IMSI unknown in HLR', []],
    [
      "on the operator's cell, for a reason of the network's",
      cell({ admits: 'emergency' }),
      'Location area not allowed',
      ['strong-failures', 'subscription'],
    ],
  ])('%s is no service', async (_, heard, report, alarms) => {
    const unit = await working({ family: 'ec25' });
    unit.air.heard = [heard];
    unit.device.override = denied(report);
    expect(await unit.next(6)).toMatchObject(Array(6).fill({ reason: 'no-service', refusedBy: heard.plmn }));
    expect(unit.alarms()).toEqual(alarms);
  });

  it("by a rival does not excuse the operator's next failures", async () => {
    const unit = await working({ family: 'ec25' });
    unit.air.heard = [RIVAL];
    unit.device.override = denied('Illegal MS');
    await unit.next();
    unit.air.heard = [cell()];
    unit.air.fates = [NO_CAUSE];
    unit.device.override = (command) => (command === 'AT+CEER' ? ceer('Illegal MS') : undefined);
    expect(await unit.next()).toMatchObject([{ reason: 'rejected' }]);
  });

  it('raises the alarm on a modem that cannot say whose cell it is on', async () => {
    const unit = await working({ family: '3gpp' });
    unit.modem.baseband.isSuspended = true;
    expect((await unit.next(6)).at(-1)).toMatchObject({ reason: 'no-service', refusedBy: null });
    expect(unit.alarms()).toEqual(['subscription']);
  });
});

it('an empty account stays the cause of a call that it refuses just as the service goes', async () => {
  const unit = await started({ family: 'ec25' });
  unit.modem.baseband.hasCredit = false;
  expect(await unit.next()).toMatchObject([{ reason: 'subscription' }]);
  await unit.nextDial();
  unit.air.heard = [];
  expect(await unit.next(2)).toMatchObject([{ reason: 'subscription' }, { reason: 'no-service' }]);
});

it('an empty account from before the start is not forgotten over a white zone that answers ERROR', async () => {
  const unit = virtualUnit({ family: 'ec25' });
  Object.assign(unit.modem.baseband, { hasCredit: false, lastCause: { table: 'call', code: 68 } });
  unit.air.heard = [];
  unit.device.override = (command) =>
    command.startsWith('ATD') && unit.air.heard.length === 0 ? ['ERROR'] : undefined;
  await unit.start();
  await unit.next(2);
  unit.air.heard = [cell()];
  expect(await unit.next(2)).toMatchObject([{ reason: 'subscription' }, { reason: 'subscription' }]);
});

it('a call that rings on a foreign network, reached just before its dial, is no success', async () => {
  const unit = await started({ family: 'ec25' });
  await unit.next();
  unit.device.override = (command) => void (command.startsWith('ATD') && (unit.air.heard = [FOREIGN]));
  expect(await unit.next()).toMatchObject([{ reason: 'foreign-network', dialPlmn: null }]);
});

it.each([
  ['at -60 dBm', -60, dropsAt(36 * SECOND), ['calibration-line']],
  [
    'at -100 dBm, by a normal clearing',
    -100,
    { ...dropsAt(0), clear: { atMs: 36 * SECOND, cause: 16 } },
    ['calibration-line'],
  ],
  ['at -100 dBm, by a failure of the network', -100, dropsAt(36 * SECOND), []],
])('calibration calls that all end after 30 s %s', async (_, levelDbm, fate, alarms) => {
  const unit = virtualUnit();
  unit.van.speedKmh = 0;
  unit.air.heard = [cell({ levelDbm })];
  unit.air.fates = Array(8).fill(fate);
  await unit.start();
  await unit.run(10 * MINUTE);
  expect(unit.reasons()).toEqual(Array(8).fill('dropped'));
  expect(unit.alarms()).toEqual(alarms);
});
