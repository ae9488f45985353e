// Finds records by day and by place, through the index of passages.ts.
import { setImmediate as breathe } from 'node:timers/promises';
import type { Span } from '../../agent/messages/comparison.ts';
import { union, type Range, type Ranges } from '../../agent/messages/ranges.ts';
import { groupBy } from '../lists.ts';
import { PASSAGE_COLUMNS, type Passage } from './passages.ts';
import type { Reader } from './sql.ts';

export interface StreamRow {
  readonly seq: number;
  readonly body: string;
}

/** Beyond any record's. */
export const LAST_SEQ = Number.MAX_SAFE_INTEGER;
const ROWS_PER_READ = 500;

/** `hoursMs` bounds the start of their hour. The `+ 0` keeps the search on the squares, which leave out far more. */
export function passagesIn(reader: Reader, squares: Range, hoursMs: Range): Promise<Passage[]> {
  return reader.all(
    `SELECT ${PASSAGE_COLUMNS} FROM passages WHERE square BETWEEN $1 AND $2 AND hour_ms + 0 BETWEEN $3 AND $4`,
    [...squares, ...hoursMs],
  );
}

/** Those that have gained a record whose id is above this one. */
export function passagesSince(reader: Reader, recordId: number): Promise<Passage[]> {
  return reader.all(`SELECT ${PASSAGE_COLUMNS} FROM passages WHERE last_id > $1`, [recordId]);
}

export function passagesOfUnit(reader: Reader, unit: string, hoursMs: Range): Promise<Passage[]> {
  return reader.all(`SELECT ${PASSAGE_COLUMNS} FROM passages WHERE hour_ms BETWEEN $1 AND $2 AND unit = $3`, [
    ...hoursMs,
    unit,
  ]);
}

export async function unitsDuring(reader: Reader, hoursMs: Range): Promise<string[]> {
  const sql = 'SELECT DISTINCT unit FROM passages WHERE hour_ms BETWEEN $1 AND $2';
  return (await reader.all<{ unit: string }>(sql, hoursMs)).map(({ unit }) => unit);
}

/** The nearest hours that have a record, on either side of these. */
export async function hoursAround(
  reader: Reader,
  hoursMs: Range,
): Promise<{ beforeMs: number | null; afterMs: number | null }> {
  const [row] = await reader.all<{ beforeMs: number | null; afterMs: number | null }>(
    `SELECT (SELECT max(hour_ms) FROM passages WHERE hour_ms < $1) AS "beforeMs",
            (SELECT min(hour_ms) FROM passages WHERE hour_ms > $2) AS "afterMs"`,
    hoursMs,
  );
  return row ?? { beforeMs: null, afterMs: null };
}

export function seqsByStream(passages: readonly Passage[]): Map<string, Ranges> {
  const streams = [...groupBy(passages, ({ stream }) => stream)];
  const rangeOf = ({ fromSeq, toSeq }: Passage): Range => [fromSeq, toSeq];
  return new Map(streams.map(([stream, own]) => [stream, union([], own.map(rangeOf))]));
}

/** In the order of their seq, each as it came. */
export async function* rowsOfSpan(reader: Reader, [stream, from, to]: Span): AsyncGenerator<StreamRow[]> {
  for (let next = from; next <= to;) {
    const rows = await reader.all<StreamRow>(
      `SELECT seq, coalesce(as_received, body) AS body FROM records
       WHERE stream = $1 AND seq BETWEEN $2 AND $3 ORDER BY seq LIMIT $4`,
      [stream, next, to, ROWS_PER_READ],
    );
    yield rows;
    // SQLite's library is synchronous, and frees a query's native memory only when the event loop turns.
    await breathe();
    next = rows.length < ROWS_PER_READ ? Infinity : (rows.at(-1)?.seq ?? to) + 1;
  }
}

/** An operator's first call in a span, if it made any. */
export async function firstCallIn(reader: Reader, span: Span, operator: string): Promise<StreamRow | undefined> {
  const [row] = await reader.all<StreamRow>(
    `SELECT seq, body FROM records WHERE stream = $1 AND seq BETWEEN $2 AND $3 AND operator = $4 AND kind <> 'event'
     ORDER BY seq LIMIT 1`,
    [...span, operator],
  );
  return row;
}

/** The streams that have a record whose id is above this one. */
export async function streamsAfter(reader: Reader, recordId: number): Promise<string[]> {
  // The `|| ''` keeps the search on the ids: SQLite would rather walk all of the index of streams, which is sorted.
  const sql = `SELECT DISTINCT stream || '' AS stream FROM records WHERE id > $1`;
  return (await reader.all<{ stream: string }>(sql, [recordId])).map(({ stream }) => stream);
}
