import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { Unit, type UnitParts } from '../../agent/unit.ts';
import { mqttTransport } from '../../agent/uplink/mqtt-transport.ts';
import { DEFAULT_SETTINGS, type Settings } from '../../config/settings.ts';
import type { Drive, Shift } from '../../hal/sim/drive.ts';
import { FAMILIES, type FamilyName } from '../../hal/sim/families.ts';
import { SimulatedModem } from '../../hal/sim/modem.ts';
import { ACCESS_MIN_DBM } from '../../hal/sim/radio-field.ts';
import type { VirtualClock } from '../../hal/sim/virtual-clock.ts';
import { vehicleOn, type World } from '../../hal/sim/world.ts';
import { cellularLink } from './data-link.ts';
import { ThrowawayMedium } from './throwaway-medium.ts';
import { ORANGE, simulatedParts, vanConfig } from './van.ts';

const HOUR_MS = 3_600_000;

/** The decision's hours on each of some days from 15 June 2027, when Paris is two hours ahead of UTC. */
export function shiftsOf(days: number): Shift[] {
  return Array.from({ length: days }, (_, day) => Date.UTC(2027, 5, 15 + day)).flatMap((midnightMs) =>
    [6, 12].map((hour) => ({ fromMs: midnightMs + hour * HOUR_MS, toMs: midnightMs + (hour + 4) * HOUR_MS })),
  );
}

/** Eight calls of a minute, with their setup and the pauses between them. */
export const STOP_MS = 600_000;

export interface Crew {
  readonly id: string;
  readonly imei: string;
  readonly family: FamilyName;
  readonly drive: Pick<Drive, 'at'>;
  readonly settings: Partial<Settings>;
}

export function modemOn({ imei, family, drive }: Crew, world: World, clock: VirtualClock): SimulatedModem {
  const air = world.air(() => drive.at(clock.utcMs()), { plmn: '20801', answerNumber: ORANGE.answerNumber ?? '' });
  return new SimulatedModem(clock, air, FAMILIES[family], imei);
}

export function hasDataCoverage(world: World, here: ReturnType<Drive['at']>): boolean {
  return here.speedKmh === 0 || world.field.bestDbm(here) >= ACCESS_MIN_DBM;
}

/** A van whose agent, LevelDB and MQTT client are the real ones. Each call of the result is one start of its agent. */
export function equipVan(
  crew: Crew,
  { world, clock, brokerUrl, folder }: { world: World; clock: VirtualClock; brokerUrl: string; folder: string },
): (more?: Partial<UnitParts>) => Unit {
  const { id, drive, settings } = crew;
  const modem = modemOn(crew, world, clock);
  const uplink = { broker: { url: brokerUrl }, confirm: 'backend', keepaliveS: 60 } as const;
  const config = vanConfig(id, { dataDir: join(folder, id), uplink, settings: { ...DEFAULT_SETTINGS, ...settings } });
  const hasCoverage = (): boolean => hasDataCoverage(world, drive.at(clock.utcMs()));
  return (more = {}) =>
    new Unit(
      simulatedParts(clock, [modem], vehicleOn(drive), {
        config,
        stream: randomBytes(8).toString('hex'),
        medium: clock.holding(new ThrowawayMedium(config.dataDir)),
        transport: cellularLink(clock, mqttTransport(id, uplink), hasCoverage),
        ...more,
      }),
    );
}
