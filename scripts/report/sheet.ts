// Tables for a French Excel, as .xlsx and as .csv.
import writeExcelFile, { type Cell as ExcelCell } from 'write-excel-file/node';
import { DAY_MS } from '../../agent/protocol/hours.ts';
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

/** Spreadsheets count days from 30 December 1899. */
const DAYS_TO_1970 = 25_569;

// The formats are in capitals, by which GDAL tells a date from a number.
function excelCell(value: string | number | null, type: ColumnType): ExcelCell {
  if (value === null) return null;
  if (typeof value === 'string') return { value: xmlSafe(value), type: String, format: '@' };
  if (type === 'date') return { value: Math.floor(value / DAY_MS) + DAYS_TO_1970, type: Number, format: 'DD/MM/YYYY' };
  if (type === 'time') return { value: Math.floor((value % DAY_MS) / 1000) / 86_400, type: Number, format: 'HH:MM:SS' };
  return type === 'rate' ? { value, type: Number, format: '0.00' } : value;
}

const HEADER_STYLE = { fontWeight: 'bold', wrap: true, alignVertical: 'top', backgroundColor: '#E3E9F0' } as const;

export function xlsxOf(...sheets: Sheet[]): Promise<Buffer> {
  const pages = sheets.map(({ name, columns, rows }) => ({
    sheet: name,
    stickyRowsCount: 1,
    columns: columns.map(({ width }) => ({ width })),
    data: [
      columns.map(({ header }): ExcelCell => ({ value: header, ...HEADER_STYLE })),
      ...rows.map((row) => row.map((value, column) => excelCell(value, columns[column]?.type ?? 'text'))),
    ],
  }));
  return writeExcelFile(pages, { fontFamily: 'Arial', fontSize: 10 }).toBuffer();
}
