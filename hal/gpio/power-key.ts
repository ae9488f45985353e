import { sleep, type Clock } from '../clock.ts';
import type { OutputPin } from './gpio.ts';

export interface PowerKey {
  readonly pin: number;
  readonly activeHigh: boolean;
  /** Long enough to stop the modem as well as to start it. */
  readonly pulseMs: number;
}

export const POWER_KEY_PRESETS: Readonly<Record<string, PowerKey>> = {
  'waveshare-sim7600': { pin: 6, activeHigh: true, pulseMs: 3_000 },
  // On the SIM7600 HAT this same pin is flight mode.
  'waveshare-sim868': { pin: 4, activeHigh: false, pulseMs: 4_000 },
  // Not a key: the supply is cut for as long as the pin is high.
  'sixfab-base': { pin: 26, activeHigh: true, pulseMs: 2_000 },
};

export async function pulse(clock: Clock, pin: OutputPin, { activeHigh, pulseMs }: PowerKey): Promise<void> {
  pin.write(activeHigh);
  await sleep(clock, pulseMs);
  pin.write(!activeHigh);
}
