import { count, intersect, subtract, union, type Range, type Ranges } from '../messages/ranges.ts';

/** What has become of each record. A few ranges, so that opening takes no longer with a million waiting. */
export interface Ledger {
  /** The number of the newest record. */
  readonly last: number;
  /** Every record up to here has been given to the broker once. */
  readonly sentThrough: number;
  readonly delivered: Ranges;
  readonly pruned: Ranges;
  readonly lost: Ranges;
}

export const EMPTY_LEDGER: Ledger = { last: 0, sentThrough: 0, delivered: [], pruned: [], lost: [] };

/** The records that should be readable. */
export function kept({ last, pruned, lost }: Ledger, within: Range = [1, last]): Ranges {
  return subtract([[within[0], Math.min(within[1], last)]], union(pruned, lost));
}

export function undelivered(ledger: Ledger, within?: Range): Ranges {
  return subtract(kept(ledger, within), ledger.delivered);
}

/** Only these may ever be deleted. */
export function prunable(ledger: Ledger): Ranges {
  return intersect(kept(ledger), ledger.delivered);
}

export const backlogOf = (ledger: Ledger): number => count(undelivered(ledger));
