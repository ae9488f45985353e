import { describe, expect, it } from 'vitest';
import {
  cell,
  cleared,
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
    // The first dial comes the moment that the time is trusted, with no notice.
    const disturbs = (atMs: number) =>
      unit.dials.slice(1).some((dial) => atMs > dial.atMs - SECOND && atMs < (dial.releasedMs ?? Infinity) + 800);
    expect(unit.messages.filter(({ atMs }) => disturbs(atMs))).toEqual([]);
    expect(unit.status().backlog).toBeLessThanOrEqual(1);
  });
});
