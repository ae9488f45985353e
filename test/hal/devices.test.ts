import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { readLastPin, sysfsBoard } from '../../hal/board.ts';
import { cronCalendar } from '../../hal/calendar.ts';
import { realClock } from '../../hal/clock.ts';
import { readPinBase } from '../../hal/gpio/sysfs.ts';
import { explainOpenError } from '../../hal/modem/port-holders.ts';
import { serialLink } from '../../hal/modem/serial.ts';
import { PortFinder } from '../../hal/modem/usb.ts';
import { ptyModem } from '../support/devices.ts';
import { machine } from '../support/machine.ts';

describe('serial ports', () => {
  it("finds a modem that came back under another name, and never takes another's port or another of its own", () => {
    const { root, plug, unplug } = machine();
    plug('ttyUSB2', '1-1.2', 2);
    const finder = new PortFinder(join(root, 'dev/ttyUSB2'), join(root, 'sys'), join(root, 'dev'));
    expect(finder.find()).toBe(join(root, 'dev/ttyUSB2'));
    unplug('ttyUSB2');
    plug('ttyUSB2', '1-1.3', 2);
    expect(() => finder.find()).toThrow('has left USB socket 1-1.2');
    plug('ttyUSB4', '1-1.2', 1);
    expect(() => finder.find()).toThrow('has no AT port');
    plug('ttyUSB5', '1-1.2', 2);
    expect(finder.find()).toBe(join(root, 'dev/ttyUSB5'));
  });

  it('names ModemManager when it holds the port, and the remedy for a lack of permission', () => {
    const { root, write, link, plug } = machine();
    plug('ttyUSB2', '1-1.2', 2);
    write('proc/412/comm', 'ModemManager');
    link('proc/412/fd/9', 'dev/ttyUSB2');
    const explain = (message: string) => explainOpenError(join(root, 'dev/ttyUSB2'), message, join(root, 'proc'));
    expect(explain('Error: Device or resource busy, cannot open')).toMatch(
      /^ModemManager holds .*disable --now ModemManager/,
    );
    expect(explain('Error: Permission denied, cannot open')).toContain('dialout group');
  });

  it('opens a port exclusively', async () => {
    const open = serialLink((await ptyModem()).port, 115_200);
    const listener = { data: () => undefined, closed: () => undefined };
    const first = await open(listener);
    await expect(open(listener)).rejects.toThrow('holds');
    await first.close();
    await (await open(listener)).close();
  });
});

it.each([
  ['an older kernel', { 0: 'pinctrl-bcm2835', 504: 'raspberrypi-exp-gpio' }, 0],
  ['a Pi 4 on Linux 6.6', { 512: 'pinctrl-bcm2711', 570: 'raspberrypi-exp-gpio' }, 512],
  ['a Pi 5', { 512: 'gpio-brcmstb@107d508500', 571: 'pinctrl-rp1' }, 571],
])('reads the GPIO base of %s', (_, chips, base) => {
  const { root, write } = machine();
  for (const [number, label] of Object.entries(chips)) {
    write(`gpiochip${number}/base`, number);
    write(`gpiochip${number}/label`, label);
  }
  expect(readPinBase(root)).toBe(base);
});

it("reads the board's sensors, and knows when there are none", () => {
  const { root, write } = machine();
  expect([sysfsBoard(root).underVoltage(), sysfsBoard(root).temperatureC()]).toEqual([null, null]);
  write('class/hwmon/hwmon0/name', 'cpu_thermal');
  write('class/hwmon/hwmon1/name', 'rpi_volt');
  write('class/hwmon/hwmon1/in0_lcrit_alarm', '1');
  write('class/thermal/thermal_zone0/temp', '81500');
  expect([sysfsBoard(root).underVoltage(), sysfsBoard(root).temperatureC()]).toEqual([true, 81.5]);
});

it.each([
  ['Raspberry Pi 4 Model B Rev 1.4\0', 27],
  ['Raspberry Pi Compute Module 3 Plus Rev 1.0\0', 53],
])('knows the last pin of a %j', (model, lastPin) => {
  const { root, write } = machine();
  write('firmware/devicetree/base/model', model);
  expect(readLastPin(root)).toBe(lastPin);
});

it('node-cron runs the daily job on time, also after the system clock has jumped by years either way', async () => {
  vi.useFakeTimers({ now: Date.parse('2027-06-15T16:04:00Z') });
  const runs: string[] = [];
  const stop = cronCalendar(realClock)(18 * 60 + 5, 'Europe/Paris', () =>
    runs.push(new Date().toISOString().slice(0, 16)),
  );
  onTestFinished(() => void (stop(), vi.useRealTimers()));
  await vi.advanceTimersByTimeAsync(120_000);
  for (const year of [2057, 2020]) {
    vi.setSystemTime(Date.parse(`${year}-01-10T17:03:00Z`));
    await vi.advanceTimersByTimeAsync(180_000);
  }
  expect(runs).toEqual([
    '2027-06-15T16:05',
    '2057-01-10T17:03',
    '2057-01-10T17:05',
    '2020-01-10T17:03',
    '2020-01-10T17:05',
  ]);
});
