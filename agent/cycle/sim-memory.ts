import { createHash } from 'node:crypto';
import type { ModemConfig } from '../../config/unit.ts';
import type { ReleaseCause } from '../../hal/modem/causes/release-cause.ts';
import { ModemFault } from '../../hal/modem/fault.ts';
import type { Identity } from '../../hal/modem/modem.ts';
import type { Pin } from '../../hal/modem/sim-card.ts';
import type { Journal } from '../journal.ts';
import { without } from '../memory.ts';
import { foundCause, type HeldCause } from '../protocol/cause.ts';
import type { Way } from '../protocol/voice.ts';

const MAX_KEPT = 32;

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

/** What the store remembers of one modem with one SIM. */
export class SimMemory {
  private readonly key: string;
  private readonly proofKeys: Readonly<Record<Way, string>>;

  constructor(
    private readonly journal: Journal,
    { imei, imsi }: Identity,
  ) {
    this.key = digest(imei, imsi);
    // A store of format 1 may hold proofs that name no way. They pass for the weaker one.
    this.proofKeys = { fallback: this.key, volte: digest(imei, imsi, 'volte') };
  }

  /** The ways by which they have made a call ring from LTE. */
  get proofs(): Way[] {
    return (['fallback', 'volte'] as const).filter((way) => this.journal.memory.voice.includes(this.proofKeys[way]));
  }

  /**
   * A refused SIM makes no success, so it must make no failure either, on whatever cell the modem camps meanwhile.
   * That is why the refusal is kept until the operator registers it again.
   */
  get isRefused(): boolean {
    return this.journal.memory.refused.includes(this.key);
  }

  /** A cause that the modem holds as it is set up, with the result code that it came with if that is known. */
  recall(cause: ReleaseCause | null): HeldCause {
    const kept = this.journal.memory.causes.find(({ key, text }) => key === this.key && text === cause?.text);
    return { ...foundCause(cause), cameWith: kept?.cameWith ?? null };
  }

  /** Only a cause that makes a call void is worth a write. */
  async keep({ cause, cameWith }: HeldCause): Promise<void> {
    const isVoiding = cause !== null && cause.blames !== null && cause.blames !== 'network';
    if (!isVoiding || cameWith === null || this.recall(cause).cameWith === cameWith) return;
    const { key } = this;
    await this.journal.record(null, ({ causes }) => ({
      causes: [...causes.filter((kept) => kept.key !== key), { key, text: cause.text, cameWith }].slice(-MAX_KEPT),
    }));
  }

  async prove(way: Way): Promise<void> {
    if (this.proofs.includes(way)) return;
    await this.journal.record(null, ({ voice }) => ({ voice: [...voice, this.proofKeys[way]].slice(-MAX_KEPT) }));
  }

  async setRefused(isRefused: boolean): Promise<void> {
    if (isRefused === this.isRefused) return;
    await this.journal.record(null, ({ refused }) => ({
      refused: [...refused.filter((key) => key !== this.key), ...(isRefused ? [this.key] : [])].slice(-MAX_KEPT),
    }));
  }
}
