// An index of the records by time and place, so that a day or a canton is read without the rest of the season.
// A passage is the span of one stream's records that were made in one hour, in one square of a grid.
// It is all derived from the records, and owes nothing to a survey or a time zone.
import { randomBytes } from 'node:crypto';
import type { Span } from '../../agent/messages/comparison.ts';
import { addMentions, mentionsIn, type Mention } from './mentions.ts';
import { lastRecordId } from './records.ts';
import type { Reader, Table, Transaction } from './sql.ts';

/** About 4 km by 5.5 km in France. */
export const SQUARE_DEGREES = 0.05;
const SQUARES_A_ROW = 360 / SQUARE_DEGREES + 1;
/** The square of an event, which has no position. */
const NOWHERE = -1;
export const HOUR_MS = 3_600_000;

/** The squares of a row are numbered from west to east. */
export const squareAt = (lon: number, lat: number): number =>
  Math.floor((lat + 90) / SQUARE_DEGREES) * SQUARES_A_ROW + Math.floor((lon + 180) / SQUARE_DEGREES);

export interface Passage {
  readonly stream: string;
  readonly unit: string;
  /** The start of its hour, in UTC. */
  readonly hourMs: number;
  readonly square: number;
  /** Records of other passages may lie between these two. */
  readonly fromSeq: number;
  readonly toSeq: number;
}

/** How far the records have been indexed. */
export interface IndexMark {
  /** It changes whenever records leave the index, or the mark is deleted to have them all read again. */
  readonly edition: string;
  readonly recordId: number;
  /** Tells that record from one that has taken its id since. */
  readonly recordStamp: string;
}

interface StoredRow {
  readonly id: number;
  readonly stream: string;
  readonly seq: number;
  readonly unit: string;
  readonly received_ms: number;
  readonly body: string;
}

const STORED_ROW = 'SELECT id, stream, seq, unit, received_ms, body FROM records';

const widened = (column: string, beyond: '<' | '>'): string =>
  `${column} = CASE WHEN excluded.${column} ${beyond} passages.${column} THEN excluded.${column} ELSE passages.${column} END`;

const PASSAGES: Table = {
  name: 'passages',
  columns: {
    stream: 'text',
    unit: 'text',
    hour_ms: 'bigint',
    square: 'bigint',
    from_seq: 'bigint',
    to_seq: 'bigint',
    last_id: 'bigint',
  },
  onConflict: `(stream, unit, hour_ms, square) DO UPDATE SET
    ${widened('from_seq', '<')}, ${widened('to_seq', '>')}, ${widened('last_id', '>')}`,
};

export const PASSAGE_COLUMNS = 'stream, unit, hour_ms AS "hourMs", square, from_seq AS "fromSeq", to_seq AS "toSeq"';

type Fields = Partial<Record<'kind' | 'time' | 'lat' | 'lon', unknown>>;

function fieldsOf(body: string): Fields {
  try {
    return (JSON.parse(body) as object | null) ?? {};
  } catch {
    // It must not stop the index. Whoever reads its passage says that it is damaged.
    return {};
  }
}

/** An event that has no time goes by that of its arrival. */
function whenAndWhere({ time, lat, lon }: Fields, receivedMs: number): Pick<Passage, 'hourMs' | 'square'> {
  const timeMs = typeof time === 'string' ? Date.parse(time) : NaN;
  const isPlaced = typeof lat === 'number' && typeof lon === 'number' && Math.abs(lat) <= 90 && Math.abs(lon) <= 180;
  return {
    hourMs: Math.floor((Number.isNaN(timeMs) ? receivedMs : timeMs) / HOUR_MS) * HOUR_MS,
    square: isPlaced ? squareAt(lon, lat) : NOWHERE,
  };
}

async function addToIndex(transaction: Transaction, rows: readonly StoredRow[]): Promise<void> {
  const passages = new Map<string, { key: (string | number)[]; fromSeq: number; toSeq: number; lastId: number }>();
  const mentions: Mention[] = [];
  for (const row of rows) {
    const fields = fieldsOf(row.body);
    mentions.push(...mentionsIn(fields));
    const { hourMs, square } = whenAndWhere(fields, row.received_ms);
    const name = `${row.stream} ${hourMs} ${square} ${row.unit}`;
    const held = passages.get(name);
    passages.set(name, {
      key: held?.key ?? [row.stream, row.unit, hourMs, square],
      fromSeq: Math.min(held?.fromSeq ?? Infinity, row.seq),
      toSeq: Math.max(held?.toSeq ?? 0, row.seq),
      lastId: Math.max(held?.lastId ?? 0, row.id),
    });
  }
  const cells = [...passages.values()].map(({ key, fromSeq, toSeq, lastId }) => [...key, fromSeq, toSeq, lastId]);
  if (cells.length > 0) await transaction.insert(PASSAGES, cells);
  await addMentions(transaction, mentions);
}

const stampOf = (row?: StoredRow): string => (row ? `${row.stream} ${row.seq} ${row.received_ms}` : '');

async function setMark(transaction: Transaction, edition: string, last?: StoredRow): Promise<void> {
  await transaction.run('DELETE FROM passages_mark');
  await transaction.run('INSERT INTO passages_mark VALUES ($1, $2, $3)', [edition, last?.id ?? 0, stampOf(last)]);
}

const newEdition = (): string => randomBytes(6).toString('hex');

export async function indexMark(reader: Reader): Promise<IndexMark> {
  const [mark] = await reader.all<IndexMark>(
    'SELECT edition, record_id AS "recordId", record_stamp AS "recordStamp" FROM passages_mark',
  );
  return mark ?? { edition: '', recordId: 0, recordStamp: '' };
}

/** Whether the mark's record is still there. If not, the database has been restored since, or deleted from by hand. */
export async function markHolds(reader: Reader, { recordId, recordStamp }: IndexMark): Promise<boolean> {
  const [row] = await reader.all<StoredRow>(`${STORED_ROW} WHERE id = $1`, [recordId]);
  return stampOf(row) === recordStamp;
}

export async function isIndexed(reader: Reader): Promise<boolean> {
  const mark = await indexMark(reader);
  return mark.recordId === (await lastRecordId(reader)) && markHolds(reader, mark);
}

/** Takes in the next records, at most `limit` of them. Gives whether more may follow. */
export async function indexRecords(transaction: Transaction, limit: number): Promise<boolean> {
  const mark = await indexMark(transaction);
  if (!(await markHolds(transaction, mark))) {
    // SQLite gives the ids of deleted rows to new ones, so what lies under the mark is no longer known.
    await transaction.run('DELETE FROM passages');
    await transaction.run('DELETE FROM mentions');
    await setMark(transaction, newEdition());
    return true;
  }
  const rows = await transaction.all<StoredRow>(`${STORED_ROW} WHERE id > $1 ORDER BY id LIMIT $2`, [
    mark.recordId,
    limit,
  ]);
  await addToIndex(transaction, rows);
  if (rows.length > 0) await setMark(transaction, mark.edition || newEdition(), rows.at(-1));
  return rows.length === limit;
}

/** For a span whose records have just been deleted. A passage tells where a van was, so it goes with them. */
export async function forgetPassages(transaction: Transaction, span: Span): Promise<void> {
  await transaction.run('DELETE FROM mentions WHERE stream = $1 AND seq BETWEEN $2 AND $3', span);
  const overlapping = 'FROM passages WHERE stream = $1 AND to_seq >= $2 AND from_seq <= $3';
  const [ends] = await transaction.all<{ first: number | null; last: number | null }>(
    `SELECT min(from_seq) AS first, max(to_seq) AS last ${overlapping}`,
    span,
  );
  if (typeof ends?.first !== 'number') return;
  await transaction.run(`DELETE ${overlapping}`, span);
  const { recordId } = await indexMark(transaction);
  const kept = await transaction.all<StoredRow>(`${STORED_ROW} WHERE stream = $1 AND seq BETWEEN $2 AND $3`, [
    span[0],
    ends.first,
    ends.last,
  ]);
  await addToIndex(transaction, kept);
  const [last] = await transaction.all<StoredRow>(`${STORED_ROW} WHERE id <= $1 ORDER BY id DESC LIMIT 1`, [recordId]);
  await setMark(transaction, newEdition(), last);
}
