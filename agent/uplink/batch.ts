import { gzipSync } from 'node:zlib';
import type { Range } from '../messages/ranges.ts';
import { identityOf, withUnit } from '../store/stamp.ts';
import type { StoredRecord } from '../store/store.ts';

/** Consecutive records of one stream. */
export interface Batch {
  readonly stream: string;
  /** A record's number in the store, less its seq. The same for a whole stream. */
  readonly offset: number;
  readonly range: Range;
  readonly records: readonly StoredRecord[];
}

/** The first batch of some records: up to the end of their stream, or to the first that is missing. */
export function firstBatch(stored: readonly StoredRecord[]): Batch | null {
  const [first] = stored;
  if (!first) return null;
  const { stream, seq } = identityOf(first.json);
  const streamPrefix = first.json.slice(0, first.json.indexOf('"seq"'));
  const end = stored.findIndex(({ index, json }, at) => index !== first.index + at || !json.startsWith(streamPrefix));
  const records = end < 0 ? stored : stored.slice(0, end);
  return { stream, offset: first.index - seq, range: [first.index, first.index + records.length - 1], records };
}

export function encodeRecords(unit: string, stored: readonly Pick<StoredRecord, 'json'>[], compress: boolean): Buffer {
  const lines = Buffer.from(stored.map(({ json }) => `${withUnit(unit, json)}\n`).join(''));
  return compress ? gzipSync(lines) : lines;
}

/** What one publish carries: a batch, or a part of one. */
export interface Parcel {
  readonly batch: Batch;
  readonly payload: Buffer;
}

function slice({ records, range: [first], ...batch }: Batch, start: number, end: number): Batch {
  return { ...batch, range: [first + start, first + end - 1], records: records.slice(start, end) };
}

/** The start of a batch that fits in `maxBytes`, or else its first record, and what is left of it. */
export function firstParcel(
  batch: Batch,
  maxBytes: number,
  encode: (records: readonly StoredRecord[]) => Buffer,
): Parcel & { readonly rest: Batch | null } {
  const { length } = batch.records;
  for (let size = length; ;) {
    const payload = encode(batch.records.slice(0, size));
    if (payload.length <= maxBytes || size === 1)
      return { batch: slice(batch, 0, size), payload, rest: size < length ? slice(batch, size, length) : null };
    size = Math.max(1, Math.floor((size * maxBytes) / payload.length));
  }
}
