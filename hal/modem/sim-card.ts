import { sleep } from '../clock.ts';
import type { AtReply } from './at-channel.ts';
import type { Dialect } from './dialect.ts';
import { standard } from './dialects/standard.ts';
import { ModemFault } from './fault.ts';
import { bodies } from './fields.ts';
import type { Session } from './session.ts';

/** A PIN that was sent and is not known to have been accepted. */
export interface PinTry {
  readonly iccid: string | null;
  readonly attemptsLeft: number;
  readonly refused: boolean;
}

/** The configured PIN, and a memory of its last try that outlives a restart. */
export interface Pin {
  readonly code: string;
  lastTry(): PinTry | null;
  /** Resolves once it is on disk. */
  remember(pinTry: PinTry | null): Promise<void>;
}

const SIM_START_MS = 15_000;
const SIM_POLL_MS = 1_000;
const PIN_TIMEOUT_MS = 20_000;

export const isSimNotReady = (result: string): boolean => /: ?(10|13|14)$|busy|failure|not inserted/i.test(result);

/** READY, SIM PIN, SIM PUK and so on, or the error. */
export function simState({ lines, result }: AtReply): string {
  return bodies(lines, '+CPIN').at(-1)?.replaceAll('"', '') ?? result;
}

/** A SIM that is in use can be busy for a moment, as when a message comes. */
export async function readSimState(session: Session): Promise<string> {
  const state = simState(await session.ask('AT+CPIN?'));
  if (!/: ?14$|busy/i.test(state)) return state;
  await sleep(session.clock, SIM_POLL_MS);
  return simState(await session.ask('AT+CPIN?'));
}

/** `+SPIC: 3,10,3,10`, `+QPINC: "SC",3,10`, `+CPINR: SIM PIN,3,3`: the first number is that of PIN 1. */
function parseAttemptsLeft(lines: readonly string[]): number | null {
  const count = /[:,] ?(\d+)/.exec(lines[0] ?? '')?.[1];
  return count === undefined ? null : Number(count);
}

/** Why the PIN must not be sent, or null if it may be. */
function pinObjection(attemptsLeft: number | null, iccid: string | null, last: PinTry | null): string | null {
  if (attemptsLeft === null) {
    return 'this modem does not say how many PIN attempts are left. Turn the PIN off in a phone';
  }
  const sameSim = last !== null && (last.iccid === null || iccid === null || last.iccid === iccid);
  // A try whose answer never came, because of a power cut say, was refused only if it used up an attempt.
  if (sameSim && (last.refused || attemptsLeft < last.attemptsLeft)) {
    return 'the SIM refused this PIN, which will not be tried again. Correct pin in the config';
  }
  return attemptsLeft <= 1 ? 'one PIN attempt is left, and the unit never uses it. Unlock the SIM in a phone' : null;
}

/** Just after a start the query fails for a few seconds, with "SIM busy" or "SIM failure". */
async function settledState(session: Session, isSettled: (state: string) => boolean): Promise<string> {
  const deadlineMs = session.clock.monotonicMs() + SIM_START_MS;
  for (;;) {
    const state = simState(await session.ask('AT+CPIN?'));
    if (isSettled(state) || session.clock.monotonicMs() >= deadlineMs) return state;
    session.justStarted = true;
    await sleep(session.clock, SIM_POLL_MS);
  }
}

async function readAttemptsLeft(session: Session, dialect: Dialect): Promise<number | null> {
  for (const command of new Set([...dialect.pinAttempts, ...standard.pinAttempts])) {
    const attemptsLeft = parseAttemptsLeft((await session.ask(command)).lines);
    if (attemptsLeft !== null) return attemptsLeft;
  }
  return null;
}

async function enterPin(session: Session, dialect: Dialect, pin: Pin): Promise<void> {
  const iccid = /\d{18,}/.exec((await session.ask({ text: dialect.iccid, bare: true })).lines.join())?.[0] ?? null;
  const attemptsLeft = await readAttemptsLeft(session, dialect);
  const objection = pinObjection(attemptsLeft, iccid, pin.lastTry());
  if (objection !== null || attemptsLeft === null) throw new ModemFault('sim-locked', objection ?? '');

  await pin.remember({ iccid, attemptsLeft, refused: false });
  const { ok, result } = await session.ask({ text: `AT+CPIN="${pin.code}"`, timeoutMs: PIN_TIMEOUT_MS });
  if (ok) return pin.remember(null);
  // "SIM busy" and the like are no refusal. The count of attempts will settle those.
  if (isSimNotReady(result)) {
    throw new ModemFault('sim', `the SIM did not take the PIN (${result})`);
  }
  const refusal = { iccid, attemptsLeft, refused: true };
  await pin.remember(refusal);
  throw new ModemFault('sim-locked', pinObjection(attemptsLeft, iccid, refusal) ?? '');
}

export function simFault(state: string): ModemFault {
  if (state === 'SIM PIN') return new ModemFault('sim-locked', 'the SIM asks for its PIN. Set pin in the config');
  if (/PIN|PUK/.test(state) && !state.includes('ERROR')) {
    return new ModemFault('sim-locked', `the SIM asks for ${state}. Unlock it in a phone`);
  }
  return new ModemFault('sim', `the SIM is absent or unreadable (${state}). Check that it is seated`);
}

/** Resolves once the SIM is ready. */
export async function unlockSim(session: Session, dialect: Dialect, pin: Pin | undefined): Promise<void> {
  let state = await settledState(session, (found) => /^(READY$|SIM P|PH-)/.test(found));
  if (state === 'SIM PIN' && pin) {
    await enterPin(session, dialect, pin);
    session.justStarted = true;
    state = await settledState(session, (found) => found === 'READY');
  }
  if (state !== 'READY') throw simFault(state);
}
