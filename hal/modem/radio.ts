import { sleep } from '../clock.ts';
import { bodies, splitFields } from './fields.ts';
import type { Session } from './session.ts';

export const RADIO_TIMEOUT_MS = 30_000;
const RADIO_REST_MS = 2_000;

export async function isRadioOn(session: Session): Promise<boolean> {
  const [mode] = bodies((await session.ask('AT+CFUN?')).lines, '+CFUN').flatMap(splitFields);
  return mode === undefined || mode === '1';
}

/** 0 is off, 1 is on, 4 is off with the SIM still powered. */
export async function switchRadio(session: Session, mode: 0 | 1 | 4): Promise<void> {
  await session.ask({ text: `AT+CFUN=${mode}`, timeoutMs: RADIO_TIMEOUT_MS });
  session.justStarted = true;
}

export async function resetRadio(session: Session): Promise<void> {
  await switchRadio(session, 0);
  await sleep(session.clock, RADIO_REST_MS);
  await switchRadio(session, 1);
}
