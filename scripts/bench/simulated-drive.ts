import type { Unit, UnitParts } from '../../agent/unit.ts';
import { VirtualClock } from '../../hal/sim/virtual-clock.ts';
import { World } from '../../hal/sim/world.ts';
import { equipVan, shiftsOf, STOP_MS, type Crew } from '../demo/crew.ts';

const HOUR_MS = 3_600_000;

export interface Van {
  readonly unit: Unit;
  readonly clock: VirtualClock;
}

/** 07:00 of the first day. */
export const SWITCH_ON_UTC_MS = (shiftsOf(1)[0]?.fromMs ?? 0) - HOUR_MS;

export function planDrive(id: string, days: number): { world: World; clock: VirtualClock; crew: Crew } {
  const world = new World(1);
  const drive = world.drive({ shifts: shiftsOf(days), stops: 12 * days, stopMs: STOP_MS });
  const crew = { id, imei: '990000000000010', family: 'sim800', drive, settings: {} } as const;
  return { world, clock: new VirtualClock(SWITCH_ON_UTC_MS), crew };
}

export async function startVan(
  id: string,
  days: number,
  folder: string,
  brokerPort: number,
  parts: Partial<UnitParts> = {},
): Promise<Van> {
  const { world, clock, crew } = planDrive(id, days);
  const unit = equipVan(crew, { world, clock, brokerUrl: `mqtt://127.0.0.1:${brokerPort}`, folder })(parts);
  await clock.finish(unit.start());
  return { unit, clock };
}

/** From 07:00 to 19:00. Gives the records as the store holds them. */
export async function driveOneDay({ unit, clock }: Van): Promise<string[]> {
  await clock.advance(12 * HOUR_MS);
  const stored = await clock.finish(unit.store.read([1, unit.store.ledger.last]));
  await clock.finish(unit.stop('the benchmark'));
  return stored.map(({ json }) => json);
}
