import { sleep } from '../clock.ts';
import type { Dialect, Receiver } from './dialect.ts';
import type { Session } from './session.ts';

// A modem answers AT some seconds before all its parts have started.
const TRIES = 6;
const RETRY_MS = 2_000;

/** It asks first, because a receiver that is running refuses to be started. Says whether it now runs. */
export async function startReceiver(session: Session, { query, start }: Receiver): Promise<boolean> {
  const isRunning = async (): Promise<boolean> => (await session.ask(query)).lines.some((line) => /: ?1\b/.test(line));
  if (await isRunning()) return true;
  for (const command of start) await session.ask(command);
  return isRunning();
}

/** Gives a warning if the receiver stays off. The modem is sound all the same, and gpsd may have another. */
export async function insistOnReceiver(session: Session, { name, receiver }: Dialect): Promise<string[]> {
  const remedy = 'Fit a separate receiver, and remove gps = true';
  if (!receiver) return [`the ${name} dialect cannot start a modem's GPS receiver. ${remedy}`];
  for (let tries = 1; !(await startReceiver(session, receiver)); tries++) {
    if (tries === TRIES) return [`its GPS receiver does not start, and this variant may have none. ${remedy}`];
    await sleep(session.clock, RETRY_MS);
  }
  return [];
}
