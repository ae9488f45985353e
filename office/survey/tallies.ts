// Counts the calls that give no result, so that a message can say what they were, and when and where they were made.
import { localDay } from '../../agent/protocol/hours.ts';
import type { CallRecord } from '../../agent/protocol/record.ts';

/** Records may name any number of operators and reasons. Kinds beyond this many are counted together. */
const MAX_KINDS = 20;

type Range = readonly [least: number, most: number];

interface Tally {
  readonly count: number;
  readonly timesMs: Range;
  readonly lats: Range;
  readonly lons: Range;
}

const widened = (value: number, [least, most]: Range = [value, value]): Range => [
  Math.min(least, value),
  Math.max(most, value),
];

const counted = (count: number, kind: string): string =>
  `${count} ${count === 1 ? kind.replace('calls', 'call') : kind}`;

export class Tallies {
  private readonly byKind = new Map<string, Tally>();

  /** `kind` is in the plural, as "calls out of hours". */
  add(kind: string, { time, lat, lon }: CallRecord): void {
    const key = this.byKind.has(kind) || this.byKind.size < MAX_KINDS ? kind : 'other calls';
    const before = this.byKind.get(key);
    this.byKind.set(key, {
      count: (before?.count ?? 0) + 1,
      timesMs: widened(Date.parse(time), before?.timesMs),
      lats: widened(lat, before?.lats),
      lons: widened(lon, before?.lons),
    });
  }

  counts(): string[] {
    return [...this.byKind].map(([kind, { count }]) => counted(count, kind));
  }

  /** The counts, each with its days and its place. */
  descriptions(): string[] {
    const span = (ends: readonly string[]): string => [...new Set(ends)].join(' to ');
    const degrees = (range: Range): string => span(range.map((end) => end.toFixed(2)));
    return [...this.byKind].map(([kind, { count, timesMs, lats, lons }]) => {
      const days = span(timesMs.map((timeMs) => localDay(timeMs)));
      return `${counted(count, kind)}: ${days}, latitude ${degrees(lats)}, longitude ${degrees(lons)}`;
    });
  }
}
