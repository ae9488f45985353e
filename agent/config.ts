import { existsSync, statSync } from 'node:fs';
import { InputError } from '../config/input-error.ts';
import type { Sources } from '../config/secrets.ts';
import { parseWindow } from '../config/settings.ts';
import { loadUnitConfig, loadUnitLocation, type UnitConfig } from '../config/unit.ts';
import { connectToAgent } from './control/socket.ts';
import { FRENCH_TIMEZONE, LEGAL_WINDOWS } from './protocol/hours.ts';
import { readLastPin } from '../hal/board.ts';
import { codeOf } from '../hal/errors.ts';
import { POWER_KEY_PRESETS } from '../hal/gpio/power-key.ts';
import { DIALECTS } from '../hal/modem/dialects/index.ts';

const DRIVERS = { dialects: DIALECTS, powerKeyPresets: POWER_KEY_PRESETS, lastPin: readLastPin() };

function isLegal(text: string): boolean {
  const { fromMinute = 0, toMinute = 0 } = parseWindow(text) ?? {};
  return LEGAL_WINDOWS.some((legal) => fromMinute >= legal.fromMinute && toMinute <= legal.toMinute);
}

export function readConfig(path: string, sources?: Sources): UnitConfig {
  const config = loadUnitConfig(path, DRIVERS, sources);
  if (config.settings.windows.every(isLegal) && config.timezone === FRENCH_TIMEZONE) return config;
  const warning =
    "[schedule] goes beyond the decision's hours (08:00-12:00, 14:00-18:00, Paris). A report leaves such calls out.";
  return { ...config, warnings: [...config.warnings, warning] };
}

/** A unit's records can be exported even if the agent would refuse one of its pins. */
export function readLocation(path: string): Pick<UnitConfig, 'id' | 'dataDir'> {
  const location = loadUnitLocation(path, { ...DRIVERS, lastPin: Infinity });
  if (existsSync(location.dataDir) && !statSync(location.dataDir).isDirectory()) {
    throw new InputError(`${path}: unit.data_dir: ${location.dataDir}: is a file. Name a folder.`);
  }
  return location;
}

/** A connection to the agent that runs on a data folder, or null. */
export async function runningAgent(dataDir: string): ReturnType<typeof connectToAgent> {
  return connectToAgent(dataDir).catch((error: unknown) => {
    if (codeOf(error) !== 'EACCES') throw error;
    throw new InputError(`${dataDir}: permission denied. Run this with sudo, or as the agent's user.`);
  });
}
