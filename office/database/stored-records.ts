import { setImmediate as breathe } from 'node:timers/promises';
import type { Span } from '../../agent/messages/comparison.ts';
import type { Selection } from '../../agent/protocol/selection.ts';
import { openDatabase, withDatabase } from './database.ts';
import { readTrace } from './erase.ts';
import { asReceived } from './queryable.ts';
import { recordRows } from './records.ts';
import { selectedRows } from './selection.ts';

const LINES_PER_BREATH = 5_000;

/**
 * Each record of a backend's database, whole, as one line of JSON without its newline, in the order of arrival.
 * It may run beside the backend, and changes nothing. Either filter narrows it, to one operator or to a selection.
 */
export async function* storedRecordLines(
  db: string,
  filter: { operator?: string } | Selection = {},
): AsyncIterable<string> {
  const database = await openDatabase(db, 'read');
  try {
    let count = 0;
    const rows = 'timezone' in filter ? selectedRows(database, filter) : recordRows(database, filter.operator);
    for await (const row of rows) {
      yield await asReceived(database, row);
      // SQLite's library frees a query's native memory only when the event loop turns.
      if (++count % LINES_PER_BREATH === 0) await breathe();
    }
  } finally {
    await database.close();
  }
}

/** The records that were erased from a backend's database. */
export async function storedErasures(db: string): Promise<Span[]> {
  return (await withDatabase(db, 'read', readTrace)).spans.map(({ span }) => span);
}
