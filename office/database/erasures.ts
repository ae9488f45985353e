// The erasures that were ordered. They stand: what comes later and falls under one is erased as it arrives.
import { constants, gunzipSync } from 'node:zlib';
import type { Span } from '../../agent/messages/comparison.ts';
import { pieces, rangesOf } from '../../agent/messages/ranges.ts';
import type { ModemStatus, Status } from '../../agent/messages/status.ts';
import { isSelected, timeMsIn, type Selection } from '../../agent/protocol/selection.ts';
import { groupBy } from '../lists.ts';
import { eraseSpans, withoutErased } from './absences.ts';
import type { ReceivedRecord } from './records.ts';
import type { Reader, Transaction } from './sql.ts';

export interface Erasure extends Selection {
  readonly id: string;
  readonly erasedMs: number;
}

/** Whether what a unit sent about a moment is to be erased. */
export type Covers = (unit: string, timeMs: number) => boolean;

/** So that deleting one holds up the ingest for a moment only. */
const RECORDS_A_SPAN = 5_000;
const MAX_UNPACKED_BYTES = 16 << 20;

export function listErasures(reader: Reader): Promise<Erasure[]> {
  return reader.all(
    `SELECT erasure_id AS id, erased_ms AS "erasedMs", unit, from_day AS "from", to_day AS "to", timezone
     FROM erasures ORDER BY erased_ms, erasure_id`,
  );
}

export async function noteErasure(transaction: Transaction, erasure: Erasure): Promise<void> {
  const { id, erasedMs, unit, from, to, timezone } = erasure;
  await transaction.run('INSERT INTO erasures VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING', [
    id,
    erasedMs,
    unit,
    from,
    to,
    timezone,
  ]);
}

/** What a unit measures after an erasure is none of that erasure's business, whatever days it named. */
export const coveredBy =
  (erasures: readonly Erasure[]): Covers =>
  (unit, timeMs) =>
    erasures.some((erasure) => timeMs < erasure.erasedMs && isSelected(erasure, unit, timeMs));

export function spansOf(seqsByStream: Iterable<readonly [string, readonly number[]]>): Span[] {
  return [...seqsByStream].flatMap(([stream, seqs]) =>
    [...pieces(rangesOf(seqs), RECORDS_A_SPAN)].map((range): Span => [stream, ...range]),
  );
}

/** The records that may be stored. Those that the van still held when their days were erased join the trace. */
export async function unerased(
  transaction: Transaction,
  records: readonly ReceivedRecord[],
  covers: Covers,
  nowMs: number,
): Promise<readonly ReceivedRecord[]> {
  const unknown = await withoutErased(transaction, records);
  const late = new Set(unknown.filter(({ record: { unit, time } }) => time && covers(unit, Date.parse(time))));
  if (late.size === 0) return unknown;
  const streams = [...groupBy([...late], ({ record }) => record.stream)];
  const spans = spansOf(streams.map(([stream, members]) => [stream, members.map(({ record }) => record.seq)]));
  await eraseSpans(transaction, spans, nowMs);
  return unknown.filter((received) => !late.has(received));
}

function unpacked(content: Uint8Array): string {
  try {
    return gunzipSync(content, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: MAX_UNPACKED_BYTES }).toString();
  } catch {
    return Buffer.from(content).toString();
  }
}

/** What is set aside is no valid record, so it goes by any time that can be read in it, or else by its arrival. */
export function coversContent(covers: Covers, unit: string, content: Uint8Array, receivedMs: number): boolean {
  const times = [...unpacked(content).matchAll(/"time" ?: ?"([^"]{10,40})"/g)].map(([, time = '']) => Date.parse(time));
  const known = times.filter((timeMs) => !Number.isNaN(timeMs));
  return (known.length > 0 ? known : [receivedMs]).some((timeMs) => covers(unit, timeMs));
}

/** A status without its position and the day's figures if it is covered, and without any last call that is. */
export function statusAfter(covers: Covers, unit: string, text: string, heardMs: number): string {
  const status = JSON.parse(text) as Pick<Status, 'modems'>;
  const isCovered = covers(unit, timeMsIn(text) ?? heardMs);
  const hasCoveredCall = ({ lastCall }: ModemStatus): boolean =>
    lastCall !== null && covers(unit, Date.parse(lastCall.time));
  if (!isCovered && !status.modems.some(hasCoveredCall)) return text;
  const modems = status.modems.map((modem) => (hasCoveredCall(modem) ? { ...modem, lastCall: null } : modem));
  return JSON.stringify({ ...status, modems, ...(isCovered && { position: null, today: null }) });
}
