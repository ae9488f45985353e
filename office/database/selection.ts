import { setImmediate as breathe } from 'node:timers/promises';
import { localDay } from '../../agent/protocol/hours.ts';
import { lastRecordId } from './records.ts';
import type { Reader } from './sql.ts';

/** The records of one unit or of all, between two local days. Both days are included, and null sets no limit. */
export interface Selection {
  readonly unit: string | null;
  readonly from: string | null;
  readonly to: string | null;
  readonly timezone: string;
}

export interface SelectedRow {
  readonly id: number;
  readonly stream: string;
  readonly seq: number;
  readonly unit: string;
  readonly kind: string;
  readonly operator: string | null;
  readonly body: string;
  readonly timeMs: number;
}

const ROWS_PER_READ = 1_000;

export function isSelected({ unit, from, to, timezone }: Selection, ofUnit: string, timeMs: number): boolean {
  if (unit !== null && unit !== ofUnit) return false;
  const day = localDay(timeMs, timezone);
  return (from === null || day >= from) && (to === null || day <= to);
}

/** Null for an event that has none, or a row that is damaged. */
export function timeMsIn(json: string): number | null {
  try {
    const { time } = JSON.parse(json) as { time?: unknown };
    return typeof time === 'string' && !Number.isNaN(Date.parse(time)) ? Date.parse(time) : null;
  } catch {
    return null;
  }
}

/** In the order of their arrival. A record with no time goes by that of its arrival. */
export async function* selectedRows(reader: Reader, selection: Selection): AsyncGenerator<SelectedRow> {
  const lastId = await lastRecordId(reader);
  const ofUnit = selection.unit === null ? [] : [selection.unit];
  const sql = `SELECT id, stream, seq, unit, kind, operator, received_ms, body FROM records
    WHERE id > $1 AND id <= $2 ${ofUnit.length > 0 ? 'AND unit = $3' : ''} ORDER BY id LIMIT ${ROWS_PER_READ}`;
  for (let afterId: number | undefined = 0; afterId !== undefined;) {
    const rows: (Omit<SelectedRow, 'timeMs'> & { received_ms: number })[] = await reader.all(sql, [
      afterId,
      lastId,
      ...ofUnit,
    ]);
    for (const row of rows) {
      const timeMs = timeMsIn(row.body) ?? row.received_ms;
      if (isSelected(selection, row.unit, timeMs)) yield { ...row, timeMs };
    }
    afterId = rows.at(-1)?.id;
    // SQLite's library frees a query's native memory only when the event loop turns.
    await breathe();
  }
}
