import { setImmediate as breathe } from 'node:timers/promises';
import { openDatabase } from './database.ts';
import { recordRows } from './records.ts';

const LINES_PER_BREATH = 5_000;

/**
 * Each record of a backend's database, whole, as one line of JSON without its newline, in the order of arrival.
 * It may run beside the backend, and changes nothing. With `operator`, only the records that name that operator.
 */
export async function* storedRecordLines(db: string, filter: { operator?: string } = {}): AsyncIterable<string> {
  const database = await openDatabase(db, 'read');
  try {
    let count = 0;
    for await (const { body } of recordRows(database, 0, filter.operator)) {
      yield body;
      // SQLite's library frees a query's native memory only when the event loop turns.
      if (++count % LINES_PER_BREATH === 0) await breathe();
    }
  } finally {
    await database.close();
  }
}
