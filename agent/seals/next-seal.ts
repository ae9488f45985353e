import { identityOf } from '../store/stamp.ts';
import type { StoredRecord } from '../store/store.ts';

/** Consecutive records of one stream, which one seal can cover. */
export interface Sealable {
  readonly of: string;
  readonly from: number;
  readonly last: boolean;
  readonly records: readonly StoredRecord[];
}

/** As many as a batch holds. Four modems make 240 in a quarter of an hour. */
export const MOST_RECORDS_A_SEAL = 500;

/**
 * The range that comes first among the records that have no seal yet. An unreadable record ends it, since it cannot be
 * digested. It closes its stream only where the next one is seen to begin: a lost tail may be at the backend.
 */
export function nextSealable(unsealed: readonly StoredRecord[]): Sealable | null {
  const [first] = unsealed;
  if (!first) return null;
  const { stream, seq: from } = identityOf(first.json);
  const follows = ({ json }: StoredRecord, at: number): boolean => {
    const identity = identityOf(json);
    return at < MOST_RECORDS_A_SEAL && identity.stream === stream && identity.seq === from + at;
  };
  const end = unsealed.findIndex((record, at) => !follows(record, at));
  const next = unsealed[end];
  if (!next) return { of: stream, from, last: false, records: unsealed };
  const nextStreamStart = next.index - identityOf(next.json).seq + 1;
  const records = unsealed.slice(0, end);
  return { of: stream, from, last: nextStreamStart === (records.at(-1)?.index ?? 0) + 1, records };
}
