import { sleep } from '../../hal/clock.ts';
import type { Modem } from '../../hal/modem/modem.ts';
import type { Network } from '../../hal/modem/registration.ts';
import { strongestLevel, type Level } from '../protocol/level.ts';
import { standingOf } from '../protocol/network.ts';

export interface LevelRead {
  readonly level: Level & { levelIdle?: boolean | null; levelScope?: string; droppedRows?: number };
  /** The network of the serving cell, the operator's or not. */
  readonly campedPlmn: string | null;
}

const IDLE_POLL_MS = 300;

/** Reads the level once the modem is idle, or at `deadlineMs` as it then is. */
export async function readLevel(
  modem: Modem,
  network: Network,
  plmns: readonly string[],
  deadlineMs = 0,
): Promise<LevelRead> {
  const { clock } = modem.session;
  let reading = await modem.cells(network);
  while (reading.radio === 'dedicated' && clock.monotonicMs() < deadlineMs) {
    await sleep(clock, Math.min(IDLE_POLL_MS, deadlineMs - clock.monotonicMs()));
    reading = await modem.cells(network);
  }
  const { radio, scope, droppedRows, service } = reading;
  const level = strongestLevel(reading, plmns, standingOf(network, plmns) === 'registered' && service !== 'limited');
  const manner = { levelIdle: radio === 'unknown' ? null : radio === 'idle', levelScope: scope };
  return {
    level: { ...level, ...(level.levelDbm !== null && manner), ...(droppedRows > 0 && { droppedRows }) },
    campedPlmn: reading.serving?.plmn ?? null,
  };
}
