import { createHash, createPrivateKey } from 'node:crypto';
import { pemOf, type KeyFile } from '../../agent/seals/key-file.ts';
import type { UnitParts } from '../../agent/unit.ts';
import { OPERATORS } from '../../config/operators.ts';
import { DEFAULT_SETTINGS } from '../../config/settings.ts';
import type { ModemConfig, UnitConfig } from '../../config/unit.ts';
import { every } from '../../hal/clock.ts';
import type { SimulatedModem } from '../../hal/sim/modem.ts';
import { simulatedGpsd, type Vehicle } from '../../hal/sim/receiver.ts';
import type { VirtualClock } from '../../hal/sim/virtual-clock.ts';
import { VERSION } from '../../config/package.ts';

export const ORANGE: ModemConfig = {
  name: 'orange',
  operator: 'orange',
  port: 'simulated',
  baudRate: 115_200,
  plmns: OPERATORS['orange']?.plmns ?? [],
  rat: 'auto',
  lockOperator: false,
  ringNumber: '+33199001234',
  answerNumber: '+33199005678',
};

/** A unit with the defaults of a real one. */
export function vanConfig(id: string, changes: Partial<UnitConfig> = {}): UnitConfig {
  return {
    id,
    dataDir: '',
    logLevel: 'info',
    modems: [ORANGE],
    gps: { host: 'simulated', port: 0 },
    uplink: null,
    timezone: 'Europe/Paris',
    settings: DEFAULT_SETTINGS,
    keepDays: 400,
    warnings: [],
    ...changes,
  };
}

type Chosen = 'config' | 'stream' | 'medium' | 'transport';
const HOUR_MS = 3_600_000;
const nothing = (): void => undefined;
const noGpio = (): Promise<never> => Promise.reject(new Error('the simulated van has no GPIO'));

// What comes before the 32 bytes of an Ed25519 key in PKCS #8 (RFC 8410, 7).
const PKCS8_START = Buffer.from('302e020100300506032b657004220420', 'hex');

/** It starts with a key that is made from the name, so that a seed gives the same day. Anyone can make that key. */
export function simulatedKeyFile(name: string): KeyFile {
  const der = Buffer.concat([PKCS8_START, createHash('sha256').update(name).digest()]);
  let pem = pemOf(createPrivateKey({ key: der, format: 'der', type: 'pkcs8' }));
  return { read: () => Promise.resolve(pem), write: (text) => Promise.resolve(void (pem = text)) };
}

/** The parts of a unit whose devices are simulated. `modems` go with those of the config, in order. */
export function simulatedParts(
  clock: VirtualClock,
  modems: readonly SimulatedModem[],
  vehicle: Vehicle,
  chosen: Pick<UnitParts, Chosen> & Partial<UnitParts>,
): UnitParts {
  return {
    version: VERSION,
    clock,
    // The job checks the date for itself, so it may run more often than daily.
    calendar: (_minute, _timezone, job) => every(chosen.clock ?? clock, HOUR_MS, job),
    log: { debug: nothing, info: nothing, warn: nothing, error: nothing },
    recentLog: () => [],
    modemLink: (modem) =>
      modems[chosen.config.modems.indexOf(modem)]?.open ?? (() => Promise.reject(new Error('no such modem'))),
    gpsLink: simulatedGpsd(clock, () => clock.utcMs(), vehicle),
    keyFile: simulatedKeyFile(chosen.config.id),
    gpio: { input: noGpio, output: noGpio },
    board: { underVoltage: () => null, temperatureC: () => null },
    onExit(why) {
      if (why instanceof Error) throw why;
    },
    ...chosen,
  };
}
