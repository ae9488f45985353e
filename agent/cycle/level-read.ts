import { sleep } from '../../hal/clock.ts';
import type { Modem } from '../../hal/modem/modem.ts';
import type { Network } from '../../hal/modem/registration.ts';
import { strongestLevel, type Level } from '../protocol/level.ts';
import { standingOf } from '../protocol/network.ts';
import { IDLE_WAIT_MS } from '../protocol/rules.ts';

export interface LevelRead {
  readonly level: Level & { levelIdle?: boolean | null; levelScope?: string; droppedRows?: number };
  /** The network of the serving cell, the operator's or not. */
  readonly campedPlmn: string | null;
  readonly lacksService: boolean;
}

const IDLE_POLL_MS = 300;
// For a modem that does not say when it is idle again.
const PRESUMED_IDLE_MS = 2_000;

/** Reads the level once the modem is idle after the release, or as it is when that takes too long. */
export async function readLevel(
  modem: Modem,
  network: Network,
  plmns: readonly string[],
  releaseMs = -Infinity,
): Promise<LevelRead> {
  const { clock } = modem.session;
  const deadlineMs = releaseMs + IDLE_WAIT_MS;
  let reading = await modem.cells(network);
  const presumedIdleMs = releaseMs + PRESUMED_IDLE_MS - clock.monotonicMs();
  if (reading.radio === 'unknown' && network.registered && presumedIdleMs > 0) {
    await sleep(clock, presumedIdleMs);
    reading = await modem.cells(network);
  }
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
    lacksService: service === 'none' || service === 'limited',
  };
}
