import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Each reading is null on a board that has no such sensor. */
export interface Board {
  underVoltage(): boolean | null;
  temperatureC(): number | null;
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

export function sysfsBoard(sysfs = '/sys'): Board {
  const voltageAlarm = findVoltageAlarm(sysfs);
  return {
    underVoltage: () => (voltageAlarm === null ? null : readOrNull(voltageAlarm) === '1'),
    temperatureC() {
      const millidegrees = readOrNull(join(sysfs, 'class/thermal/thermal_zone0/temp'));
      return millidegrees ? Number(millidegrees) / 1000 : null;
    },
  };
}
