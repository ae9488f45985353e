import { sleep } from '../../hal/clock.ts';
import type { Modem, Reading } from '../../hal/modem/modem.ts';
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
const PRESUMED_IDLE_MS = 2_000;

/** A modem that does not say when it is idle is left alone until it surely is. */
async function firstReading(modem: Modem, network: Network, releaseMs: number): Promise<Reading> {
  const { clock } = modem.session;
  const leftMs = (): number => (network.registered ? releaseMs + PRESUMED_IDLE_MS - clock.monotonicMs() : 0);
  if (modem.saysWhenIdle) {
    const reading = await modem.cells(network);
    if (reading.radio !== 'unknown' || leftMs() <= 0) return reading;
  }
  if (leftMs() > 0) await sleep(clock, leftMs());
  return modem.cells(network);
}

/** Reads the level once the modem is idle after the release, or as it is when that takes too long. */
export async function readLevel(
  modem: Modem,
  network: Network,
  plmns: readonly string[],
  releaseMs = -Infinity,
): Promise<LevelRead> {
  const { clock } = modem.session;
  const deadlineMs = releaseMs + IDLE_WAIT_MS;
  let reading = await firstReading(modem, network, releaseMs);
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
