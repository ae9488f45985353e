import { InputError } from '../../config/input-error.ts';
import { messageOf } from '../../hal/errors.ts';
import { findEntries, indexOfKey, RECORD_KEYS, recordKey, seal, unseal } from './entry.ts';
import { EMPTY_LEDGER, kept, prunable, type Ledger } from './ledger.ts';
import type { Change, Medium } from './medium.ts';
import { count, intersect, members, rangesOf, subtract, union, type Range } from '../messages/ranges.ts';

export interface StoredRecord {
  readonly index: number;
  readonly json: string;
}

export interface Damage {
  readonly message: string;
  readonly lost: number;
  /** Of those, how many the backend had not acknowledged. */
  readonly lostUndelivered: number;
}

interface Witness {
  readonly last: number;
  readonly prunedThrough: number;
}

const LEDGER = 'ledger';
const WITNESS = 'witness';
// More than two logs hold, which is where a power cut does its damage.
const CHECKED_AT_OPENING = 1_000;

const entry = (key: string, json: string): Change => [key, seal(key, json)];

/** Numbered records and a few named documents, each with a checksum. Whatever it cannot read, it reports. */
export class Store {
  ledger = EMPTY_LEDGER;
  /** False from a write error until there is room for the reserve again. */
  hasReserve = false;

  private turn: Promise<unknown> = Promise.resolve();
  private isOpen = false;
  private mustReopen = false;
  private aside: string | null = null;

  constructor(
    private readonly medium: Medium,
    private readonly onDamage: (damage: Damage) => void,
  ) {}

  open(): Promise<void> {
    return this.exclusively(async () => {
      await this.reopen().catch(async (error: unknown) => {
        if (error instanceof InputError) throw error;
        // Opening writes a table, for which a full disk has no room.
        await this.medium.releaseReserve();
        await this.reopen();
      });
      await this.salvage();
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
      return this.medium.close();
    });
  }

  async document(name: string): Promise<unknown> {
    const [json] = await this.whileOpen(() => this.get([name]));
    return json ? JSON.parse(json) : null;
  }

  /** A record and the documents that change with it: all on the disk, or none. */
  commit(record: string | null, documents: Readonly<Record<string, unknown>>): Promise<void> {
    return this.whileOpen(async () => {
      const last = this.ledger.last + 1;
      const changes = Object.entries(documents).map(([name, value]) => entry(name, JSON.stringify(value)));
      await this.write(record === null ? changes : [...changes, entry(recordKey(last), record)], true);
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
  note(change: Partial<Pick<Ledger, 'delivered' | 'sentThrough'>>, sync = false): Promise<void> {
    this.ledger = { ...this.ledger, ...change };
    return this.whileOpen(() => this.write([entry(LEDGER, JSON.stringify(this.ledger))], sync));
  }

  /** Deletes those of a range that are delivered, and says how many. */
  prune(range: Range): Promise<number> {
    return this.whileOpen(async () => {
      const doomed = intersect([range], prunable(this.ledger));
      const pruned = union(this.ledger.pruned, doomed);
      const deletions = doomed.flatMap(members).map((index): Change => [recordKey(index), null]);
      await this.write([...deletions, entry(LEDGER, JSON.stringify({ ...this.ledger, pruned }))], true);
      this.ledger = { ...this.ledger, pruned };
      await this.witness();
      await this.medium.compact(recordKey(range[0]), recordKey(range[1]));
      return count(doomed);
    });
  }

  async holdReserve(): Promise<void> {
    this.hasReserve = await this.whileOpen(() => this.medium.holdReserve());
  }

  private exclusively<T>(work: () => Promise<T>): Promise<T> {
    const result = this.turn.then(work);
    this.turn = result.catch(() => undefined);
    return result;
  }

  private whileOpen<T>(work: () => Promise<T>): Promise<T> {
    return this.exclusively(async () => {
      if (!this.isOpen) throw new Error('the store is not open');
      if (this.mustReopen) await this.reopen();
      return work();
    });
  }

  private async reopen(): Promise<void> {
    this.mustReopen = true;
    await this.medium.close();
    const damage = await this.medium.open();
    this.mustReopen = false;
    if (damage !== null) this.onDamage({ message: `the store was repaired: ${damage}`, lost: 0, lostUndelivered: 0 });
  }

  /** After one failed write, LevelDB acknowledges later ones and loses them at the next opening. So it is reopened. */
  private async write(changes: readonly Change[], sync: boolean, isRetry = false): Promise<void> {
    try {
      await this.medium.write(changes, sync);
    } catch (error) {
      this.mustReopen = true;
      if (isRetry) throw error;
      this.hasReserve = false;
      await this.medium.releaseReserve();
      await this.reopen();
      await this.write(changes, sync, true);
    }
  }

  private async witness(): Promise<void> {
    const [from, to] = this.ledger.pruned[0] ?? [];
    const witness: Witness = { last: this.ledger.last, prunedThrough: from === 1 ? (to ?? 0) : 0 };
    // The record is safe whatever happens here, and a witness that lags only misses a loss.
    await this.medium.writeWitness(seal(WITNESS, JSON.stringify(witness))).catch(() => undefined);
  }

  private async setAside(): Promise<string> {
    return (this.aside ??= await this.medium.setAside());
  }

  /** Runs a read, and if the database cannot do it, repairs the database and runs it again. */
  private async repairing<T>(read: () => Promise<T>): Promise<T> {
    try {
      return await read();
    } catch (error) {
      this.mustReopen = true;
      await this.reopen();
      return read().catch(async () => {
        const message = `the store was repaired: ${messageOf(error)}; the damaged files are kept in ${await this.setAside()}`;
        this.mustReopen = true;
        await this.medium.repair();
        this.mustReopen = false;
        this.onDamage({ message, lost: 0, lostUndelivered: 0 });
        return read();
      });
    }
  }

  private async get(keys: string[]): Promise<(string | null)[]> {
    const values = await this.repairing(() => this.medium.get(keys));
    return keys.map((key, at) => unseal(key, values[at]));
  }

  private async readChecked(range: Range): Promise<StoredRecord[]> {
    const indexes = kept(this.ledger, range).flatMap(members);
    const found = await this.get(indexes.map(recordKey));
    const missing = rangesOf(indexes.filter((_, at) => found[at] === null));
    if (missing.length > 0) {
      const message = `${count(missing)} records are unreadable; the damaged files are kept in ${await this.setAside()}`;
      this.onDamage({
        message,
        lost: count(missing),
        lostUndelivered: count(subtract(missing, this.ledger.delivered)),
      });
      this.ledger = { ...this.ledger, lost: union(this.ledger.lost, missing) };
      await this.write([entry(LEDGER, JSON.stringify(this.ledger))], false);
    }
    return indexes.flatMap((index, at) => {
      const json = found[at];
      return json ? [{ index, json }] : [];
    });
  }

  /** Puts back what the logs hold and the database dropped as it replayed them. */
  private async salvage(): Promise<void> {
    const logged = findEntries(Buffer.concat(await this.medium.replayedLogs()));
    const ledgerJson = unseal(LEDGER, logged.get(LEDGER));
    const { pruned } = ledgerJson === null ? EMPTY_LEDGER : (JSON.parse(ledgerJson) as Ledger);
    const entries = [...logged].filter(([key]) => {
      const index = indexOfKey(key);
      return index === null || !pruned.some(([from, to]) => index >= from && index <= to);
    });
    const found = await this.get(entries.map(([key]) => key));
    const dropped = entries.filter(([key, value], at) => found[at] !== unseal(key, value));
    if (dropped.length === 0) return;
    await this.write(dropped, true);
    const records = dropped.filter(([key]) => indexOfKey(key) !== null).length;
    if (records === 0) return;
    const message = `${records} records were recovered from a damaged log, which is kept in ${await this.setAside()}`;
    this.onDamage({ message, lost: 0, lostUndelivered: 0 });
  }

  /** Without its ledger the store takes every record for undelivered, which costs data and loses nothing. */
  private async loadLedger(): Promise<Ledger> {
    const witnessJson = unseal(WITNESS, (await this.medium.readWitness())?.replace(/ +$/, ''));
    const witness = witnessJson === null ? { last: 0, prunedThrough: 0 } : (JSON.parse(witnessJson) as Witness);
    const [json] = await this.get([LEDGER]);
    const ledger = json ? (JSON.parse(json) as Ledger) : EMPTY_LEDGER;
    const newest = (await this.repairing(() => this.medium.last(RECORD_KEYS))).find(([key, value]) =>
      unseal(key, value),
    );
    return {
      ...ledger,
      last: Math.max(ledger.last, witness.last, indexOfKey(newest?.[0] ?? '') ?? 0),
      pruned: union(ledger.pruned, [[1, witness.prunedThrough]]),
    };
  }
}
