// Points as the rows of a CSV file or of a workbook, as a council keeps its town halls.
import type { Point } from '../point.ts';
import { maxBy } from '../lists.ts';
import { folded } from './attributes.ts';
import { LAMBERT_II, WGS84, type Crs } from './crs.ts';
import { filledRows, readingsOfBytes, tablesIn, type Row } from './rows.ts';
import type { Shape } from './shapes.ts';
import { FormatError, sourceInMemory, type Source } from './source.ts';

/** What may stand around a coordinate's name, as in "X (Lambert 93)" or "longitude_mairie". */
const QUALIFIER =
  '(?:coord(?:onnees?)?|mairie|cheflieu|gps|wgs(?:84)?|l93|l2e|lambert(?:93|ii|2)?(?:etendu|e)?|en|m|deg(?:res)?|dd|dec(?:imale?s?)?)*';
const header = (names: string): RegExp => new RegExp(`^${QUALIFIER}(?:${names})${QUALIFIER}$`);
/** Matched without case, accents, spaces or punctuation. The first pair that a table has is taken. */
const PAIRS = [
  [header('longitude|long?|lng'), header('latitude|lat')],
  [header('x'), header('y')],
] as const;
const BOTH_IN_ONE = header('wkt|geom|geometry|geometrie|geopoint(?:2d)?|coordonnees|position|latlong?');

interface Table {
  readonly header: Row;
  readonly rows: readonly Row[];
  /** Those of x and y, or the one that holds both. */
  readonly columns: readonly number[];
}

function tableUnder(headerRow: Row, rows: readonly Row[]): Table[] {
  const find = (pattern: RegExp): number => headerRow.cells.findIndex((cell) => pattern.test(folded(cell)));
  const columns = [...PAIRS, [BOTH_IN_ONE]].map((patterns) => patterns.map(find)).find((found) => !found.includes(-1));
  return columns ? [{ header: headerRow, rows, columns }] : [];
}

/** With a decimal comma or point, and spaces between the thousands. */
function numberOf(cell: string): number {
  const text = cell
    .normalize('NFKC')
    .replace(/^'|[\s°]/g, '')
    .replace('−', '-')
    .replace(',', '.');
  return /^[-+]?\d+(\.\d*)?(e[-+]?\d+)?$/i.test(text) ? Number(text) : NaN;
}

/** From "POINT (3.85 44.72)" or "44.72, 3.85". In France a latitude is the greater of the two, as a northing is. */
function pairOf(cell: string): number[] {
  const text = cell.replace(/^point\s*|[()[\]]/gi, '').trim();
  const parts = text.split(/\s*;\s*|,?\s+/);
  return (parts.length === 2 ? parts : text.split(',')).map(numberOf).sort((a, b) => a - b);
}

function pointOf({ columns }: Table, { cells }: Row): Point | null {
  const typed = columns.map((column) => cells[column] ?? '');
  const [x = NaN, y = NaN, ...more] = typed.length === 1 ? typed.flatMap(pairOf) : typed.map(numberOf);
  return Number.isFinite(x + y) && more.length === 0 ? { x, y } : null;
}

/** A table states no system, but over France the figures of these three do not overlap. */
function crsOf(points: readonly Point[]): Crs | null {
  if (points.every(({ x, y }) => Math.abs(x) <= 180 && Math.abs(y) <= 90)) return WGS84;
  if (points.every(({ x, y }) => x < 1_350_000 && y > 6_000_000 && y < 7_200_000)) return 'EPSG:2154';
  return points.every(({ x, y }) => x < 1_350_000 && y > 1_500_000 && y < 2_800_000) ? LAMBERT_II : null;
}

export async function openPointTable(bytes: Buffer): Promise<Source> {
  const readings = await readingsOfBytes(bytes).catch((error: unknown) => {
    throw new FormatError(`${(error as Error).message}. Save the places alone, as .xlsx or .csv`);
  });
  const tables = readings.flatMap((rows) => tablesIn(filledRows(rows), tableUnder));
  const table = maxBy(tables, (one) => one.rows.filter((row) => pointOf(one, row)).length);
  if (!table)
    throw new FormatError('no columns of coordinates were found. Head them "longitude" and "latitude", or "x" and "y"');

  const [shapes, points, unplaced]: [Shape[], Point[], string[]] = [[], [], []];
  const names = table.header.cells;
  for (const row of table.rows) {
    const [point, typed] = [pointOf(table, row), table.columns.map((column) => row.cells[column] ?? '')];
    if (row.cells.join() === names.join()) continue;
    if (typed.join('') === '') {
      unplaced.push(`${row.number} (${row.cells.find(Boolean) ?? ''})`);
      continue;
    }
    // Decimal commas between separating commas would make a place of two halves of one number.
    if (row.cells.slice(names.length).some(Boolean)) {
      throw new FormatError(
        `row ${row.number}: it has more cells than the header. Part them with semicolons, or put quotes around those that hold a comma`,
      );
    }
    if (!point)
      throw new FormatError(
        `row ${row.number}: "${typed.join('", "')}" is not a place. Write decimal degrees or metres, as in 3,8552 and 44,7270`,
      );
    const attributes = Object.fromEntries(names.map((name, column) => [name, row.cells[column] ?? null]));
    points.push(point);
    shapes.push({ kind: 'point', paths: [Float64Array.of(point.x, point.y)], attributes });
  }
  return { ...sourceInMemory(shapes, crsOf(points)), unplaced };
}
