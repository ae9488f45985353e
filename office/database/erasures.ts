// The erasures that were ordered. They stand: what comes later and falls under one is erased as it arrives.
import { constants, gunzipSync } from 'node:zlib';
import type { Span } from '../../agent/messages/comparison.ts';
import { pieces, rangesOf } from '../../agent/messages/ranges.ts';
import type { ModemStatus, Status } from '../../agent/messages/status.ts';
import { DAY_MS } from '../../agent/protocol/hours.ts';
import { isSelected, timeMsIn, type Selection } from '../../agent/protocol/selection.ts';
import { groupBy } from '../lists.ts';
import { eraseSpans, withoutErased } from './absences.ts';
import type { ReceivedRecord } from './records.ts';
import type { Reader, Transaction } from './sql.ts';

export interface Erasure extends Selection {
  readonly id: string;
  readonly erasedMs: number;
}

/** Whether what a unit sent about a moment, by its own clock, is to be erased. */
export type Covers = (unit: string, timeMs: number, receivedMs: number) => boolean;

/** So that deleting one holds up the ingest for a moment only. */
const RECORDS_A_SPAN = 5_000;
/** A clock's error is known from a status, which may have waited on its way. */
const CLOCK_SLACK_MS = DAY_MS;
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

/**
 * When something was really made. Nothing is made after it has arrived. A unit's known error is taken off only from a time
 * that shows it, since the unit may also hold records from before its clock went wrong.
 */
function madeMs(timeMs: number, receivedMs: number, aheadMs = 0): number {
  const correctedMs = timeMs - aheadMs;
  const showsError = aheadMs > 0 ? timeMs > receivedMs : correctedMs <= receivedMs + CLOCK_SLACK_MS;
  return Math.min(showsError ? correctedMs : timeMs, receivedMs);
}

/** What a unit measures after an erasure is none of that erasure's business, whatever days it named. */
export const coveredBy =
  (erasures: readonly Erasure[], clocksAheadMs?: ReadonlyMap<string, number>): Covers =>
  (unit, timeMs, receivedMs) =>
    erasures.some(
      (erasure) =>
        madeMs(timeMs, receivedMs, clocksAheadMs?.get(unit)) < erasure.erasedMs && isSelected(erasure, unit, timeMs),
    );

export function spansOf(seqsByStream: Iterable<readonly [string, readonly number[]]>): Span[] {
  return [...seqsByStream].flatMap(([stream, seqs]) =>
    [...pieces(rangesOf(seqs), RECORDS_A_SPAN)].map((range): Span => [stream, ...range]),
  );
}

/** `wanted` may be stored. `late` were still in the van when their days were erased, and join the trace. */
export async function unerased(
  transaction: Transaction,
  records: readonly ReceivedRecord[],
  covers: Covers,
  nowMs: number,
): Promise<Record<'wanted' | 'late', readonly ReceivedRecord[]>> {
  const unknown = await withoutErased(transaction, records);
  const late = new Set(unknown.filter(({ record: { unit, time } }) => time && covers(unit, Date.parse(time), nowMs)));
  const streams = [...groupBy([...late], ({ record }) => record.stream)];
  const spans = spansOf(streams.map(([stream, members]) => [stream, members.map(({ record }) => record.seq)]));
  await eraseSpans(transaction, spans, nowMs);
  return { wanted: unknown.filter((received) => !late.has(received)), late: [...late] };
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
  return (known.length > 0 ? known : [receivedMs]).some((timeMs) => covers(unit, timeMs, receivedMs));
}

/** A status without its position and the day's figures if it is covered, and without any last call that is. */
export function statusAfter(covers: Covers, unit: string, text: string, heardMs: number): string {
  const status = JSON.parse(text) as Pick<Status, 'modems'>;
  const isCovered = covers(unit, timeMsIn(text) ?? heardMs, heardMs);
  const hasCoveredCall = ({ lastCall }: ModemStatus): boolean =>
    lastCall !== null && covers(unit, Date.parse(lastCall.time), heardMs);
  if (!isCovered && !status.modems.some(hasCoveredCall)) return text;
  const modems = status.modems.map((modem) => (hasCoveredCall(modem) ? { ...modem, lastCall: null } : modem));
  return JSON.stringify({ ...status, modems, ...(isCovered && { position: null, today: null }) });
}
