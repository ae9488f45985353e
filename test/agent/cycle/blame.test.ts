import { describe, expect, it } from 'vitest';
import {
  cell,
  cleared,
  FOREIGN,
  dropsAt,
  MINUTE,
  RINGS,
  RIVAL,
  SECOND,
  SILENCE,
  started,
  virtualUnit,
} from '../../support/virtual-unit.ts';

// Whose fault it was, by what the modem says of a call. The replies are those of the vendors' manuals.

const NO_CAUSE = { clear: { atMs: 3_000, cause: null } };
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

describe('voice from LTE', () => {
  const LTE = cell({ rat: 'lte' });
  const LTE_ALONE = cell({ rat: 'lte', lteOnly: true });

  async function onLte(family: string, hasVolte: boolean) {
    const unit = virtualUnit({ family });
    unit.modem.baseband.hasVolte = hasVolte;
    unit.air.heard = [LTE];
    await unit.start();
    await unit.next();
    return unit;
  }

  it.each(['ec25', 'rm5xx', 'ublox', 'sim7600', 'a76xx'])(
    'a %s that has only fallen back never counts against a site with LTE alone',
    async (family) => {
      const unit = await onLte(family, false);
      unit.air.fates = [cleared(41)];
      expect(await unit.next()).toMatchObject([{ reason: 'rejected', circuit: true }]);
      unit.air.heard = [LTE_ALONE];
      expect(await unit.next()).toMatchObject([
        { outcome: 'void', reason: 'voice-unproven', ims: false, circuit: false },
      ]);
    },
  );

  it('a registration that a lost reply has made old is read again before the dial', async () => {
    const unit = await onLte('sim7600', false);
    unit.modem.losesReply = (command) => {
      const isLost = command === 'AT+VOLTESETTING?' && unit.air.heard[0] === LTE;
      if (isLost) unit.air.heard = [LTE_ALONE];
      return isLost;
    };
    expect(await unit.next()).toMatchObject([{ reason: 'voice-unproven' }]);
  });

  it('one lost reply does not make the next turn read its registration long before the dial', async () => {
    const unit = await onLte('sim7600', false);
    let losses = 1;
    unit.modem.losesReply = (command) => command === 'AT+VOLTESETTING?' && losses-- > 0;
    await unit.nextDial();
    await unit.run(12 * SECOND);
    unit.air.heard = [LTE_ALONE];
    expect(await unit.next()).toMatchObject([{ reason: 'voice-unproven' }]);
  });

  it.each([0, 3_000])(
    'a call that fails at once on reaching a site with LTE alone is void, with replies %i ms late',
    async (lateMs) => {
      const unit = await onLte('sim7600', false);
      let listings = 0;
      unit.modem.busyMs = (command) => (command === 'AT+CLCC' && ++listings === 3 ? lateMs : 0);
      unit.device.override = (command) => void (command.startsWith('ATD') && (unit.air.heard = [LTE_ALONE]));
      expect(await unit.next()).toMatchObject([{ reason: 'voice-unproven', circuit: false }]);
    },
  );

  it('so is one from a site that the van has left again by the next reading, since the modem said so', async () => {
    const unit = await onLte('sim7600', false);
    unit.device.override = (command) => {
      if (command.startsWith('ATD')) unit.air.heard = [LTE_ALONE];
      if (command === 'AT+CEER') unit.air.heard = [LTE];
      return undefined;
    };
    expect(await unit.next()).toMatchObject([{ reason: 'voice-unproven', circuit: false }]);
  });

  it.each([
    ['a way to fall back', [LTE], 'rejected'],
    ['no service', [], 'no-service'],
  ])('a call counts that finds %s just after a reading on a site with LTE alone', async (_, heard, reason) => {
    const unit = await onLte('sim7600', false);
    unit.air.heard = [LTE_ALONE];
    unit.air.fates = [cleared(34)];
    unit.device.override = (command) => void (command.startsWith('ATD') && (unit.air.heard = heard));
    expect(await unit.next()).toMatchObject([{ reason }]);
  });

  it('a registration that is lost in falling back is a failure of the call, and not a way that was closed', async () => {
    const unit = await onLte('sim7600', false);
    unit.air.fates = [{ clear: { atMs: 5_000, cause: 41 } }];
    await unit.nextDial();
    await unit.run(SECOND);
    unit.modem.print('+CREG: 2');
    expect(await unit.next()).toMatchObject([{ reason: 'rejected', circuit: true }]);
  });

  it('a registration that is found while a reply is awaited is read whole again', async () => {
    const unit = await onLte('sim7600', false);
    unit.air.heard = [];
    await unit.next();
    unit.air.fates = [cleared(34)];
    unit.modem.losesReply = (command) => {
      const isLost = command === 'AT+CEREG?' && unit.air.heard.length === 0;
      if (isLost) unit.air.heard = [LTE];
      return isLost;
    };
    expect(await unit.next()).toMatchObject([{ reason: 'rejected', circuit: true }]);
  });

  it('a call is void that leaves from LTE alone just after a reading on 3G', async () => {
    const unit = await onLte('sim7600', false);
    unit.air.heard = [cell({ rat: 'umts' })];
    await unit.next();
    unit.device.override = (command) => void (command.startsWith('ATD') && (unit.air.heard = [LTE_ALONE]));
    expect(await unit.next()).toMatchObject([{ reason: 'voice-unproven', dialRat: 'lte', circuit: false }]);
  });

  it.each([
    ['before', ['+CREG: 2,1,"1F40","5101",7', '+CREG: 3', 'OK']],
    ['after', ['+CREG: 2,1,"1F40","5101",7', 'OK', '+CREG: 3']],
  ])('a notice is heeded that comes just %s the OK of the reading', async (_, lines) => {
    const unit = await onLte('sim7600', false);
    unit.air.fates = [{ clear: { atMs: 3_000, cause: null } }];
    unit.device.override = (command) => (command === 'AT+CREG?' ? lines : undefined);
    expect(await unit.next()).toMatchObject([{ reason: 'voice-unproven' }]);
  });

  it('a notice whose area code has no quotes is not taken for a reply', async () => {
    const unit = await onLte('sim7600', false);
    unit.air.fates = [cleared(34)];
    unit.device.override = (command) => void (command.startsWith('ATD') && unit.modem.print('+CREG: 1,20,5101,7'));
    expect(await unit.next()).toMatchObject([{ reason: 'rejected', circuit: true }]);
  });

  it('a ring does not prove VoLTE on the strength of a notice', async () => {
    const unit = virtualUnit({ family: 'sim7600' });
    unit.air.heard = [LTE];
    unit.device.override = (command) => {
      if (command.startsWith('ATD') && unit.dials.length === 0) unit.modem.print('+CREG: 2');
      return command === 'AT+VOLTESETTING?' ? ['+VOLTESETTING: 1', 'OK'] : undefined;
    };
    await unit.start();
    await unit.next();
    unit.air.heard = [LTE_ALONE];
    expect(await unit.next()).toMatchObject([{ reason: 'voice-unproven' }]);
  });

  it('one that the network refuses later counts, wherever the van is by then', async () => {
    const unit = await onLte('sim7600', false);
    unit.air.fates = [{ clear: { atMs: 5_000, cause: 34 } }];
    await unit.nextDial();
    unit.air.heard = [LTE_ALONE];
    expect(await unit.next()).toMatchObject([{ reason: 'rejected', circuit: true }]);
  });

  it('an "SMS only" registration is no way to fall back', async () => {
    const unit = await onLte('a76xx', false);
    unit.air.fates = [NO_CAUSE];
    unit.device.override = (command) => (command === 'AT+CREG?' ? ['+CREG: 2,6', 'OK'] : undefined);
    expect(await unit.next()).toMatchObject([{ reason: 'voice-unproven' }]);
  });

  it('nor is a circuit registration while the modem is locked onto LTE, by the config or by a lock that is left', async () => {
    const unit = await onLte('telit', false);
    for (const rat of ['lte', 'auto']) {
      await unit.stop();
      unit.rig.config = { ...unit.rig.config, modems: [{ ...unit.rig.config.modems[0]!, rat }] };
      await unit.start();
      expect(await unit.next()).toMatchObject([{ reason: 'voice-unproven' }]);
    }
  });

  it('a call by VoLTE proves both ways', async () => {
    const unit = await onLte('ec25', true);
    unit.air.fates = [cleared(41), cleared(41)];
    expect(await unit.next()).toMatchObject([{ reason: 'rejected', ims: true }]);
    unit.air.heard = [LTE_ALONE];
    expect(await unit.next()).toMatchObject([{ reason: 'rejected', ims: true }]);
  });

  it('a modem that does not say proves VoLTE by ringing where nothing else is open', async () => {
    const unit = await onLte('sim7600', true);
    unit.air.heard = [LTE_ALONE];
    unit.air.fates = [cleared(41), RINGS, cleared(41)];
    expect((await unit.next(3)).map(({ reason }) => reason)).toEqual(['voice-unproven', 'ringback', 'rejected']);
  });

  it('VoLTE that has since been switched off proves nothing', async () => {
    const unit = await onLte('ec25', true);
    unit.modem.baseband.hasVolte = false;
    unit.air.heard = [LTE_ALONE];
    unit.device.override = (command) => (command === 'AT+QCFG="ims"' ? ['+QCFG: "ims",2,0', 'OK'] : undefined);
    expect(await unit.next()).toMatchObject([{ reason: 'voice-unproven' }]);
  });
});

describe('5G', () => {
  it.each([
    ['rm5xx', '20801', 1, { reason: 'voice-unproven', dialRat: null, dialPlmn: '20801', levelDbm: null }, 1],
    ['3gpp', '20801', 1, { reason: 'voice-unproven', dialRat: null }, 1],
    ['rm5xx', '22801', 5, { reason: 'foreign-network' }, 0],
  ])('a %s that is registered on %s by +C5GREG alone', async (family, plmn, stat, record, dials) => {
    const unit = virtualUnit({ family });
    unit.air.heard = [];
    const [mcc, mnc] = [plmn.slice(0, 3), plmn.slice(3)];
    const replies = {
      'AT+C5GREG?': `+C5GREG: 2,${stat},"690E0F","9013B004",11,4,"01.000000"`,
      'AT+COPS?': `+COPS: 0,2,"${plmn}",11`,
      'AT+QENG="servingcell"': `+QENG: "servingcell","NOCONN","NR5G-SA","TDD", ${mcc},${mnc},9013B004,299,690E0F,633984,78,12,-107,-13,2,1,-`,
    };
    unit.device.override = (command) => replies[command] && [replies[command], 'OK'];
    await unit.start();
    const [first] = await unit.next();
    expect(first).toMatchObject(record);
    expect(first).not.toHaveProperty('droppedRows');
    expect(unit.dials).toHaveLength(dials);
  });

  it.each([
    ['rm5xx', 'AT+QNWPREFCFG="nr5g_disable_mode",1'],
    ['sim82xx', 'AT+CNMP=54'],
  ])('a %s is kept off standalone, with one write to its flash', async (family, command) => {
    const unit = virtualUnit({ family });
    unit.air.heard = [cell({ rat: 'lte' })];
    await unit.start();
    await unit.next();
    unit.modem.restart();
    expect((await unit.next(3)).at(-1)).toMatchObject({ reason: 'ringback', rat: 'lte', levelDbm: -83 });
    expect(unit.commands.filter((sent) => sent === command)).toHaveLength(1);
  });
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
