import { accessSync, constants, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../errors.ts';
import type { Gpio } from './gpio.ts';

// onoff is optional, so neither the build nor the bundle may depend on its being there. This is the part that we use.
type Direction = 'in' | 'high' | 'low';
interface OnOffPin {
  readSync(): number;
  writeSync(level: number): void;
}
interface OnOff {
  readonly Gpio: new (pin: number, direction: Direction) => OnOffPin;
}
const ONOFF = 'onoff';

const GPIO_CLASS = '/sys/class/gpio';
// The chip of the 40-pin header: BCM2835 or BCM2711 up to the Pi 4, RP1 on the Pi 5.
const HEADER_CHIP = /^pinctrl-(bcm2835|bcm2711|rp1)/;

/** The kernel's number for BCM 0: 0 before Linux 6.6, then 512, and 571 on a Pi 5. onoff does not add it. */
export function readPinBase(gpioClass = GPIO_CLASS): number {
  const chips = (existsSync(gpioClass) ? readdirSync(gpioClass) : []).filter((name) => name.startsWith('gpiochip'));
  const read = (chip: string, name: string): string => readFileSync(join(gpioClass, chip, name), 'utf8').trim();
  const header = chips.length === 1 ? chips[0] : chips.find((chip) => HEADER_CHIP.test(read(chip, 'label')));
  if (header === undefined) throw new Error(`${gpioClass} has no chip of a Raspberry Pi's header`);
  return Number(read(header, 'base'));
}

/** Of a pin that is already exported, onoff hides a failure to set the direction, and an output would stay an input. */
function requireDirection(number: number, direction: Direction): void {
  const path = join(GPIO_CLASS, `gpio${number}`, 'direction');
  if (!existsSync(path) || readFileSync(path, 'utf8').trim() === (direction === 'in' ? 'in' : 'out')) return;
  accessSync(path, constants.W_OK);
}

async function openPin(bcm: number, direction: Direction): Promise<OnOffPin> {
  try {
    const base = readPinBase();
    const { Gpio: Pin } = (await import(ONOFF)) as OnOff;
    requireDirection(base + bcm, direction);
    return new Pin(base + bcm, direction);
  } catch (error) {
    throw new Error(
      `GPIO ${bcm} is unavailable: ${messageOf(error).split('\n')[0] ?? ''}. ` +
        'It needs the optional onoff package (built with build-essential) and a user in the gpio group',
      { cause: error },
    );
  }
}

/** Pins stay exported when the agent stops: a power key that floated might switch its modem off. */
export const sysfsGpio: Gpio = {
  async output(bcm, high) {
    const pin = await openPin(bcm, high ? 'high' : 'low');
    return { write: (level) => pin.writeSync(level ? 1 : 0) };
  },
  async input(bcm) {
    const pin = await openPin(bcm, 'in');
    return { read: () => pin.readSync() === 1 };
  },
};
