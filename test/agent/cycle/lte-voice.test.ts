import { describe, expect, it } from 'vitest';
import { cell, cleared, NO_CAUSE, RINGS, SECOND, virtualUnit } from '../../support/virtual-unit.ts';

// From LTE and 5G, a failure counts only by a way that has been seen to work with this modem and SIM.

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
    unit.air.fates = [NO_CAUSE];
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
