import type { GoneSpan, Span } from '../../agent/messages/comparison.ts';
import { subtract, union, type Ranges } from '../../agent/messages/ranges.ts';
import { groupBy } from '../lists.ts';
import { forgetPassages } from './passages.ts';
import type { ReceivedRecord } from './records.ts';
import { allForKeys, type Reader, type Transaction } from './sql.ts';

// The records that the database does not hold, and knows why. They count as held, so no unit is asked for them.

/** `erased` on purpose, `set-aside` as unreadable, or `gone` from its unit too. */
type Reason = 'erased' | 'set-aside' | 'gone';

interface Absence {
  readonly span: Span;
  readonly reason: Reason;
  readonly unit?: string;
  readonly day?: string | null;
}

export interface GoneDay {
  readonly unit: string;
  readonly day: string | null;
  readonly records: number;
  readonly sinceMs: number;
  readonly dismissed: boolean;
}

interface RangeRow {
  from_seq: number;
  to_seq: number;
}

const rangesIn = (rows: readonly RangeRow[]): Ranges =>
  union(
    [],
    rows.map(({ from_seq, to_seq }) => [from_seq, to_seq]),
  );

async function note(transaction: Transaction, absence: Absence, nowMs: number): Promise<void> {
  const { span, reason, unit = '', day = null } = absence;
  await transaction.run(
    `INSERT INTO absences (stream, from_seq, to_seq, reason, unit, day, noted_ms)
     VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT DO NOTHING`,
    [...span, reason, unit, day, nowMs],
  );
}

/** The seqs of a span that are neither stored nor accounted for. It reads the records themselves, not a tally. */
export async function missingFrom(reader: Reader, unit: string, span: Span): Promise<Ranges> {
  const [, from, to] = span;
  const inSpan = 'FROM records WHERE stream = $1 AND seq BETWEEN $2 AND $3';
  const [held] = await reader.all<{ count: number }>(`SELECT count(*) AS count ${inSpan}`, span);
  if (from > to || held?.count === to - from + 1) return [];
  // Along a run of consecutive records, the seq and the rank rise together.
  const runs = await reader.all<RangeRow>(
    `SELECT min(seq) AS from_seq, max(seq) AS to_seq
     FROM (SELECT seq, seq - row_number() OVER (ORDER BY seq) AS run ${inSpan}) AS ranked GROUP BY run`,
    span,
  );
  // What one unit no longer has, another with a copy of its card may.
  const absent = await reader.all<RangeRow>(
    `SELECT from_seq, to_seq FROM absences
     WHERE stream = $1 AND to_seq >= $2 AND from_seq <= $3 AND (reason <> 'gone' OR unit = $4)`,
    [...span, unit],
  );
  return subtract([[from, to]], rangesIn([...runs, ...absent]));
}

/** Removes records for good: no unit is asked for them, and one that sends them all the same only gets its ack. */
export async function eraseSpans(transaction: Transaction, spans: readonly Span[], nowMs: number): Promise<number> {
  let erased = 0;
  for (const span of spans) {
    await note(transaction, { span, reason: 'erased' }, nowMs);
    erased += await transaction.run('DELETE FROM records WHERE stream = $1 AND seq BETWEEN $2 AND $3', span);
    await forgetPassages(transaction, span);
  }
  return erased;
}

export interface ErasedSpan {
  readonly span: Span;
  readonly erasedMs: number;
}

/** Exactly the records that were erased on purpose, oldest erasure first. */
export async function erasedSpans(reader: Reader): Promise<ErasedSpan[]> {
  const rows = await reader.all<RangeRow & { stream: string; noted_ms: number }>(
    `SELECT stream, from_seq, to_seq, noted_ms FROM absences WHERE reason = 'erased' ORDER BY noted_ms, stream, from_seq`,
  );
  return rows.map(({ stream, from_seq, to_seq, noted_ms }) => ({
    span: [stream, from_seq, to_seq],
    erasedMs: noted_ms,
  }));
}

export async function countErased(reader: Reader): Promise<number> {
  const [row] = await reader.all<{ records: number | null }>(
    `SELECT CAST(sum(to_seq - from_seq + 1) AS BIGINT) AS records FROM absences WHERE reason = 'erased'`,
  );
  return row?.records ?? 0;
}

export async function withoutErased(
  reader: Reader,
  records: readonly ReceivedRecord[],
): Promise<readonly ReceivedRecord[]> {
  const rows = await allForKeys<RangeRow & { stream: string }>(
    reader,
    `SELECT stream, from_seq, to_seq FROM absences WHERE reason = 'erased' AND stream`,
    records.map(({ record }) => record.stream),
  );
  const erased = groupBy(rows, ({ stream }) => stream);
  return records.filter(
    ({ record: { stream, seq } }) => !erased.get(stream)?.some((row) => row.from_seq <= seq && seq <= row.to_seq),
  );
}

/** For the lines of an acknowledged batch that were set aside. To ask for them again would bring the same bytes. */
export async function noteUnreadable(
  transaction: Transaction,
  unit: string,
  acked: Span,
  nowMs: number,
): Promise<void> {
  for (const range of await missingFrom(transaction, unit, acked)) {
    await note(transaction, { span: [acked[0], ...range], reason: 'set-aside', unit }, nowMs);
  }
}

/** Only what this database lacks counts: the unit may have been answering another one. */
export async function noteGone(transaction: Transaction, unit: string, gone: GoneSpan, nowMs: number): Promise<void> {
  for (const range of await missingFrom(transaction, unit, gone.span)) {
    await note(transaction, { span: [gone.span[0], ...range], reason: 'gone', unit, day: gone.day }, nowMs);
  }
}

/** By unit and by day, oldest first, less those that have come since. With a unit, those that were dismissed too. */
export async function listGone(reader: Reader, unit?: string): Promise<GoneDay[]> {
  const rows = await reader.all<Omit<GoneDay, 'dismissed'> & { standing: number }>(
    `SELECT unit, day, CAST(sum(lacking) AS BIGINT) AS records, min(noted_ms) AS "sinceMs",
       count(*) - count(dismissed_ms) AS standing
     FROM (SELECT unit, day, noted_ms, dismissed_ms, to_seq - from_seq + 1 - (
             SELECT count(*) FROM records WHERE stream = absences.stream AND seq BETWEEN from_seq AND to_seq) AS lacking
           FROM absences WHERE reason = 'gone' AND ${unit === undefined ? 'dismissed_ms IS NULL' : 'unit = $1'}) AS gone
     WHERE lacking > 0 GROUP BY unit, day ORDER BY unit, day NULLS LAST`,
    unit === undefined ? [] : [unit],
  );
  return rows.map(({ standing, ...row }) => ({ ...row, dismissed: standing === 0 }));
}

/** Clears the alarm. Gives the number of spans. */
export function dismissGone(transaction: Transaction, unit: string, nowMs: number): Promise<number> {
  return transaction.run(
    `UPDATE absences SET dismissed_ms = $2 WHERE reason = 'gone' AND unit = $1 AND dismissed_ms IS NULL`,
    [unit, nowMs],
  );
}
