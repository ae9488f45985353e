import { setImmediate as breathe } from 'node:timers/promises';
import { DAY_MS } from '../../agent/protocol/hours.ts';
import { isSelected, timeMsIn, type Selection } from '../../agent/protocol/selection.ts';
import { lastRecordId } from './records.ts';
import type { Reader } from './sql.ts';

export interface SelectedRow {
  readonly id: number;
  readonly stream: string;
  readonly seq: number;
  readonly unit: string;
  readonly kind: string;
  readonly operator: string | null;
  readonly body: string;
  readonly timeMs: number;
  readonly receivedMs: number;
}

/** What only looks late may have waited in the van or in the broker. Beyond this, the unit's clock is doubted. */
export const MOST_BEHIND_MS = 30 * DAY_MS;
const ROWS_PER_READ = 1_000;

type StoredRow = Omit<SelectedRow, 'timeMs'>;

const dated = (row: StoredRow): SelectedRow => ({ ...row, timeMs: timeMsIn(row.body) ?? row.receivedMs });

async function* pagesOf(reader: Reader, unit: string | null): AsyncGenerator<readonly StoredRow[]> {
  const lastId = await lastRecordId(reader);
  const ofUnit = unit === null ? [] : [unit];
  const sql = `SELECT id, stream, seq, unit, kind, operator, received_ms AS "receivedMs", body FROM records
    WHERE id > $1 AND id <= $2 ${ofUnit.length > 0 ? 'AND unit = $3' : ''} ORDER BY id LIMIT ${ROWS_PER_READ}`;
  for (let afterId: number | undefined = 0; afterId !== undefined;) {
    const rows: StoredRow[] = await reader.all(sql, [afterId, lastId, ...ofUnit]);
    yield rows;
    afterId = rows.at(-1)?.id;
    // SQLite's library frees a query's native memory only when the event loop turns.
    await breathe();
  }
}

/** In the order of their arrival. A record with no time goes by that of its arrival. */
export async function* selectedRows(reader: Reader, selection: Selection): AsyncGenerator<SelectedRow> {
  for await (const rows of pagesOf(reader, selection.unit))
    yield* rows.map(dated).filter(({ unit, timeMs }) => isSelected(selection, unit, timeMs));
}

/** Those that arrived on the selection's days, and are left out of it because they are dated otherwise. */
export async function* rowsDatedOtherwise(reader: Reader, selection: Selection): AsyncGenerator<SelectedRow> {
  for await (const rows of pagesOf(reader, selection.unit)) {
    const arrived = rows.filter(({ unit, receivedMs }) => isSelected(selection, unit, receivedMs));
    yield* arrived.map(dated).filter(({ unit, timeMs }) => !isSelected(selection, unit, timeMs));
  }
}
