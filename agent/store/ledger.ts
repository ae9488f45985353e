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
  /** The records that the backend was found to hold when the two last compared. */
  readonly compared: Ranges;
  /** The record that was acknowledged last, which is the first that a restore of the backend takes away. */
  readonly lastAcked: number;
  /** The next spot check of compared records goes on below this one. */
  readonly spotCheckedFrom: number;
}

/** What delivery may change in the ledger. */
export type Note = Partial<Omit<Ledger, 'last' | 'pruned' | 'lost'>>;

export const EMPTY_LEDGER: Ledger = {
  last: 0,
  sentThrough: 0,
  delivered: [],
  pruned: [],
  lost: [],
  compared: [],
  lastAcked: 0,
  spotCheckedFrom: 0,
};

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

/** Makes records wait for delivery as if they had never been sent. */
export function dueAgain({ delivered, sentThrough }: Ledger, records: Ranges): Note {
  const first = records[0]?.[0] ?? Infinity;
  return { delivered: subtract(delivered, records), sentThrough: Math.min(sentThrough, first - 1) };
}
