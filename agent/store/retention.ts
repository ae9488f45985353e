import { kept, prunable } from './ledger.ts';
import type { Space } from './medium.ts';
import { intersect, pieces, subtract, type Range } from '../messages/ranges.ts';
import { trustedTimeOf, withUnit } from './stamp.ts';
import type { Store } from './store.ts';

// Small enough that a call's write never waits long for its turn.
const PIECE = 500;
const LOW_BYTES = 100 * 1024 * 1024;

export function isLow({ freeBytes, totalBytes }: Space): boolean {
  return freeBytes < Math.min(LOW_BYTES, totalBytes / 5);
}

/** Deletes the oldest delivered records until the disk is no longer low, and says how many. */
export async function pruneForSpace(store: Store, space: () => Promise<Space>): Promise<number> {
  let pruned = 0;
  for (const piece of pieces(prunable(store.ledger), PIECE)) {
    if (!isLow(await space())) break;
    pruned += await store.prune(piece);
  }
  return pruned;
}

/** The records of a range that have a trusted date. */
async function dated(store: Store, range: Range): Promise<{ index: number; utcMs: number }[]> {
  return (await store.read(range)).flatMap(({ index, json }) => {
    const utcMs = trustedTimeOf(json);
    return utcMs === null ? [] : [{ index, utcMs }];
  });
}

/** Deletes the delivered records from before a moment, and says how many. One with no date goes only with a later one. */
export async function pruneBefore(store: Store, cutoffMs: number): Promise<number> {
  let through = 0;
  for (const piece of pieces(kept(store.ledger, [1, prunable(store.ledger).at(-1)?.[1] ?? 0]), PIECE)) {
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

/** Makes undelivered again all that is kept from the first record that `isDue`, and gives its number. */
export async function markForResending(store: Store, isDue: (utcMs: number) => boolean): Promise<number> {
  let from = store.ledger.last + 1;
  for (const piece of [...pieces(kept(store.ledger), PIECE)].reverse()) {
    const records = await dated(store, piece);
    const first = records.find(({ utcMs }) => isDue(utcMs));
    if (!first && records.length > 0) break;
    from = first?.index ?? from;
  }
  const { delivered, sentThrough } = store.ledger;
  await store.note(
    { delivered: subtract(delivered, [[from, Infinity]]), sentThrough: Math.min(sentThrough, from - 1) },
    true,
  );
  return from;
}

/** All that is kept, as JSON lines, a piece at a time. */
export async function* exportLines(store: Store, unit: string): AsyncGenerator<string> {
  for (const piece of pieces(kept(store.ledger), PIECE)) {
    yield (await store.read(piece)).map(({ json }) => `${withUnit(unit, json)}\n`).join('');
  }
}
