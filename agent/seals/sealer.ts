import type { KeyObject } from 'node:crypto';
import type { Clock } from '../../hal/clock.ts';
import { messageOf } from '../../hal/errors.ts';
import type { Amend, Journal } from '../journal.ts';
import type { Log } from '../log.ts';
import { pieces } from '../messages/ranges.ts';
import type { EventFields, EventName } from '../messages/events.ts';
import { keyFingerprint, makeSeal, publicKeyOf, sealedText } from '../protocol/seal.ts';
import { kept } from '../store/ledger.ts';
import type { Store, StoredRecord } from '../store/store.ts';
import { keyFrom, newKey, pemOf, type KeyFile } from './key-file.ts';
import { MOST_RECORDS_A_SEAL, nextSealable } from './next-seal.ts';

export interface SealerParts {
  readonly clock: Clock;
  readonly log: Log;
  readonly store: Store;
  readonly journal: Journal;
  readonly keyFile: KeyFile;
}

const SEALS_APART_MS = 15 * 60_000;
const RETRY_MS = 60_000;
// A card that fails one read must not cost the key, which others may have been given to check against.
const KEY_READS = 3;

/** Signs the store's records in the order in which they came. It works beside the calls, and none ever waits for it. */
export class Sealer {
  /** Null until the key is read. */
  fingerprint: string | null = null;

  private key: KeyObject | null = null;
  private isKeySaved = false;
  private failedReads = 0;
  private hasClosedEarlierStreams = false;
  private dueMs = -Infinity;
  private working: Promise<void> | null = null;

  constructor(private readonly parts: SealerParts) {}

  /** To be stored with a stream's first record. What an earlier release has written stays unsealed. */
  readonly begin: Amend = ({ sealedThrough }) => ({
    sealedThrough: Math.min(sealedThrough ?? Infinity, this.parts.store.ledger.last),
  });

  /** Starts a seal if one is due. */
  check(): void {
    const { clock, journal } = this.parts;
    if (this.working || journal.fault !== null || clock.monotonicMs() < this.dueMs) return;
    if (this.hasClosedEarlierStreams && !this.hasNews) return;
    this.working = this.trySealing(this.hasClosedEarlierStreams).finally(() => (this.working = null));
  }

  /** For an event that says which records are gone, and counts only once it is sealed. */
  hurry(): void {
    this.dueMs = -Infinity;
  }

  /** Seals all that there is, for a clean stop. */
  async finish(): Promise<void> {
    await this.working;
    if (this.parts.journal.fault === null) await this.trySealing(true);
  }

  /** A seal is itself a record for the next one to cover, and alone it does not call for one. */
  private get hasNews(): boolean {
    const { store, journal } = this.parts;
    return store.ledger.last - (journal.memory.sealedThrough ?? Infinity) > 1;
  }

  private async trySealing(withOwnStream: boolean): Promise<void> {
    const { clock, log } = this.parts;
    const startMs = clock.monotonicMs();
    try {
      await this.seal(await this.loadKey(), withOwnStream);
      this.hasClosedEarlierStreams = true;
      this.dueMs = startMs + SEALS_APART_MS;
    } catch (error) {
      log.warn({}, `the records cannot be sealed yet: ${messageOf(error)}`);
      this.dueMs = startMs + RETRY_MS;
    }
  }

  private async seal(key: KeyObject, withOwnStream: boolean): Promise<void> {
    const { store, journal } = this.parts;
    // Only this stream's first record shows that the one before has ended.
    await journal.flush();
    await this.noteKey(publicKeyOf(key));
    const newest = store.ledger.last;
    while ((journal.memory.sealedThrough ?? Infinity) < newest) {
      const range = nextSealable(await this.readUnsealed());
      if (!range || (range.of === journal.stream && !withOwnStream)) return;
      const texts = range.records.map(({ json }) => sealedText(json));
      const sealedThrough = range.records.at(-1)?.index ?? newest;
      await this.record('seal', makeSeal(key, range, texts), () => ({ sealedThrough }));
    }
  }

  /** One more than a seal holds, which tells whether the stream goes on. */
  private async readUnsealed(): Promise<StoredRecord[]> {
    const { store, journal } = this.parts;
    const records: StoredRecord[] = [];
    const unsealed = kept(store.ledger, [(journal.memory.sealedThrough ?? 0) + 1, Infinity]);
    for (const piece of pieces(unsealed, MOST_RECORDS_A_SEAL + 1)) {
      records.push(...(await store.read(piece)));
      if (records.length > MOST_RECORDS_A_SEAL) break;
    }
    return records;
  }

  private async loadKey(): Promise<KeyObject> {
    const { keyFile, log } = this.parts;
    if (!this.key) {
      const pem = await keyFile.read().catch((error: unknown) => {
        if (++this.failedReads < KEY_READS) throw error;
        return undefined;
      });
      const found = keyFrom(pem);
      this.isKeySaved = found !== null;
      this.key = found ?? newKey();
      this.fingerprint = keyFingerprint(publicKeyOf(this.key));
    }
    // A key that cannot be kept still seals this run, and the next start says that it was lost.
    this.isKeySaved ||= await keyFile.write(pemOf(this.key)).then(
      () => true,
      (error: unknown) => (log.warn({}, `the key for the seals cannot be saved: ${messageOf(error)}`), false),
    );
    return this.key;
  }

  private async noteKey(sealKey: string): Promise<void> {
    const { journal, log } = this.parts;
    const earlier = journal.memory.sealKey;
    if (earlier === sealKey) return;
    const fields = { fingerprint: keyFingerprint(sealKey), replaces: earlier && keyFingerprint(earlier) };
    await this.record('key', fields, () => ({ sealKey }));
    if (earlier !== null) log.warn(fields, 'the key for the seals was lost, and a new one is in use');
  }

  private async record<Name extends EventName>(event: Name, fields: EventFields<Name>, amend: Amend): Promise<void> {
    const { journal } = this.parts;
    if (!(await journal.eventOrNothing(event, fields, amend))) throw new Error(journal.fault ?? 'the store is closed');
  }
}
