// The rows of a workbook or of a CSV file, as text.
import { parse } from 'csv-parse/sync';
import readExcelFile from 'read-excel-file/node';
import { InputError } from '../../config/input-error.ts';
import { decodeText } from '../../config/text.ts';
import { bytesOnDisk } from './bytes.ts';
import { sizesInZip } from './unzip.ts';

const MAX_LIST_BYTES = 20 * 2 ** 20;
const MAX_TITLE_ROWS = 30;

export interface Row {
  /** As a spreadsheet or an editor shows it. */
  readonly number: number;
  readonly cells: readonly string[];
}

function cellText(cell: unknown): string {
  if (cell instanceof Date) return cell.toISOString().slice(0, 10);
  const text = typeof cell === 'string' || typeof cell === 'number' ? String(cell) : '';
  return text
    .normalize('NFC')
    .replace(/[\u200b\ufeff]/g, '')
    .replace(/\s+/g, ' ')
    .trim();
}

function csvRows(text: string, delimiter: string): Row[] {
  const options = { delimiter, info: true, relax_column_count: true, relax_quotes: true, ltrim: true };
  const records = parse(text, options) as unknown as { record: string[]; info: { lines: number } }[];
  return records.map(({ record, info }) => ({ number: info.lines, cells: record.map(cellText) }));
}

function csvReadings(bytes: Buffer): Row[][] {
  const text = decodeText(bytes)
    .replace(/\r\n?/g, '\n')
    .replace(/^"?sep=.*/i, '')
    .replaceAll('\x1a', '');
  const used = [';', '\t', ',', '|'].filter((delimiter) => text.includes(delimiter));
  const faults: unknown[] = [];
  const readings = (used.length > 0 ? used : [';']).flatMap((delimiter) => {
    try {
      return [csvRows(text, delimiter)];
    } catch (error) {
      faults.push(error);
      return [];
    }
  });
  if (readings.length === 0) throw faults[0];
  return readings;
}

async function sheetReadings(bytes: Buffer): Promise<Row[][]> {
  const sizes = sizesInZip(bytes);
  if (!sizes.has('xl/workbook.xml')) throw new Error('it is not an .xlsx workbook');
  if ([...sizes.values()].reduce((a, b) => a + b) > MAX_LIST_BYTES) {
    throw new Error(`it unpacks to over the limit of ${MAX_LIST_BYTES / 2 ** 20} MiB`);
  }
  const sheets = await readExcelFile(bytes);
  return sheets.map(({ data }) => data.map((cells, index) => ({ number: index + 1, cells: cells.map(cellText) })));
}

function checkSize(bytes: number): void {
  if (bytes > MAX_LIST_BYTES) throw new Error(`it is over the limit of ${MAX_LIST_BYTES / 2 ** 20} MiB`);
}

/** The ways to read a file: one for each sheet of a workbook, or for each separator that a CSV file may use. */
export async function readingsOfBytes(bytes: Buffer): Promise<Row[][]> {
  checkSize(bytes.length);
  const start = bytes.toString('latin1', 0, 4);
  if (start === '\xd0\xcf\x11\xe0') throw new Error('it is an old .xls workbook, or one with a password');
  return start === 'PK\x03\x04' ? await sheetReadings(bytes) : csvReadings(bytes);
}

export async function readingsOf(path: string): Promise<Row[][]> {
  const file = bytesOnDisk(path, path);
  try {
    checkSize(file.size);
    return await readingsOfBytes(file.read(0, file.size));
  } catch (error) {
    throw new InputError(`${path}: ${(error as Error).message}. Save the list alone, as .xlsx or .csv.`, {
      cause: error,
    });
  } finally {
    file.close();
  }
}

/** Without the blank rows, and the comments. */
export const filledRows = (rows: readonly Row[]): Row[] =>
  rows.filter(({ cells }) => cells.some(Boolean) && !cells[0]?.startsWith('#'));

/** A title may stand above the header, so each of the first rows is tried as the header of those under it. */
export function tablesIn<Table>(
  rows: readonly Row[],
  tableUnder: (header: Row, rows: readonly Row[]) => Table[],
): Table[] {
  return rows.slice(0, MAX_TITLE_ROWS).flatMap((header, index) => tableUnder(header, rows.slice(index + 1)));
}
