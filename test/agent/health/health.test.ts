import { describe, expect, it } from 'vitest';
import { feedWatchdog } from '../../../agent/health/watchdog.ts';
import { POWER_KEY_PRESETS } from '../../../hal/gpio/power-key.ts';
import { makeAuthority } from '../../../office/enrol/x509.ts';
import { HOUR, MINUTE, SECOND, SILENCE, started, UPLINK, virtualUnit } from '../../support/virtual-unit.ts';

function fakePins() {
  const pins = {
    inputs: {} as Record<number, boolean>,
    writes: [] as [number, boolean][],
    onWrite: (() => undefined) as (high: boolean) => void,
  };
  const gpio = {
    output: async (bcm: number, high: boolean) => {
      pins.writes.push([bcm, high]);
      return { write: (level: boolean) => (pins.writes.push([bcm, level]), pins.onWrite(level)) };
    },
    input: async (bcm: number) => ({ read: () => pins.inputs[bcm] ?? false }),
  };
  return { pins, gpio };
}

describe('GPIO', () => {
  it('brings a hung modem back with its power key, after the gentler steps', async () => {
    const { pins, gpio } = fakePins();
    const unit = await started({ modem: { powerKey: POWER_KEY_PRESETS['waveshare-sim868'] }, parts: { gpio } });
    pins.onWrite = (high) => high && unit.modem.pressPowerKey();
    await unit.next();
    unit.modem.hung = true;
    await unit.run(5 * MINUTE);
    expect(pins.writes).toEqual([true, false, true, false, true].map((high) => [4, high]));
    expect(unit.calls().at(-1)!.reason).toBe('ringback');
    expect(unit.events('alarm').map(({ code, state }) => `${code} ${state}`)).toEqual([
      'modem raised',
      'modem cleared',
    ]);
  });

  it('presses the key again at once where it has switched off a modem that had just come back', async () => {
    const { pins, gpio } = fakePins();
    const unit = await started({ modem: { powerKey: POWER_KEY_PRESETS['waveshare-sim868'] }, parts: { gpio } });
    await unit.next();
    unit.modem.unplug();
    let pressedMs = 0;
    pins.onWrite = (high) => {
      if (!high) return;
      if (pressedMs === 0) unit.modem.plug();
      pressedMs ||= unit.clock.utcMs();
      unit.modem.pressPowerKey();
    };
    await unit.run(10 * MINUTE);
    const back = unit.calls().find(({ reason, time }) => reason === 'ringback' && Date.parse(time) > pressedMs)!;
    expect(Date.parse(back.time) - pressedMs).toBeLessThan(90 * SECOND);
  });

  it('gives a modem that is slow to start more time at each try of the key', async () => {
    const { pins, gpio } = fakePins();
    const unit = await started({ modem: { powerKey: POWER_KEY_PRESETS['waveshare-sim868'] }, parts: { gpio } });
    let cancelBoot: (() => void) | null = null;
    pins.onWrite = (high) => {
      if (!high) return;
      cancelBoot?.();
      cancelBoot = cancelBoot ? null : unit.clock.after(40 * SECOND, () => unit.modem.restart());
    };
    await unit.next();
    unit.modem.switchOff();
    await unit.run(10 * MINUTE);
    expect(unit.calls().at(-1)!.reason).toBe('ringback');
  });

  it('does not switch off a modem that its key has started, over a reply that is lost in its setup', async () => {
    const { pins, gpio } = fakePins();
    const unit = await started({ modem: { powerKey: POWER_KEY_PRESETS['waveshare-sim868'] }, parts: { gpio } });
    pins.onWrite = (high) => high && unit.modem.pressPowerKey();
    await unit.next();
    unit.modem.switchOff();
    let losses = 1;
    unit.modem.losesReply = (command) => command === 'ATX4' && losses-- > 0;
    await unit.run(4 * MINUTE);
    expect(pins.writes).toEqual([true, false, true].map((high) => [4, high]));
    expect(unit.calls().at(-1)!.reason).toBe('ringback');
  });

  it('measures on with an alarm when a configured pin is unavailable', async () => {
    const unit = await started({
      modem: { powerKey: POWER_KEY_PRESETS['sixfab-base'] },
      config: { ledPin: 17, ignition: { pin: 27, activeHigh: true } },
    });
    expect(await unit.next()).toMatchObject([{ reason: 'ringback' }]);
    expect(unit.alarms()).toEqual(['gpio']);
  });

  it('tries a pin again until udev has granted it, and keeps the alarm for as long as another is away', async () => {
    const { pins, gpio } = fakePins();
    const granted = new Set<number>();
    const once = (open) => (bcm: number, high: boolean) =>
      granted.has(bcm) ? open(bcm, high) : Promise.reject(new Error(`no GPIO ${bcm}`));
    pins.inputs[27] = true;
    const unit = await started({
      config: { ledPin: 17, ignition: { pin: 27, activeHigh: true } },
      parts: { gpio: { input: once(gpio.input), output: once(gpio.output) } },
    });
    await unit.run(400);
    granted.add(27);
    await unit.run(SECOND);
    expect(unit.status().alarms).toMatchObject([{ code: 'gpio', message: 'no GPIO 17' }]);
    await unit.run(10 * MINUTE);
    granted.add(17);
    await unit.run(MINUTE);
    expect(unit.events('alarm').map(({ state }) => state)).toEqual(['raised', 'cleared']);
    pins.inputs[27] = false;
    await unit.run(4 * SECOND);
    expect(unit.exits).toEqual(['the ignition']);
  });

  it('keeps the LED lit while measuring, and blinks it on an alarm', async () => {
    const { pins, gpio } = fakePins();
    const unit = await started({ config: { ledPin: 17 }, parts: { gpio } });
    const lastTicks = () => pins.writes.slice(-8).filter(([, high]) => high).length;
    await unit.next();
    expect(lastTicks()).toBe(8);
    unit.modem.unplug();
    await unit.run(5 * SECOND);
    expect(lastTicks()).toBe(4);
  });

  it('rides out cranking, asks to stop when the ignition goes off, and keeps quiet if started again without it', async () => {
    const { pins, gpio } = fakePins();
    pins.inputs[27] = true;
    const unit = await started({ config: { ignition: { pin: 27, activeHigh: true } }, parts: { gpio } });
    unit.air.fates = [SILENCE];
    await unit.nextDial();
    for (const [high, forMs] of [
      [false, 2_000],
      [true, 1_000],
      [false, 2_500],
    ] as const) {
      pins.inputs[27] = high;
      await unit.run(forMs);
    }
    expect(unit.exits).toEqual([]);
    await unit.run(SECOND);
    expect(unit.exits).toEqual(['the ignition']);
    await unit.stop();
    await unit.start();
    await unit.run(5 * MINUTE);
    expect(unit.reasons()).toEqual(['interrupted']);
    expect([unit.status().reason, unit.office.presence, unit.exits.length]).toEqual([
      'the ignition is off',
      'offline',
      1,
    ]);
    pins.inputs[27] = true;
    expect(await unit.next()).toMatchObject([{ reason: 'ringback' }]);
  });
});

it('raises and clears the alarms of the board, without flapping', async () => {
  const board = { isLow: true, celsius: 82, underVoltage: () => board.isLow, temperatureC: () => board.celsius };
  const unit = await started({ parts: { board } });
  await unit.run(10 * SECOND);
  Object.assign(board, { isLow: false, celsius: 78 });
  await unit.run(MINUTE);
  expect(unit.alarms()).toEqual(['under-voltage', 'temperature']);
  board.celsius = 60;
  await unit.run(5 * MINUTE);
  expect(unit.alarms()).toEqual([]);
  expect(unit.events('alarm')).toHaveLength(4);
});

it.each([300, 1_300, 2_300, 5_300, 7_900])(
  'sees the 2 s for which the kernel shows a dip, from %i ms',
  async (fromMs) => {
    const board = { isLow: false, underVoltage: () => board.isLow, temperatureC: () => null };
    const unit = await started({ parts: { board } });
    await unit.run(fromMs);
    board.isLow = true;
    await unit.run(2 * SECOND);
    board.isLow = false;
    await unit.run(5 * SECOND);
    expect(unit.alarms()).toEqual(['under-voltage']);
  },
);

it('raises an alarm for a store in RAM', async () => {
  const unit = await started({
    parts: { board: { underVoltage: () => null, temperatureC: () => null, isInRam: () => true } },
  });
  await unit.run(10 * SECOND);
  expect(unit.alarms()).toEqual(['store-in-ram']);
});

it.each([
  ['2027-07-20', []],
  ['2027-07-10', [expect.stringContaining("unit's certificate (cert_file) expires on 2027-07-10")]],
  ['2027-06-01', [expect.stringContaining('expired on 2027-06-01')]],
])("by the GPS's date of 15 June, tells of a certificate that ends on %s", async (day, messages) => {
  const cert = makeAuthority('van-07', { fromMs: 1e12, toMs: Date.parse(day) }).certificate.toString();
  const unit = virtualUnit({ config: { uplink: { ...UPLINK, broker: { url: 'simulated', cert } } } });
  unit.clock.systemErrorMs = 400 * 24 * HOUR;
  await unit.start();
  await unit.run(20 * SECOND);
  expect(unit.status().alarms.map(({ message }) => message)).toEqual(messages);
});

describe("the day's chores", () => {
  it('write one summary after the hours, whatever the system clock says', async () => {
    const unit = await started({ at: '2027-06-15T15:30:00Z' });
    unit.clock.systemErrorMs = 400 * 24 * HOUR;
    await unit.run(29 * MINUTE);
    expect(unit.events('summary')).toEqual([]);
    unit.van.speedKmh = 0;
    await unit.run(3 * HOUR);
    expect(unit.events('summary')).toMatchObject([
      { day: '2027-06-15', success: unit.dials.length, failure: 0, distanceM: expect.closeTo(24_150, -2) },
    ]);
  });

  it('catch up when the unit was off', async () => {
    const unit = await started();
    await unit.next(4);
    unit.rig.cutPower();
    const calls = unit.calls().length;
    await unit.run(72 * HOUR);
    await unit.start();
    await unit.run(9 * SECOND);
    expect(unit.events('summary')).toMatchObject([{ day: '2027-06-15', success: calls }]);
    expect(unit.status().today).toMatchObject({ day: '2027-06-18', success: 0 });
  });
});

describe('the watchdog', () => {
  async function fed(unit) {
    const feeds: number[] = [];
    await unit.start();
    feedWatchdog(
      unit.clock,
      90 * SECOND,
      () => unit.rig.unit.isProgressing(),
      () => feeds.push(unit.clock.monotonicMs()),
    );
    return feeds;
  }

  it('is fed while the unit waits for the hours, the GPS or a hung modem', async () => {
    const unit = virtualUnit({ at: '2027-06-15T05:30:00Z' });
    const feeds = await fed(unit);
    await unit.run(20 * MINUTE);
    unit.van.hasFix = false;
    await unit.run(20 * MINUTE);
    unit.modem.hung = true;
    await unit.run(20 * MINUTE);
    expect(feeds).toHaveLength(120);
  });

  it('starves when a cycle is stuck, although timers still run', async () => {
    const unit = virtualUnit();
    const feeds = await fed(unit);
    await unit.next();
    unit.rig.unit!.store.commit = () => new Promise(() => undefined);
    await unit.run(20 * MINUTE);
    expect(feeds.at(-1)).toBeLessThan(11 * MINUTE);
  });
});
