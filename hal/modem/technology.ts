import type { Rat } from './cells.ts';
import type { Dialect, SavedSetting } from './dialect.ts';
import { ModemFault } from './fault.ts';
import { RADIO_TIMEOUT_MS, switchRadio } from './radio.ts';
import type { Session } from './session.ts';

// Which technologies the modem may use. These settings are saved in flash, and make it register again.

/** Undefined if the modem does not know the setting. */
async function readSetting(session: Session, { query }: SavedSetting): Promise<string | undefined> {
  return (await session.ask(query)).lines[0]?.replace(/^(\S+:)? ?("\w+",)?/, '');
}

/** Gives the refusal, or null if it was taken. */
async function writeSetting(session: Session, setting: SavedSetting, value: string): Promise<string | null> {
  if (setting.radioOff) await switchRadio(session, 4);
  const { ok, result } = await session.ask({ text: setting.set + value, timeoutMs: RADIO_TIMEOUT_MS });
  if (setting.radioOff) await switchRadio(session, 1);
  session.justStarted ||= ok;
  return ok ? null : `${setting.set}${value} gives ${result}`;
}

async function lock(session: Session, { name, ratLock, capabilities }: Dialect, rat: Rat): Promise<void> {
  if (!capabilities.rats.includes(rat)) {
    throw new ModemFault('setup', `a ${name} modem cannot measure ${rat}. Change rat in the config`);
  }
  const value = ratLock?.values[rat];
  if (!ratLock || value === undefined || (await readSetting(session, ratLock)) === value) return;
  const refusal = await writeSetting(session, ratLock, value);
  // Its calls would go by another technology than the one whose map is audited.
  if (refusal) throw new ModemFault('setup', `it refuses the lock to ${rat} (${refusal}). Change rat in the config`);
}

async function unlock(session: Session, { ratLock }: Dialect): Promise<string | null> {
  const current = ratLock && (await readSetting(session, ratLock));
  if (!ratLock || current === undefined || current === ratLock.values.auto) return null;
  if (ratLock.values.auto !== undefined) {
    const refusal = await writeSetting(session, ratLock, ratLock.values.auto);
    return refusal && `it refuses rat = "auto" (${refusal}), and keeps to the technologies of its last setting`;
  }
  const [locked] = Object.entries(ratLock.values).find(([, value]) => value === current) ?? [];
  if (locked === undefined) return null;
  return `it is locked onto ${locked}, which rat = "auto" cannot lift on this model. Lift it with ${ratLock.set}…`;
}

async function leaveStandalone(session: Session, { offStandalone }: Dialect): Promise<string | null> {
  if (!offStandalone || (await readSetting(session, offStandalone)) === offStandalone.value) return null;
  const refusal = await writeSetting(session, offStandalone, offStandalone.value);
  return refusal && `it cannot be kept off 5G standalone (${refusal}), where it gives no level. Set rat to "lte"`;
}

/** Gives a warning for each thing that it could not do. */
export async function chooseTechnology(session: Session, dialect: Dialect, rat: Rat | 'auto'): Promise<string[]> {
  if (rat === 'auto') {
    return [await unlock(session, dialect), await leaveStandalone(session, dialect)].flatMap((text) => text ?? []);
  }
  await lock(session, dialect, rat);
  return [];
}
