import { describe, expect, it } from 'vitest';
import { cell, FOREIGN, MINUTE, RINGS, SECOND, started, virtualUnit } from '../../support/virtual-unit.ts';

describe('networks', () => {
  it('never dials on a foreign one: the first turn is void, and the others fail until the operator is back', async () => {
    const unit = await started();
    await unit.next();
    unit.air.heard = [FOREIGN];
    await unit.run(10 * MINUTE);
    unit.air.heard = [FOREIGN, cell({ plmn: '20802', admits: 'roaming' })];
    await unit.run(4 * MINUTE);

    const runs = unit.reasons().filter((reason, at, all) => reason !== all[at - 1]);
    expect(runs).toEqual(['ringback', 'foreign-network', 'no-service', 'ringback']);
    expect(unit.reasons().filter((reason) => reason === 'foreign-network')).toHaveLength(1);
    const times = unit.calls().map(({ time }) => Date.parse(time));
    for (const [at, time] of times.slice(1).entries())
      expect(time - times[at]!).toSatisfy((ms) => ms >= 15_000 && ms < 15_100);
    expect(new Set(unit.dials.map(({ plmn }) => plmn))).toEqual(new Set(['20801', '20802']));
    expect(unit.calls().filter(({ plmn }) => plmn === '22201')).toEqual([]);
  });

  it.each([[[FOREIGN]], [[]]])(
    'does not count a call that was dialled with no service and rang on a foreign one (%#)',
    async (afterwards) => {
      const unit = await started();
      await unit.next();
      unit.air.heard = [];
      unit.device.override = (command) =>
        void (unit.air.heard = command.startsWith('ATD') ? [FOREIGN] : command === 'ATH' ? afterwards : unit.air.heard);
      expect(await unit.next()).toMatchObject([{ outcome: 'void', reason: 'foreign-network' }]);
      expect(unit.dials[1]).toMatchObject({ plmn: '22201', fate: RINGS });
    },
  );

  it('goes back to automatic selection once the border is well behind', async () => {
    const unit = virtualUnit();
    unit.air.heard = [FOREIGN];
    await unit.start();
    await unit.next();
    unit.air.heard = [cell()];
    await unit.run(8 * MINUTE);
    expect(unit.modem.baseband.lockedPlmn).toBe('20801');
    await unit.run(8 * MINUTE);
    expect(unit.modem.baseband.lockedPlmn).toBeNull();
  });

  it('voids the turns of a search during which the modem hung', async () => {
    const unit = virtualUnit();
    unit.air.heard = [FOREIGN];
    unit.device.override = (command) => (command.startsWith('AT+COPS=1') ? ((unit.modem.hung = true), []) : undefined);
    await unit.start();
    await unit.run(6 * MINUTE);
    expect(new Set(unit.reasons())).toEqual(new Set(['foreign-network', 'equipment']));
  });

  it('tries no code blind in a white zone, so coverage counts from the moment that it is back', async () => {
    const unit = await started({ modem: { lockOperator: true } });
    await unit.run(MINUTE);
    unit.air.heard = [];
    await unit.run(20 * MINUTE);
    await unit.next();
    unit.air.heard = [cell()];
    expect(await unit.next()).toMatchObject([{ reason: 'ringback' }]);
    expect(unit.commands.filter((command) => command.startsWith('AT+COPS=1'))).toEqual(['AT+COPS=1,2,"20801"']);
  });

  it('keeps a selection that says OK first and registers 20 s later', async () => {
    const unit = virtualUnit();
    let registersMs = 0;
    unit.air.heard = [FOREIGN];
    unit.device.override = (command) => {
      if (command === 'AT+CREG?' && unit.clock.monotonicMs() < registersMs) return ['+CREG: 2,2', 'OK'];
      if (!command.startsWith('AT+COPS=1')) return undefined;
      registersMs = unit.clock.monotonicMs() + 20 * SECOND;
      unit.air.heard = [cell()];
      return ['OK'];
    };
    await unit.start();
    await unit.next(4);
    expect(unit.reasons()).toEqual(['foreign-network', 'no-service', 'ringback', 'ringback']);
  });

  it('does not take a shared site that is lost between two questions for a foreign network', async () => {
    const unit = virtualUnit();
    unit.air.heard = [cell({ plmn: '20813', admits: 'roaming' })];
    await unit.start();
    await unit.next();
    unit.device.override = (command) => void (command === 'AT+COPS?' && (unit.air.heard = []));
    expect(await unit.next()).toMatchObject([{ reason: 'no-service' }]);
  });

  it('lifts a lock that the modem saved from another life', async () => {
    const unit = virtualUnit();
    unit.modem.baseband.lockedPlmn = '20810';
    await unit.start();
    await unit.run(2 * MINUTE);
    expect(new Set(unit.reasons())).toEqual(new Set(['ringback']));
  });

  it('with lock_operator, follows the operator onto a shared rural code and back', async () => {
    const unit = await started({ modem: { lockOperator: true } });
    await unit.run(MINUTE);
    expect(unit.modem.baseband.lockedPlmn).toBe('20801');
    for (const plmn of ['20802', '20801']) {
      unit.air.heard = [cell({ plmn })];
      await unit.run(2 * MINUTE);
      expect(unit.calls().at(-1)).toMatchObject({ reason: 'ringback', plmn });
    }
  });

  it("counts Free's calls on Orange, but takes no level from an Orange cell that does not let it in", async () => {
    const unit = virtualUnit({ modem: { operator: 'free', plmns: ['20815', '20801'] } });
    Object.assign(unit.modem.sim, { imsi: '208159900000001' });
    unit.air.heard = [cell({ admits: 'roaming' })];
    await unit.start();
    expect(await unit.next()).toMatchObject([{ operator: 'free', reason: 'ringback', plmn: '20801', levelDbm: -83 }]);
    unit.air.heard = [cell({ admits: 'emergency' })];
    expect(await unit.next()).toMatchObject([{ reason: 'no-service', levelDbm: null }]);
  });

  it.each([
    ['sfr', ['20810'], [cell()]],
    ['sfr', ['20810'], []],
    ['free', ['20815', '20801'], [cell()]],
  ])("counts nothing for %s, whose modem holds Orange's SIM (%#)", async (operator, plmns, heard) => {
    const unit = virtualUnit({ modem: { operator, plmns } });
    unit.air.heard = heard;
    await unit.start();
    await unit.run(5 * MINUTE);
    expect(unit.calls()).toEqual([]);
    expect(unit.status().alarms).toMatchObject([
      { code: 'sim', message: expect.stringContaining('belongs to network 20801') },
    ]);
    expect(unit.events('alarm')).toHaveLength(1);
  });

  it('says so when the modem cannot measure the technology asked for', async () => {
    const unit = await started({ modem: { rat: 'lte' } });
    await unit.run(MINUTE);
    expect(unit.status().reason).toContain('cannot measure lte');
  });
});
