import { isDeepStrictEqual } from 'node:util';
import type { UnitRecord } from '../../agent/protocol/record.ts';
import { operatorKey } from '../../config/operators.ts';
import { queryable } from './queryable.ts';
import type { Reader, Table, Transaction } from './sql.ts';

export interface ReceivedRecord {
  readonly record: UnitRecord;
  /** The record as it came, with the fields that this version does not know. */
  readonly line: string;
}

export interface Insertion {
  readonly stored: number;
  readonly duplicates: number;
  /** Those whose identity is stored with other content. */
  readonly conflicts: readonly ReceivedRecord[];
}

export interface RecordRow {
  readonly id: number;
  readonly body: string;
}

const RECORDS: Table = {
  name: 'records',
  columns: {
    stream: 'text',
    seq: 'bigint',
    unit: 'text',
    kind: 'text',
    operator: 'text',
    received_ms: 'bigint',
    body: 'text',
    as_received: 'text',
  },
  // Named, so that a table that is half restored is an error, rather than a record dropped or stored twice.
  onConflict: '(stream, seq) DO NOTHING',
};

const ROWS_PER_READ = 1_000;

/** A renamed unit sends its backlog under its new name, so `unit` is no part of a record's content. */
function sameContent(line: string, other: string): boolean {
  const content = (text: string): object => ({ ...(JSON.parse(text) as object), unit: null });
  try {
    return line === other || isDeepStrictEqual(content(line), content(other));
  } catch {
    // Nested too deep to compare: keeping both loses nothing.
    return false;
  }
}

function operatorColumn(): (operator: unknown) => string | null {
  const keys = new Map<string, string>();
  return (operator) => {
    if (typeof operator !== 'string') return null;
    if (!keys.has(operator)) keys.set(operator, operatorKey(operator));
    return keys.get(operator) ?? null;
  };
}

async function findConflicts(reader: Reader, records: readonly ReceivedRecord[]): Promise<ReceivedRecord[]> {
  const runs: { stream: string; from: number; members: ReceivedRecord[] }[] = [];
  for (const received of records) {
    const { stream, seq } = received.record;
    const run = runs.at(-1);
    if (run?.stream === stream && run.from + run.members.length === seq) run.members.push(received);
    else runs.push({ stream, from: seq, members: [received] });
  }
  const conflicts: ReceivedRecord[] = [];
  for (const { stream, from, members } of runs) {
    const rows = await reader.all<{ body: string }>(
      'SELECT coalesce(as_received, body) AS body FROM records WHERE stream = $1 AND seq BETWEEN $2 AND $3 ORDER BY seq',
      [stream, from, from + members.length - 1],
    );
    conflicts.push(...members.filter(({ line }, index) => !sameContent(line, rows[index]?.body ?? '')));
  }
  return conflicts;
}

/** Stores each (stream, seq) once. The first content stays. */
export async function insertRecords(
  transaction: Transaction,
  records: readonly ReceivedRecord[],
  nowMs: number,
): Promise<Insertion> {
  if (records.length === 0) return { stored: 0, duplicates: 0, conflicts: [] };
  const keyOf = operatorColumn();
  const rows = records.map(({ record, line }) => {
    return [record.stream, record.seq, record.unit, record.kind, keyOf(record.operator), nowMs, ...queryable(line)];
  });
  const stored = await transaction.insert(RECORDS, rows);
  if (stored === records.length) return { stored, duplicates: 0, conflicts: [] };

  const newRows = await transaction.all<{ stream: string; seq: number }>(
    'SELECT stream, seq FROM records ORDER BY id DESC LIMIT $1',
    [stored],
  );
  const fresh = new Set(newRows.map(({ stream, seq }) => `${stream}/${seq}`));
  const repeats = records.filter(({ record }) => !fresh.delete(`${record.stream}/${record.seq}`));
  const conflicts = await findConflicts(transaction, repeats);
  return { stored, duplicates: repeats.length - conflicts.length, conflicts };
}

export async function lastRecordId(reader: Reader): Promise<number> {
  const [row] = await reader.all<{ id: number | null }>('SELECT max(id) AS id FROM records');
  return row?.id ?? 0;
}

/**
 * The rows that were committed when the reading began, in the order of their ids. Each page is a query of its
 * own, so a slow reader holds no transaction open against the backend.
 */
export async function* recordRows(reader: Reader, operator?: string): AsyncGenerator<RecordRow> {
  const lastId = await lastRecordId(reader);
  const filter = operator === undefined ? [] : [operatorKey(operator)];
  const sql = `SELECT id, body FROM records WHERE id > $1 AND id <= $2 ${filter.length ? 'AND operator = $3' : ''} ORDER BY id`;
  for (let fromId = 0; fromId < lastId; fromId += ROWS_PER_READ) {
    yield* await reader.all<RecordRow>(sql, [fromId, Math.min(fromId + ROWS_PER_READ, lastId), ...filter]);
  }
}

/** Newest first. Seals come four times an hour, and would crowd out what has happened. */
export function lastEvents(reader: Reader, unit: string, limit: number): Promise<RecordRow[]> {
  return reader.all(
    `SELECT id, body FROM records WHERE unit = $1 AND kind = 'event' AND body NOT LIKE '%"event":"seal"%'
     ORDER BY id DESC LIMIT $2`,
    [unit, limit],
  );
}

export interface PageQuery {
  readonly kind: UnitRecord['kind'];
  readonly unit?: string | undefined;
  /** With it, the page is of the rows that follow it, oldest first. Without, it is of the newest, newest first. */
  readonly afterId?: number | undefined;
  readonly limit: number;
}

export function pageOfRecords(reader: Reader, { kind, unit, afterId, limit }: PageQuery): Promise<RecordRow[]> {
  return reader.all(
    `SELECT id, body FROM records WHERE kind = $1 AND id > $2 ${unit === undefined ? '' : 'AND unit = $4'}
     ORDER BY id ${afterId === undefined ? 'DESC' : 'ASC'} LIMIT $3`,
    [kind, afterId ?? 0, limit, ...(unit === undefined ? [] : [unit])],
  );
}
