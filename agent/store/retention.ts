import type { Catalogue } from './catalogue.ts';
import { dueAgain, kept, prunable } from './ledger.ts';
import type { Space } from './medium.ts';
import { intersect, pieces, type Range } from '../messages/ranges.ts';
import { datingOf } from './stamp.ts';
import type { Store } from './store.ts';

// Small enough that a call's write never waits long for its turn.
const PIECE = 500;
const LOW_BYTES = 100 * 1024 * 1024;
// A GPS can give a date that is years ahead, and nothing irreversible may rest on it.
const MEASURED_DAYS_KEPT = 30;

export function isLow({ freeBytes, totalBytes }: Space): boolean {
  return freeBytes < Math.min(LOW_BYTES, totalBytes / 5);
}

/** Deletes the oldest delivered records, up to the number `atMost`, until the disk is no longer low. Says how many. */
export async function pruneForSpace(
  store: Store,
  catalogue: Catalogue,
  space: () => Promise<Space>,
  atMost = Infinity,
): Promise<number> {
  let pruned = 0;
  for (const piece of pieces(intersect(prunable(store.ledger), [[1, atMost]]), PIECE)) {
    if (!isLow(await space())) break;
    await catalogue.secure(piece[1]);
    pruned += await store.prune(piece);
  }
  return pruned;
}

/** The records of a range that have a trusted date. */
async function dated(store: Store, range: Range): Promise<{ index: number; utcMs: number }[]> {
  return (await store.read(range)).flatMap(({ index, json }) => {
    const { utcMs } = datingOf(json);
    return utcMs === null ? [] : [{ index, utcMs }];
  });
}

/**
 * Deletes the delivered records from before a moment, up to the number `atMost`, and says how many. One with no date
 * goes only with a later one.
 */
export async function pruneBefore(store: Store, cutoffMs: number, atMost = Infinity): Promise<number> {
  let through = 0;
  const last = Math.min(atMost, prunable(store.ledger).at(-1)?.[1] ?? 0);
  for (const piece of pieces(kept(store.ledger, [1, last]), PIECE)) {
    const records = await dated(store, piece);
    const young = records.findIndex(({ utcMs }) => utcMs >= cutoffMs);
    through = (young < 0 ? records : records.slice(0, young)).at(-1)?.index ?? through;
    if (young >= 0) break;
  }
  let pruned = 0;
  for (const piece of pieces(intersect(prunable(store.ledger), [[1, through]]), PIECE))
    pruned += await store.prune(piece);
  return pruned;
}

/** Pruning by age, which spares the last days of measuring whatever the date is said to be. */
export async function pruneForAge(
  store: Store,
  catalogue: Catalogue,
  cutoffMs: number,
  atMost = Infinity,
): Promise<number> {
  await catalogue.secure(store.ledger.last);
  return pruneBefore(store, cutoffMs, Math.min(atMost, catalogue.startOfLastDays(MEASURED_DAYS_KEPT) - 1));
}

/**
 * Makes undelivered again all that is kept from the first record that `isDue`, and gives its number. The records with no
 * date that come just before it may be due too, so they go with it.
 */
export async function markForResending(store: Store, isDue: (utcMs: number) => boolean): Promise<number> {
  let from = store.ledger.last + 1;
  let followsOlder = false;
  for (const piece of [...pieces(kept(store.ledger), PIECE)].reverse()) {
    const records = await dated(store, piece);
    const due = records.findIndex(({ utcMs }) => isDue(utcMs));
    const older = (due < 0 ? records : records.slice(0, due)).at(-1);
    if (due >= 0 || !followsOlder) {
      from = older ? older.index + 1 : piece[0];
      followsOlder = older !== undefined;
    }
    if (older && due < 0) break;
  }
  await store.note(dueAgain(store.ledger, [[from, Infinity]]), true);
  return from;
}
