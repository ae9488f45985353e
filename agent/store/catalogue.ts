import type { GoneSpan, Span } from '../messages/comparison.ts';
import { intersect, pieces, union, type Range, type Ranges } from '../messages/ranges.ts';
import { localDay } from '../protocol/hours.ts';
import { kept } from './ledger.ts';
import { oneAtATime } from './one-at-a-time.ts';
import { datingOf, identityOf } from './stamp.ts';
import type { Store, StoredRecord } from './store.ts';

/** The records `from` to `to` of the store, which are of one stream and one day. */
interface Entry {
  readonly stream: string;
  /** A record's number in the store, less its seq. */
  readonly offset: number;
  readonly from: number;
  to: number;
  /** The local date. Null if the stream never had a trusted one. */
  day: string | null;
  hasCalls: boolean;
}

/** Consecutive records of one stream, as the store numbers them and as the backend does. */
export interface Run {
  readonly range: Range;
  readonly span: Span;
}

// Entries are stored by the page, so that a new one rewrites little.
const PAGE = 100;
const PIECE = 500;
// A store from before there was a catalogue is read a little at a time, between the calls' own writes.
const RECORDS_AN_UPDATE = 10_000;

const pageName = (page: number): string => `catalogue${page}`;

/** Which stream and which day each record belongs to. It is made from the records, and outlives their pruning. */
export class Catalogue {
  private readonly entries: Entry[] = [];
  private isLoaded = false;
  private readThrough = 0;
  private saved = { entries: 0, through: 0 };
  private readonly exclusively = oneAtATime();

  constructor(
    private readonly store: Store,
    private readonly timezone: string,
  ) {}

  /** Takes in the new records, up to the number `through`. False if there were too many for one go. */
  update(through = Infinity): Promise<boolean> {
    return this.exclusively(async () => {
      await this.load();
      const isWhole = await this.read(through, RECORDS_AN_UPDATE);
      // An entry that has merely grown is worked out again after a restart, as is all of it if the card is failing.
      if (this.entries.length > this.saved.entries && this.store.fault === null)
        await this.save().catch(() => undefined);
      return isWhole;
    });
  }

  /** Puts on the card what it knows of the records up to `through`, which are about to be pruned. */
  secure(through: number): Promise<void> {
    return this.exclusively(async () => {
      await this.load();
      await this.read(through, Infinity);
      if (this.saved.through < Math.min(through, this.entries.at(-1)?.to ?? 0)) await this.save();
    });
  }

  /** Oldest first. */
  runsOf(records: Ranges): Run[] {
    const runs: Run[] = [];
    for (const { stream, offset, from, to } of this.parts(records)) {
      const before = runs.at(-1);
      const start = before?.span[0] === stream && before.range[1] + 1 === from ? runs.pop()?.range[0] : undefined;
      runs.push({ range: [start ?? from, to], span: [stream, (start ?? from) - offset, to - offset] });
    }
    return runs;
  }

  daysOf(records: Ranges): GoneSpan[] {
    return this.parts(records).map(({ stream, offset, from, to, day }) => ({
      span: [stream, from - offset, to - offset],
      day,
    }));
  }

  /** The numbers in the store of those of the records that it has ever held. */
  numbersOf(spans: readonly Span[]): Ranges {
    const found = spans.flatMap(([stream, fromSeq, toSeq]) =>
      this.entries
        .filter((entry) => entry.stream === stream)
        .flatMap(({ offset, from, to }) => intersect([[from, to]], [[fromSeq + offset, toSeq + offset]])),
    );
    return union([], found);
  }

  /** The number of the first record of the last `days` days that had a call, in the order in which they were stored. */
  startOfLastDays(days: number): number {
    const measured = new Set<string>();
    for (const { day, hasCalls, to } of this.entries.toReversed()) {
      if (day === null || measured.has(day)) continue;
      if (measured.size === days) return to + 1;
      if (hasCalls) measured.add(day);
    }
    return 1;
  }

  private parts(records: Ranges): Entry[] {
    return this.entries.flatMap((entry) =>
      intersect([[entry.from, entry.to]], records).map(([from, to]) => ({ ...entry, from, to })),
    );
  }

  /** What follows a page that is short or damaged is made again from the records. */
  private async load(): Promise<void> {
    if (this.isLoaded) return;
    const entries: Entry[] = [];
    for (let page = 0; entries.length === page * PAGE; page++) {
      const stored = ((await this.store.document(pageName(page))) as Entry[] | null) ?? [];
      // One that does not follow on is left over from before the catalogue was made again.
      if ((stored[0]?.from ?? 0) > (entries.at(-1)?.to ?? 0)) entries.push(...stored);
    }
    for (const entry of entries) this.entries.push(entry);
    this.readThrough = entries.at(-1)?.to ?? 0;
    this.saved = { entries: entries.length, through: this.readThrough };
    this.isLoaded = true;
  }

  private async save(): Promise<void> {
    const pages: Record<string, Entry[]> = {};
    const first = Math.floor(Math.max(0, this.saved.entries - 1) / PAGE);
    for (let page = first; page * PAGE < this.entries.length; page++) {
      pages[pageName(page)] = this.entries.slice(page * PAGE, (page + 1) * PAGE);
    }
    await this.store.commit(null, pages);
    this.saved = { entries: this.entries.length, through: this.entries.at(-1)?.to ?? 0 };
  }

  private async read(through: number, mostRecords: number): Promise<boolean> {
    let records = 0;
    for (const piece of pieces(kept(this.store.ledger, [this.readThrough + 1, through]), PIECE)) {
      if (records >= mostRecords) return false;
      for (const record of await this.store.read(piece)) this.add(record);
      records += piece[1] - piece[0] + 1;
      this.readThrough = piece[1];
    }
    return true;
  }

  private add({ index, json }: StoredRecord): void {
    const { stream, seq } = identityOf(json);
    const { utcMs, isCall } = datingOf(json);
    const day = utcMs === null ? null : localDay(utcMs, this.timezone);
    const hasCalls = isCall && day !== null;
    const offset = index - seq;
    const last = this.entries.at(-1);
    if (last?.stream === stream && last.offset === offset && (last.day ?? day) === (day ?? last.day)) {
      last.to = index;
      last.day ??= day;
      last.hasCalls ||= hasCalls;
      return;
    }
    // The start of its stream belongs to it even if that is unreadable by now.
    const from = Math.max(offset + 1, (last?.to ?? 0) + 1);
    this.entries.push({ stream, offset, from, to: index, day, hasCalls });
  }
}
