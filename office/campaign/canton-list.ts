// The year's list of cantons, as people type it.
import * as z from 'zod';
import { DAY_MS } from '../../agent/protocol/hours.ts';
import { InputError } from '../../config/input-error.ts';
import { folded } from '../geo/attributes.ts';
import { filledRows, readingsOf, tablesIn, type Row } from '../geo/rows.ts';
import { maxBy } from '../lists.ts';
import { DAYS_TO_1970 } from '../report/xlsx.ts';
import type { ListedCanton } from '../results/campaign.ts';
import { cantonCode, departementOf } from '../results/canton-code.ts';

/** Matched without case, accents, spaces or punctuation. */
const HEADERS = {
  code: /^(canton)?(code|insee|n|no|num|numero|id)(code|insee)?(du|de)?(canton)?(insee|audite)?$/,
  name: /^(canton)?(nom|name|libelle)(du|de)?(canton)?$/,
  canton: /^cantons?$/,
  departement: /^(code|n|no|num|numero)?(du|de)?(departement|department|dept?|dpt)$/,
  planned: /^(date)?(defin)?(prevue?|planned|planifiee?)(le|date|day|for|end)?$|^date$/,
};

type Columns = Partial<Record<'code' | 'name' | 'departement' | 'planned', number>>;

interface Table {
  readonly columns: Columns & { readonly code: number };
  readonly header: Row | null;
  readonly rows: readonly Row[];
}

const cellOf = ({ cells }: Row, column: number | undefined): string => cells[column ?? -1] ?? '';

function tableUnder(header: Row, rows: readonly Row[]): Table[] {
  const headed = (pattern: RegExp): number[] =>
    header.cells.flatMap((cell, column) => (pattern.test(folded(cell)) ? column : []));
  const count = (column: number, test: (cell: string) => unknown): number =>
    rows.filter((row) => test(cellOf(row, column))).length;
  // "N°" may number the rows and "Canton" may hold names: of such columns, the one that holds codes is taken.
  const candidates = [...headed(HEADERS.code), ...headed(HEADERS.canton)];
  const code = maxBy(
    candidates,
    (column) => count(column, cantonCode) + Number(/code|insee/i.test(cellOf(header, column))) / 2,
  );
  if (code === undefined) return [];
  const name = [...headed(HEADERS.name), ...headed(HEADERS.canton)].find((column) => column !== code);
  const columns = { code, name, departement: headed(HEADERS.departement)[0], planned: headed(HEADERS.planned)[0] };
  return [{ columns, header, rows }];
}

/** Of all the ways to see a table in the file, the one with the most codes, then the most known headers. */
function findTable(readings: readonly Row[][]): Table | undefined {
  const filled = readings.map(filledRows);
  const headed = filled.flatMap((rows) => tablesIn(rows, tableUnder));
  const bare = filled
    .filter(([first]) => first && cantonCode(cellOf(first, 0)) !== null)
    .map((rows): Table => ({ columns: { code: 0, name: 1 }, header: null, rows }));
  return maxBy(headed.length > 0 ? headed : bare, ({ columns, rows }) => {
    const codes = rows.filter((row) => cantonCode(cellOf(row, columns.code)) !== null).length;
    return codes + Object.values<number | undefined>(columns).filter((column) => column !== undefined).length / 10;
  });
}

/** As 2027-10-31, as 31/10/2027 (the day first), or as a spreadsheet's count of days. */
function dayOf(typed: string): string | null {
  const text = typed.replace(/[ T]\d\d?:\d\d.*$/, '');
  if (/^[45]\d{4}$/.test(text)) return new Date((Number(text) - DAYS_TO_1970) * DAY_MS).toISOString().slice(0, 10);
  const parts = text.split(/[-/.]/).map((part) => part.padStart(2, '0'));
  const [year = '', ...rest] = parts[0]?.length === 4 ? parts : parts.reverse();
  return z.iso.date().safeParse([year.padStart(4, '20'), ...rest].join('-')).data ?? null;
}

/** A row's code, or why it has none. */
function codeOf(
  typed: string,
  departementCell: string,
  listHasFiveCharacters: boolean,
): { code: string } | { fault: string } {
  const departement = /^(\d\d?|2[AB])\b/i.exec(departementCell)?.[1]?.toUpperCase().padStart(2, '0');
  if (typed === '') return { fault: 'it has no code' };
  const isNumberInDepartement = departement !== undefined && /^\d\d?$/.test(typed);
  const code = cantonCode(isNumberInDepartement ? departement + typed.padStart(2, '0') : typed);
  if (code === null) return { fault: `"${typed}" is not a canton's INSEE code, such as 4807, 0521 or 2A08` };
  // 5021 is a canton of the Manche, and also what a spreadsheet makes of 05021.
  const unpadded =
    /^[1-9]0\d\d$/.test(code) && typed.replace(/[.,]0+$|\D/g, '').length === 4 ? cantonCode(`0${code}`) : null;
  if (departement !== undefined) {
    const agreed = [code, unpadded].find((reading) => reading !== null && departementOf(reading) === departement);
    return agreed ? { code: agreed } : { fault: `${typed} is not a canton of département ${departement}` };
  }
  if (unpadded !== null && listHasFiveCharacters) {
    return {
      fault: `${typed} is ambiguous: canton ${code}, or ${unpadded} with its zero lost. Write it with five characters, as text`,
    };
  }
  return { code };
}

export interface CantonList {
  readonly cantons: ListedCanton[];
  readonly warnings: string[];
}

export async function readCantonList(path: string): Promise<CantonList> {
  const readings = await readingsOf(path);
  const table = findTable(readings);
  if (!table)
    throw new InputError(`${path}: no column of canton codes was found. Head it "code", and the names "nom".`);
  const { columns, header, rows } = table;
  const hasFiveCharacters = rows.some((row) => /^\w\w0\d\d([.,]0+)?$/.test(cellOf(row, columns.code)));
  const list: CantonList = { cantons: [], warnings: [] };
  const rowOfCode = new Map<string, number>();
  const faults: string[] = [];

  for (const row of rows) {
    const [typed, where] = [cellOf(row, columns.code), `${path}, row ${row.number}`];
    const [first = '', ...others] = row.cells.filter(Boolean);
    if (header && folded(typed) === folded(cellOf(header, columns.code))) continue;
    const isRemark = others.length === 0 && first === row.cells[0] && columns.name !== 0 && /^\D.* /.test(first);
    if (/^(sous.)?total\b/i.test(first) || isRemark) {
      list.warnings.push(`${where}: "${first}" is not taken for a canton.`);
      continue;
    }
    const read = codeOf(typed, cellOf(row, columns.departement), hasFiveCharacters);
    if ('fault' in read || rowOfCode.has(read.code)) {
      const cause =
        'fault' in read ? read.fault : `canton ${read.code} is already in row ${String(rowOfCode.get(read.code))}`;
      faults.push(`${where}: ${cause}.`);
      continue;
    }
    rowOfCode.set(read.code, row.number);
    const typedDay = cellOf(row, columns.planned);
    const planned = typedDay === '' ? null : dayOf(typedDay);
    if (typedDay !== '' && planned === null) {
      list.warnings.push(`${where}: "${typedDay}" is not a day such as 31/10/2027, so it is taken as not planned.`);
    }
    list.cantons.push({ code: read.code, name: cellOf(row, columns.name), planned });
  }
  if (faults.length > 0) throw new InputError(faults.slice(0, 20).join('\n'));
  if (list.cantons.length === 0) throw new InputError(`${path}: it lists no canton.`);
  return list;
}
