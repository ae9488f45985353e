import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isInRam } from './mounts.ts';

/** The kernel shows a dip of the supply for 2 s only, until it next asks the firmware. */
export const SUPPLY_POLL_MS = 1_000;

/** Each reading is null on a board that has no such sensor. */
export interface Board {
  underVoltage(): boolean | null;
  temperatureC(): number | null;
  /** Whether what is written at a path is gone after a restart. */
  isInRam?(path: string): boolean;
}

function readOrNull(path: string): string | null {
  try {
    return readFileSync(path, 'utf8').trim();
  } catch {
    return null;
  }
}

function findVoltageAlarm(sysfs: string): string | null {
  const monitors = join(sysfs, 'class/hwmon');
  try {
    const monitor = readdirSync(monitors).find((name) => readOrNull(join(monitors, name, 'name')) === 'rpi_volt');
    return monitor === undefined ? null : join(monitors, monitor, 'in0_lcrit_alarm');
  } catch {
    return null;
  }
}

/** Past 27, the pins of an ordinary Pi run its card, its Wi-Fi and its sound. A Compute Module brings more of them out. */
export function readLastPin(sysfs = '/sys'): number {
  return readOrNull(join(sysfs, 'firmware/devicetree/base/model'))?.includes('Compute Module') ? 53 : 27;
}

export function sysfsBoard(sysfs = '/sys'): Board {
  let voltageAlarm: string | null = null;
  return {
    isInRam,
    underVoltage() {
      // Its driver may load after the agent has started.
      voltageAlarm ??= findVoltageAlarm(sysfs);
      return voltageAlarm === null ? null : readOrNull(voltageAlarm) === '1';
    },
    temperatureC() {
      const millidegrees = readOrNull(join(sysfs, 'class/thermal/thermal_zone0/temp'));
      return millidegrees ? Number(millidegrees) / 1000 : null;
    },
  };
}
