import { sleep } from '../../hal/clock.ts';
import type { Reading } from '../../hal/modem/cell-reading.ts';
import type { Modem } from '../../hal/modem/modem.ts';
import type { Network } from '../../hal/modem/registration.ts';
import { strongestLevel, type Level } from '../protocol/level.ts';
import { standingOf } from '../protocol/network.ts';
import { earliestDialMs, IDLE_WAIT_MS } from '../protocol/rules.ts';

export interface LevelRead {
  readonly level: Level & { levelIdle?: boolean | null; levelScope?: string; droppedRows?: number };
  /** The network of the serving cell, the operator's or not. */
  readonly campedPlmn: string | null;
  readonly lacksService: boolean;
}

/** The call that a read follows. */
interface LastCall {
  readonly dialMs: number;
  readonly releaseMs: number;
}

const NO_CALL: LastCall = { dialMs: -Infinity, releaseMs: -Infinity };
const IDLE_POLL_MS = 300;
const PRESUMED_IDLE_MS = 2_000;

/** Once the modem is idle, or as it is when that takes too long. One that does not say is left alone until it surely is. */
async function idleReading(modem: Modem, network: Network, { dialMs, releaseMs }: LastCall): Promise<Reading> {
  const { clock } = modem.session;
  const until = (sinceReleaseMs: number): number => releaseMs + sinceReleaseMs - clock.monotonicMs();
  // A read that follows no call may take as long as the least pause between two.
  const nextDialMs = earliestDialMs(dialMs, releaseMs > -Infinity ? releaseMs : clock.monotonicMs());
  const read = (): Promise<Reading> => modem.cells(network, nextDialMs);

  let reading = modem.saysWhenIdle ? await read() : null;
  if (network.registered && (reading?.radio ?? 'unknown') === 'unknown' && until(PRESUMED_IDLE_MS) > 0) {
    await sleep(clock, until(PRESUMED_IDLE_MS));
    reading = null;
  }
  reading ??= await read();
  while (reading.radio === 'dedicated' && until(IDLE_WAIT_MS) > 0) {
    await sleep(clock, Math.min(IDLE_POLL_MS, until(IDLE_WAIT_MS)));
    reading = await read();
  }
  return reading;
}

export async function readLevel(
  modem: Modem,
  network: Network,
  plmns: readonly string[],
  lastCall = NO_CALL,
): Promise<LevelRead> {
  const reading = await idleReading(modem, network, lastCall);
  const { radio, scope, droppedRows, service } = reading;
  const level = strongestLevel(reading, plmns, standingOf(network, plmns) === 'registered' && service !== 'limited');
  const manner = { levelIdle: radio === 'unknown' ? null : radio === 'idle', levelScope: scope };
  return {
    level: { ...level, ...(level.levelDbm !== null && manner), ...(droppedRows > 0 && { droppedRows }) },
    campedPlmn: reading.serving?.plmn ?? null,
    lacksService: service === 'none' || service === 'limited',
  };
}
