import { describe, expect, it } from 'vitest';
import {
  ANSWERS,
  cell,
  cleared,
  dropsAt,
  FOREIGN,
  HOUR,
  lateness,
  MINUTE,
  RIVAL,
  SECOND,
  SILENCE,
  started,
  UPLINK,
  virtualUnit,
} from '../../support/virtual-unit.ts';

const paris = new Intl.DateTimeFormat('fr', { timeZone: 'Europe/Paris', timeStyle: 'medium' });

describe('the hours', () => {
  it.each([
    ['a summer day', '2027-06-14T22:00:00Z'],
    ['the day the clocks go forward', '2027-03-27T23:00:00Z'],
    ['the day the clocks go back', '2027-10-30T22:00:00Z'],
  ])('on %s, calls fill both windows and none is outside them or early', async (_, at) => {
    const unit = await started({ at, config: { uplink: null } });
    unit.clock.systemErrorMs = -300 * 24 * HOUR;
    await unit.run(21 * HOUR);
    const times = unit.dials.map(({ atMs }) => paris.format(Date.parse(at) + atMs));
    for (const [from, to] of [
      ['08:00:00', '11:59:40'],
      ['14:00:00', '17:59:40'],
    ]) {
      const inside = times.filter((time) => time >= from! && time <= to!);
      expect(inside.length).toBeGreaterThanOrEqual(958);
      expect(inside[0]! <= from!.replace(/0$/, '2')).toBe(true);
    }
    expect(
      times.filter((time) => time < '08:00:00' || (time > '11:59:40' && time < '14:00:00') || time > '17:59:40'),
    ).toEqual([]);
    expect(Math.min(...lateness(unit.dials))).toBeGreaterThanOrEqual(0);
    expect(unit.calls()).toHaveLength(unit.dials.length);
  });

  it('starts no calibration call that could outlast the window', async () => {
    const unit = virtualUnit({ at: '2027-06-15T09:58:10Z' });
    unit.van.speedKmh = 0;
    await unit.start();
    await unit.run(30 * SECOND);
    expect(unit.status()).toMatchObject({
      state: 'parked',
      reason: expect.stringContaining('too little of the hours'),
    });
    await unit.run(5 * MINUTE);
    expect(unit.dials).toEqual([]);
    expect(unit.status().state).toBe('off-hours');
  });
});

describe('accessibility', () => {
  it('writes the record of the format, dated and placed at the dial', async () => {
    const unit = await started();
    const [first, second] = await unit.next(2);
    expect(first).toMatchObject({
      ...{ v: 1, unit: 'van-07', kind: 'access', operator: 'orange', imei: '990000000000010', speedKmh: 50 },
      ...{ cell: '1f40-5101', channel: 20, accessMinSource: 'reported', levelIdle: true },
    });
    expect(Math.abs(Date.parse(first!.time) - Date.parse('2027-06-15T07:00:00Z') - unit.dials[0]!.atMs)).toBeLessThan(
      100,
    );
    expect(first!.fixAgeMs).toBeLessThanOrEqual(1_000);
    expect(Math.abs(second!.odometerM! - first!.odometerM! - (50 / 3.6) * 15)).toBeLessThan(2);
    expect(unit.rig.stored().map(({ seq }) => seq)).toEqual(unit.rig.stored().map((_, at) => at + 1));
  });

  it('counts ringing at 19.9 s as a success and at 20.1 s as a failure', async () => {
    const unit = await started();
    unit.air.fates = [{ ringMs: 19_900 }, { ringMs: 20_100 }];
    expect(await unit.next(2)).toMatchObject([{ reason: 'ringback' }, { reason: 'timeout', setupMs: null }]);
  });

  it('makes no call with no fix, or while creeping, and says why', async () => {
    const unit = virtualUnit();
    unit.van.hasFix = false;
    await unit.start();
    await unit.run(3 * MINUTE);
    expect(unit.status()).toMatchObject({
      state: 'waiting',
      time: null,
      gps: { state: 'no-fix' },
      alarms: [{ code: 'gps' }],
    });
    Object.assign(unit.van, { hasFix: true, speedKmh: 4 });
    await unit.run(3 * MINUTE);
    expect(unit.status()).toMatchObject({ state: 'parked', alarms: [] });
    expect(unit.dials).toEqual([]);
    expect(unit.events('alarm').map(({ state }) => state)).toEqual(['raised', 'cleared']);
  });

  it('waits 3 s at most for the modem to be idle, and then marks the level', async () => {
    const unit = virtualUnit({ family: 'ec25' });
    unit.air.heard = [cell({ rat: 'lte' })];
    unit.modem.baseband.lingerMs = 10 * SECOND;
    unit.air.fates = [{ ringMs: 12_000 }];
    await unit.start();
    expect((await unit.next(2))[0]).toMatchObject({ levelDbm: -83, levelIdle: false, accessMinDbm: null });
    expect(lateness(unit.dials)[0]).toBeLessThan(200);
  });

  it('gives a modem that does not say when it is idle 2 s to be so', async () => {
    const unit = await started({ family: 'sim7600' });
    unit.air.heard = [cell({ levelDbm: -60 })];
    const dial = await unit.nextDial();
    await unit.until(() => dial.releasedMs);
    await unit.run(SECOND);
    unit.air.heard = [cell()];
    expect(await unit.next()).toMatchObject([{ levelDbm: -83, levelIdle: null }]);
  });

  it('shows a fallback from 4G', async () => {
    const unit = virtualUnit({ family: 'sim7600' });
    unit.air.heard = [cell({ rat: 'lte', levelDbm: -101 })];
    await unit.start();
    await unit.nextDial();
    unit.air.heard = [cell({ rat: 'umts', levelDbm: -90 })];
    expect(await unit.next()).toMatchObject([{ dialRat: 'lte', rat: 'umts', levelDbm: -90 }]);
  });

  it('starts no reset in an hour with no coverage', async () => {
    const unit = await started();
    await unit.next();
    unit.air.heard = [RIVAL];
    unit.commands.length = 0;
    await unit.run(HOUR);
    expect(unit.reasons().filter((reason) => reason === 'no-service').length).toBeGreaterThanOrEqual(239);
    expect(unit.commands.filter((command) => /CFUN=|COPS=|^ATE/.test(command))).toEqual([]);
    expect(unit.alarms()).toEqual([]);
  });

  it.each([
    ['its SIM is lost', (unit) => unit.modem.loosenSim()],
    ['it hangs', (unit) => (unit.modem.hung = true)],
    ['it is unplugged', (unit) => unit.modem.unplug()],
    [
      'its radio goes off',
      (unit) => (
        unit.modem.baseband.detach(),
        (unit.device.override = (command) => (command === 'AT+CFUN?' ? ['+CFUN: 7', 'OK'] : undefined))
      ),
    ],
  ])('counts no failure when %s', async (_, breakIt) => {
    for (const afterDialMs of [100, 8_000, 14_900]) {
      const unit = await started();
      await unit.nextDial();
      await unit.run(afterDialMs);
      breakIt(unit);
      await unit.run(3 * MINUTE);
      expect(unit.calls().filter(({ outcome }) => outcome === 'failure')).toEqual([]);
      if (afterDialMs === 100) expect(unit.reasons()).toEqual(['equipment']);
      expect(unit.status().state).toBe('waiting');
      expect(unit.alarms()).not.toEqual([]);
    }
  });
});

describe('calibration', () => {
  async function stopped(options = {}) {
    const unit = virtualUnit(options);
    unit.van.speedKmh = 0;
    await unit.start();
    return unit;
  }

  it('starts after 15 s at rest, makes 8 calls a stop even across a restart, and 8 more at the next', async () => {
    const unit = await stopped();
    await unit.next(3);
    expect(unit.dials[0]!.atMs).toSatisfy((ms) => ms >= 16_000 && ms < 17_000);
    await unit.stop();
    await unit.start();
    await unit.run(20 * MINUTE);
    expect(unit.reasons()).toEqual(Array(8).fill('held'));
    unit.van.speedKmh = 30;
    await unit.next();
    unit.van.speedKmh = 0;
    await unit.run(20 * MINUTE);
    expect(unit.reasons().filter((reason) => reason === 'held')).toHaveLength(16);
    expect(Math.min(...lateness(unit.dials))).toBeGreaterThanOrEqual(0);
  });

  it('makes none without an answering line', async () => {
    const unit = await stopped({ modem: { answerNumber: undefined } });
    await unit.run(5 * MINUTE);
    expect(unit.dials).toEqual([]);
  });

  it('voids a line that never answers, and raises an alarm', async () => {
    const unit = await stopped();
    unit.air.fates = [SILENCE, { ringMs: 4_000 }, { ringMs: 4_000 }, { ringMs: 4_000 }];
    const unanswered = { outcome: 'void', reason: 'unanswered', rang: true };
    expect(await unit.next(4)).toMatchObject([
      { outcome: 'failure', reason: 'timeout', rang: false },
      unanswered,
      unanswered,
      unanswered,
    ]);
    await unit.run(SECOND);
    expect(unit.alarms()).toEqual(['calibration-line']);
  });

  it.each([
    ['is still up', ANSWERS],
    ['has already dropped', dropsAt(20 * SECOND)],
  ])('voids a call that %s when the vehicle leaves within the minute', async (_, fate) => {
    const unit = await stopped();
    unit.air.fates = [fate];
    const dial = await unit.nextDial();
    await unit.run(50 * SECOND);
    unit.van.speedKmh = 30;
    await unit.run(30 * SECOND);
    expect(
      unit
        .calls()
        .filter(({ kind }) => kind === 'calibration')
        .map(({ reason }) => reason),
    ).toEqual(fate.clear ? ['moved', 'moved'] : ['moved']);
    expect(dial.releasedMs! - dial.atMs).toBeLessThan(52 * SECOND);
    expect(unit.calls().at(-1)!.kind).toBe('access');
  });

  it('keeps a drop when the vehicle leaves after the minute, and does not hold up the next call for it', async () => {
    const unit = await stopped();
    unit.air.fates = [dropsAt(20 * SECOND)];
    await unit.nextDial();
    await unit.run(68 * SECOND);
    unit.van.speedKmh = 30;
    await unit.run(5 * SECOND);
    expect(unit.reasons()).toEqual(['dropped', 'moved']);
    expect(lateness(unit.dials)[0]).toBeLessThan(50);
  });

  it('voids a call during which the fix is lost', async () => {
    const unit = await stopped();
    await unit.nextDial();
    unit.van.hasFix = false;
    expect(await unit.next()).toMatchObject([
      { outcome: 'void', reason: 'equipment', detail: expect.stringContaining('GPS') },
    ]);
  });

  it('keeps the level from before the dial when none can be read after a drop', async () => {
    const unit = await stopped();
    unit.air.fates = [dropsAt(20 * SECOND)];
    await unit.nextDial();
    unit.air.heard = [];
    await unit.run(70 * SECOND);
    expect(unit.calls().find(({ reason }) => reason === 'dropped')).toMatchObject({
      levelDbm: -83,
      levelBeforeDial: true,
    });
  });
});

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
    await unit.run(5 * MINUTE);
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

describe('restarts', () => {
  it('turns a power cut into an interrupted record, ends the call left over and keeps the pace', async () => {
    const unit = await started();
    unit.air.fates = [SILENCE];
    const dial = await unit.nextDial();
    unit.rig.cutPower();
    await unit.start();
    const [interrupted, next] = await unit.next(1).then(() => unit.calls());
    expect(interrupted).toMatchObject({
      outcome: 'void',
      reason: 'interrupted',
      odometerM: null,
      stream: next!.stream,
      seq: 2,
    });
    expect(Math.abs(Date.parse(interrupted!.time) - Date.parse('2027-06-15T07:00:00Z') - dial.atMs)).toBeLessThan(200);
    expect(dial.releasedMs! - dial.atMs).toBeLessThan(2 * SECOND);
    expect(lateness(unit.dials)[0]).toSatisfy((ms) => ms >= 0 && ms < 1_500);
  });

  it('at a stop, hangs up, voids the call under way and says goodbye', async () => {
    const unit = await started();
    const dial = await unit.nextDial();
    await unit.stop();
    expect(dial.releasedMs).not.toBeNull();
    expect(unit.reasons()).toEqual(['interrupted']);
    expect([...unit.office.records.values()]).toEqual(unit.rig.stored());
    expect(unit.office.presence).toBe('offline');
    expect(unit.json('status').at(-1)).toMatchObject({ state: 'stopped', backlog: 0 });
  });

  it('places no call once a stop has been asked for', async () => {
    const unit = await started();
    const { atMs } = await unit.nextDial();
    await unit.run(atMs + 14_900 - unit.clock.monotonicMs());
    await unit.stop();
    expect(unit.dials).toHaveLength(1);
  });

  it('waits for a modem that is absent at the start', async () => {
    const unit = virtualUnit();
    unit.modem.unplug();
    await unit.start();
    await unit.run(HOUR);
    expect(unit.status()).toMatchObject({ state: 'waiting', reason: expect.stringContaining('unplugged') });
    expect(unit.rig.unit!.isProgressing()).toBe(true);
    unit.modem.plug();
    expect(await unit.next()).toMatchObject([{ reason: 'ringback' }]);
  });
});

describe('several modems', () => {
  it('one that hangs does not delay the others', async () => {
    const unit = await started({ modems: 4 });
    await unit.run(MINUTE);
    unit.devices[2]!.modem.hung = true;
    unit.devices[1]!.air.fates = [cleared(34)];
    await unit.run(10 * MINUTE);
    for (const { dials } of [0, 1, 3].map((at) => unit.devices[at]!)) {
      expect(dials.length).toBeGreaterThanOrEqual(43);
      expect(Math.max(...lateness(dials))).toBeLessThan(50);
    }
    expect(unit.status()).toMatchObject({ state: 'measuring', alarms: [{ code: 'modem', operator: 'orange#3' }] });
  });

  it('a modem that carries the data link sends only between a level read and the next dial', async () => {
    const unit = await started({
      config: { uplink: { ...UPLINK, sharesModem: 'orange' } },
      settings: { flush_seconds: 7, status_seconds: 11 },
    });
    unit.air.fates = Array(10).fill(SILENCE);
    await unit.run(10 * MINUTE);
    const disturbs = (atMs: number) =>
      unit.dials.some((dial) => atMs > dial.atMs - SECOND && atMs < (dial.releasedMs ?? Infinity) + 800);
    expect(unit.messages.filter(({ atMs }) => disturbs(atMs))).toEqual([]);
    expect(unit.status().backlog).toBeLessThanOrEqual(1);
  });
});
