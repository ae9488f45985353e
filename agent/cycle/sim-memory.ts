import { createHash } from 'node:crypto';
import type { ModemConfig } from '../../config/unit.ts';
import { ModemFault } from '../../hal/modem/fault.ts';
import type { Identity } from '../../hal/modem/modem.ts';
import type { Pin } from '../../hal/modem/sim-card.ts';
import type { Journal } from '../journal.ts';
import { without } from '../memory.ts';

const MAX_PROOFS = 32;

const digest = (...parts: (string | null)[]): string =>
  createHash('sha256').update(parts.join('/')).digest('hex').slice(0, 16);

/** The configured PIN, with its last try kept in the store. A corrected PIN starts afresh. */
export function rememberedPin(journal: Journal, { name, pin: code }: ModemConfig): Pin | undefined {
  if (code === undefined) return undefined;
  const key = digest(name, code);
  return {
    code,
    lastTry: () => journal.memory.pins[key] ?? null,
    async remember(pinTry) {
      const isStored = await journal.remember(({ pins }) => ({
        pins: pinTry ? { ...pins, [key]: pinTry } : without(pins, key),
      }));
      if (!isStored) throw new ModemFault('sim-locked', 'the PIN waits for the store, which must remember a refusal');
    },
  };
}

/** Whether this modem and SIM have ever made a call ring from LTE. Until then a failure there may be a missing profile. */
export function isVoiceProven(journal: Journal, { imei, imsi }: Identity): boolean {
  return journal.memory.voice.includes(digest(imei, imsi));
}

export async function proveVoice(journal: Journal, identity: Identity): Promise<void> {
  if (isVoiceProven(journal, identity)) return;
  const proof = digest(identity.imei, identity.imsi);
  await journal.record(null, ({ voice }) => ({ voice: [...voice, proof].slice(-MAX_PROOFS) }));
}
