import { count, pieces } from '../messages/ranges.ts';
import { kept, type Ledger } from './ledger.ts';
import { withUnit } from './stamp.ts';
import type { Store } from './store.ts';

// Few enough that a call's write never waits long for its turn.
const RECORDS_A_READ = 500;

/** All that is kept, as JSON lines, a piece at a time. */
export async function* exportLines(store: Store, unit: string): AsyncGenerator<string> {
  for (const piece of pieces(kept(store.ledger), RECORDS_A_READ)) {
    yield (await store.read(piece)).map(({ json }) => `${withUnit(unit, json)}\n`).join('');
  }
}

/** What an export does not hold, if anything. */
export function lossNote({ lost, pruned }: Ledger): string {
  return [
    lost.length > 0 && `${count(lost)} records of this store are unreadable, and are not in the export.`,
    pruned.length > 0 && `${count(pruned)} older records were delivered and then pruned: look for them at the backend.`,
  ]
    .filter(Boolean)
    .join(' ');
}
