// Tables for a French Excel.
import { xmlSafe } from '../drawing/markup.ts';

/** A date or a time is given as milliseconds whose UTC fields read as the local ones; a rate, in percent. */
export type ColumnType = 'text' | 'number' | 'rate' | 'date' | 'time';

export interface Column<Row> {
  readonly header: string;
  readonly type: ColumnType;
  /** In characters. */
  readonly width: number;
  readonly of: (row: Row) => string | number | null;
}

export interface Sheet {
  readonly name: string;
  readonly columns: readonly Omit<Column<never>, 'of'>[];
  readonly rows: readonly (readonly (string | number | null)[])[];
}

export function sheetOf<Row>(name: string, columns: readonly Column<Row>[], rows: readonly Row[]): Sheet {
  return { name, columns, rows: rows.map((row) => columns.map(({ of }) => of(row))) };
}

/** For a date column, from 2027-06-15. */
export const dayCell = (day: string | null): number | null => (day === null ? null : Date.parse(day));

function csvField(value: string | number | null, type: ColumnType): string {
  if (value === null) return '';
  if (typeof value === 'string') {
    // A spreadsheet would run text that starts like a formula.
    const text = xmlSafe(/^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value);
    return /[;"\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  }
  if (type === 'time') return new Date(value).toISOString().slice(11, 19);
  if (type === 'date') return new Date(value).toISOString().slice(0, 10).split('-').reverse().join('/');
  return (type === 'rate' ? value.toFixed(2) : String(value)).replace('.', ',');
}

export function csvOf({ columns, rows }: Sheet): string {
  const lines = [columns.map(({ header }) => header), ...rows].map((row) =>
    row.map((value, column) => csvField(value, columns[column]?.type ?? 'text')).join(';'),
  );
  return `\ufeff${lines.join('\r\n')}\r\n`;
}
