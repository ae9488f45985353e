import { randomBytes } from 'node:crypto';
import { localDay } from '../../agent/protocol/hours.ts';
import { isSelected, type Selection } from '../../agent/protocol/selection.ts';
import { erasedSpans, eraseSpans, type ErasedSpan } from './absences.ts';
import { coveredBy, coversContent, listErasures, noteErasure, spansOf, statusAfter } from './erasures.ts';
import type { Covers, Erasure } from './erasures.ts';
import { MOST_BEHIND_MS, selectedRows, type SelectedRow } from './selection.ts';
import type { Database, Reader, Transaction } from './sql.ts';

/** What was ordered, and exactly which records that took. It holds no position. */
export interface Trace {
  readonly erasures: readonly Erasure[];
  readonly spans: readonly ErasedSpan[];
}

export interface CallCounts {
  access: number;
  calibration: number;
  firstDay: string;
  lastDay: string;
}

/** The records of a selection, counted. */
export class Tally {
  records = 0;
  /** By unit, those that arrived long after their date, and after the selection's days. */
  readonly arrivedLater = new Map<string, number>();
  readonly byOperator = new Map<string, CallCounts>();
  readonly seqsByStream = new Map<string, number[]>();

  add({ stream, seq, unit, kind, operator, timeMs, receivedMs }: SelectedRow, selection: Selection): void {
    this.records++;
    if (receivedMs - timeMs > MOST_BEHIND_MS && !isSelected(selection, unit, receivedMs))
      this.arrivedLater.set(unit, (this.arrivedLater.get(unit) ?? 0) + 1);
    const seqs = this.seqsByStream.get(stream) ?? [];
    seqs.push(seq);
    this.seqsByStream.set(stream, seqs);
    if (operator === null || (kind !== 'access' && kind !== 'calibration')) return;
    const day = localDay(timeMs, selection.timezone);
    const counts = this.byOperator.get(operator) ?? { access: 0, calibration: 0, firstDay: day, lastDay: day };
    counts[kind]++;
    if (day < counts.firstDay) counts.firstDay = day;
    if (day > counts.lastDay) counts.lastDay = day;
    this.byOperator.set(operator, counts);
  }
}

export async function tally(reader: Reader, selection: Selection, covers: Covers = () => true): Promise<Tally> {
  const found = new Tally();
  for await (const row of selectedRows(reader, selection))
    if (covers(row.unit, row.timeMs, row.receivedMs)) found.add(row, selection);
  return found;
}

/** A position is also in a unit's last status, in what was set aside, and by its cells in the diagnostics. */
async function eraseBesideRecords(transaction: Transaction, covers: Covers): Promise<void> {
  const units = await transaction.all<{ unit: string; status: string; heard_ms: number }>(
    'SELECT unit, status, coalesce(contact_ms, state_ms, 0) AS heard_ms FROM units WHERE status IS NOT NULL',
  );
  for (const { unit, status, heard_ms } of units) {
    const after = statusAfter(covers, unit, status, heard_ms);
    if (after !== status) await transaction.run('UPDATE units SET status = $2 WHERE unit = $1', [unit, after]);
  }
  const lastCalls = await transaction.all<{ unit: string; last_call_ms: number }>(
    'SELECT unit, last_call_ms FROM units WHERE last_call_ms IS NOT NULL',
  );
  for (const { unit, last_call_ms } of lastCalls) {
    if (!covers(unit, last_call_ms, last_call_ms)) continue;
    // With no last call, a unit that is measuring would seem stalled ever since it began to.
    await transaction.run(
      `UPDATE units SET last_call_ms = NULL,
       state_ms = CASE WHEN state = 'measuring' THEN coalesce(contact_ms, state_ms) ELSE state_ms END WHERE unit = $1`,
      [unit],
    );
  }
  const items = await transaction.all<{ id: number; unit: string; first_ms: number }>(
    'SELECT id, unit, first_ms FROM set_aside',
  );
  for (const { id, unit, first_ms } of items) {
    const [row] = await transaction.all<{ content: ArrayBuffer }>('SELECT content FROM set_aside WHERE id = $1', [id]);
    if (row && coversContent(covers, unit, new Uint8Array(row.content), first_ms))
      await transaction.run('DELETE FROM set_aside WHERE id = $1', [id]);
  }
  const results = await transaction.all<{ id: number; unit: string; state_ms: number }>(
    'SELECT id, unit, state_ms FROM commands WHERE result IS NOT NULL',
  );
  for (const { id, unit, state_ms } of results) {
    if (covers(unit, state_ms, state_ms))
      await transaction.run('UPDATE commands SET result = NULL WHERE id = $1', [id]);
  }
}

/** In many short transactions, so that the backend may go on. If it is cut short, running it again ends the work. */
async function carryOut(database: Database, erasure: Erasure, covers: Covers, nowMs: number): Promise<Tally> {
  // First, so that nothing that it covers is stored behind the search.
  await database.write((transaction) => noteErasure(transaction, erasure));
  const found = await tally(database, erasure, covers);
  for (const span of spansOf(found.seqsByStream))
    await database.write((transaction) => eraseSpans(transaction, [span], nowMs));
  await database.write((transaction) => eraseBesideRecords(transaction, covers));
  return found;
}

export function erase(database: Database, selection: Selection, nowMs: number): Promise<Tally> {
  const erasure = { ...selection, id: randomBytes(6).toString('hex'), erasedMs: nowMs };
  // Of what is stored, also that which a wrong clock has dated in the future.
  return carryOut(database, erasure, (unit, timeMs) => isSelected(selection, unit, timeMs), nowMs);
}

export async function readTrace(reader: Reader): Promise<Trace> {
  // A reader does not migrate, and the first schema knew no erasing.
  const [schema] = await reader.all<{ version: number }>('SELECT version FROM cantonnier_schema');
  if (schema?.version === 1) return { erasures: [], spans: [] };
  return { erasures: await listErasures(reader), spans: await erasedSpans(reader) };
}

/** Brings a restored database into line with the trace of the one before. Gives the number of records that it took. */
export async function eraseAgain(database: Database, { erasures, spans }: Trace, nowMs: number): Promise<number> {
  let erased = 0;
  for (const { span, erasedMs } of spans)
    erased += await database.write((transaction) => eraseSpans(transaction, [span], erasedMs));
  // The backup may hold records of those days that the other database had lost.
  for (const erasure of erasures) erased += (await carryOut(database, erasure, coveredBy([erasure]), nowMs)).records;
  return erased;
}

/** A deleted row stays in its file until the engine reuses the place. This writes what is left anew. */
export async function dropRemnants(database: Database): Promise<void> {
  if (database.engine === 'sqlite') await database.all('VACUUM');
}
