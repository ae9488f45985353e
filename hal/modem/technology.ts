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
  if (!ok) return `${setting.set}${value} gives ${result}`;
  const kept = await readSetting(session, setting);
  return (kept ?? value) === value ? null : `${setting.set}${value} gives OK, and the setting stays ${kept ?? ''}`;
}

/** What the modem is left with. */
export interface Technology {
  /** Null if it may use several. */
  readonly lockedRat: Rat | null;
  /** One for each thing that could not be done. */
  readonly warnings: readonly string[];
  /** The warning, if it would not keep to the technology that was asked for. */
  readonly refusedLock?: string;
}

const ratOfSetting = ({ ratLock, capabilities }: Dialect, setting: string | undefined): Rat | null =>
  capabilities.rats.find((rat) => setting !== undefined && ratLock?.values[rat] === setting) ?? null;

async function lock(session: Session, dialect: Dialect, rat: Rat): Promise<Technology> {
  const { name, ratLock, capabilities } = dialect;
  if (!capabilities.rats.includes(rat)) {
    throw new ModemFault('setup', `a ${name} modem cannot measure ${rat}. Change rat in the config`);
  }
  const locked = { lockedRat: rat, warnings: [] };
  const value = ratLock?.values[rat];
  if (!ratLock || value === undefined) return locked;
  const current = await readSetting(session, ratLock);
  const refusal = current === value ? null : await writeSetting(session, ratLock, value);
  if (!refusal) return locked;
  const refusedLock = `it refuses the lock to ${rat} (${refusal}), so its calls may go by another technology. Change rat in the config`;
  return { lockedRat: ratOfSetting(dialect, current), warnings: [refusedLock], refusedLock };
}

async function unlock(session: Session, dialect: Dialect): Promise<Technology> {
  const { ratLock } = dialect;
  const current = ratLock && (await readSetting(session, ratLock));
  if (!ratLock || current === undefined || current === ratLock.values.auto) return { lockedRat: null, warnings: [] };
  const lockedRat = ratOfSetting(dialect, current);
  if (ratLock.values.auto === undefined) {
    const remedy = `which rat = "auto" cannot lift on this model. Lift it with ${ratLock.set}, and the value that its manual gives`;
    return { lockedRat, warnings: lockedRat ? [`it is locked onto ${lockedRat}, ${remedy}`] : [] };
  }
  const refusal = await writeSetting(session, ratLock, ratLock.values.auto);
  if (!refusal) return { lockedRat: null, warnings: [] };
  return {
    lockedRat,
    warnings: [`it refuses rat = "auto" (${refusal}), and keeps to the technologies of its last setting`],
  };
}

async function leaveStandalone(session: Session, { offStandalone }: Dialect): Promise<string | null> {
  if (!offStandalone || (await readSetting(session, offStandalone)) === offStandalone.value) return null;
  const refusal = await writeSetting(session, offStandalone, offStandalone.value);
  return refusal && `it cannot be kept off 5G standalone (${refusal}), where it gives no level. Set rat to "lte"`;
}

export async function chooseTechnology(session: Session, dialect: Dialect, rat: Rat | 'auto'): Promise<Technology> {
  const technology = rat === 'auto' ? await unlock(session, dialect) : await lock(session, dialect, rat);
  if (rat !== 'auto' && !technology.refusedLock) return technology;
  const standalone = await leaveStandalone(session, dialect);
  return standalone ? { ...technology, warnings: [...technology.warnings, standalone] } : technology;
}
