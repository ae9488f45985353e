import { count, intersect, members, rangesOf, subtract, union, type Range, type Ranges } from '../messages/ranges.ts';
import { indexOfKey, RECORD_KEYS, recordKey, wrap, unwrap } from './entry.ts';
import { EMPTY_LEDGER, kept, prunable, type Ledger, type Note } from './ledger.ts';
import type { Change, Medium } from './medium.ts';
import { oneAtATime } from './one-at-a-time.ts';
import { Recovery, type Damage } from './recovery.ts';

export type { Damage };

export interface StoredRecord {
  readonly index: number;
  readonly json: string;
}

interface Witness {
  readonly last: number;
  readonly prunedThrough: number;
}

const LEDGER = 'ledger';
const WITNESS = 'witness';
// More than two logs hold, which is where a power cut does its damage.
const CHECKED_AT_OPENING = 1_000;

const entry = (key: string, json: string): Change => [key, wrap(key, json)];

/** Numbered records and a few named documents, each with a checksum. Whatever it cannot read, it reports. */
export class Store {
  ledger = EMPTY_LEDGER;

  private readonly recovery: Recovery;
  private readonly exclusively = oneAtATime();
  private isOpen = false;
  /** What a stand-in could not read. The card itself gets its own chance once it opens. */
  private unconfirmedLosses: Ranges = [];

  constructor(
    private readonly medium: Medium,
    onDamage: (damage: Damage) => void,
  ) {
    this.recovery = new Recovery(medium, onDamage);
  }

  /** False from a write error until there is room for the reserve again. */
  get hasReserve(): boolean {
    return this.recovery.hasReserve;
  }

  /** Why it cannot be opened for writing. It can be read all the same. */
  get fault(): string | null {
    return this.recovery.fault;
  }

  open(): Promise<void> {
    return this.exclusively(async () => {
      await this.recovery.open();
      this.ledger = await this.loadLedger();
      for (const range of kept(this.ledger, [Math.max(1, this.ledger.last - CHECKED_AT_OPENING), Infinity])) {
        await this.readChecked(range);
      }
      this.isOpen = true;
    });
  }

  close(): Promise<void> {
    return this.exclusively(() => {
      this.isOpen = false;
      return this.recovery.close();
    });
  }

  async document(name: string): Promise<unknown> {
    const [json] = await this.whileOpen(() => this.get([name]));
    return json ? JSON.parse(json) : null;
  }

  /** A record and the documents that change with it: all on the disk, or none. */
  commit(record: string | null, documents: Readonly<Record<string, unknown>>): Promise<void> {
    return this.writing(async () => {
      const last = this.ledger.last + 1;
      const changes = Object.entries(documents).map(([name, value]) => entry(name, JSON.stringify(value)));
      await this.recovery.write(record === null ? changes : [...changes, entry(recordKey(last), record)], true);
      if (record === null) return;
      this.ledger = { ...this.ledger, last };
      await this.witness();
    });
  }

  /** The sound records of a range, in order. */
  read(range: Range): Promise<StoredRecord[]> {
    return this.whileOpen(() => this.readChecked(range));
  }

  /** Takes effect at once. If a power cut loses it, some records are merely sent again. */
  async note(change: Note, sync = false): Promise<void> {
    this.ledger = { ...this.ledger, ...change };
    // Each batch of a backlog would otherwise try the card again.
    if (this.fault !== null && !sync) return;
    await this.writing(() => this.writeLedger(sync));
  }

  /** Deletes those of a range that are delivered, and says how many. */
  prune(range: Range): Promise<number> {
    return this.writing(async () => {
      const doomed = intersect([range], prunable(this.ledger));
      const pruned = union(this.ledger.pruned, doomed);
      const deletions = doomed.flatMap(members).map((index): Change => [recordKey(index), null]);
      await this.recovery.write([...deletions, entry(LEDGER, JSON.stringify({ ...this.ledger, pruned }))], true);
      this.ledger = { ...this.ledger, pruned };
      await this.witness();
      await this.medium.compact(recordKey(range[0]), recordKey(range[1]));
      return count(doomed);
    });
  }

  holdReserve(): Promise<void> {
    return this.writing(() => this.recovery.holdReserve());
  }

  private whileOpen<T>(work: () => Promise<T>): Promise<T> {
    return this.exclusively(async () => {
      if (!this.isOpen) throw new Error('the store is not open');
      return work();
    });
  }

  private writing<T>(work: () => Promise<T>): Promise<T> {
    return this.whileOpen(async () => {
      await this.recovery.openForWriting();
      this.ledger = { ...this.ledger, lost: subtract(this.ledger.lost, this.unconfirmedLosses) };
      this.unconfirmedLosses = [];
      return work();
    });
  }

  private writeLedger(sync: boolean): Promise<void> {
    return this.recovery.write([entry(LEDGER, JSON.stringify(this.ledger))], sync);
  }

  private async witness(): Promise<void> {
    const [from, to] = this.ledger.pruned[0] ?? [];
    const witness: Witness = { last: this.ledger.last, prunedThrough: from === 1 ? (to ?? 0) : 0 };
    // The record is safe whatever happens here, and a witness that lags only misses a loss.
    await this.medium.writeWitness(wrap(WITNESS, JSON.stringify(witness))).catch(() => undefined);
  }

  private async get(keys: string[]): Promise<(string | null)[]> {
    const values = await this.recovery.read((medium) => medium.get(keys));
    return keys.map((key, at) => unwrap(key, values[at]));
  }

  private async readChecked(range: Range): Promise<StoredRecord[]> {
    const indexes = kept(this.ledger, range).flatMap(members);
    const found = await this.get(indexes.map(recordKey));
    const missing = rangesOf(indexes.filter((_, at) => found[at] === null));
    if (missing.length > 0) await this.writeOff(missing);
    return indexes.flatMap((index, at) => {
      const json = found[at];
      return json ? [{ index, json }] : [];
    });
  }

  private async writeOff(missing: Ranges): Promise<void> {
    const lostUndelivered = count(subtract(missing, this.ledger.delivered));
    await this.recovery.reportLoss(count(missing), lostUndelivered);
    this.ledger = { ...this.ledger, lost: union(this.ledger.lost, missing) };
    if (this.fault !== null) this.unconfirmedLosses = union(this.unconfirmedLosses, missing);
    // The sound records must come out even if this cannot be written.
    else await this.writeLedger(false).catch(() => undefined);
  }

  /** Without its ledger the store takes every record for undelivered, which costs data and loses nothing. */
  private async loadLedger(): Promise<Ledger> {
    const [json] = await this.get([LEDGER]);
    const witnessJson = unwrap(WITNESS, (await this.medium.readWitness())?.replace(/ +$/, ''));
    const witness = witnessJson === null ? { last: 0, prunedThrough: 0 } : (JSON.parse(witnessJson) as Witness);
    const ledger = { ...EMPTY_LEDGER, ...(JSON.parse(json ?? '{}') as Partial<Ledger>) };
    const newest = (await this.recovery.read((medium) => medium.last(RECORD_KEYS))).find(([key, value]) =>
      unwrap(key, value),
    );
    return {
      ...ledger,
      last: Math.max(ledger.last, witness.last, indexOfKey(newest?.[0] ?? '') ?? 0),
      pruned: union(ledger.pruned, [[1, witness.prunedThrough]]),
    };
  }
}
