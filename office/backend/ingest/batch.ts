import { isUtf8 } from 'node:buffer';
import { constants, gunzipSync } from 'node:zlib';
import * as z from 'zod';
import type { Ack } from '../../../agent/messages/delivery.ts';
import { accessRecordSchema, recordSchema } from '../../../agent/protocol/record.ts';
import type { ReceivedRecord } from '../../database/records.ts';
import { describeIssues, Refusal } from './faults.ts';

// Ten times what a unit sends, so that only a fault reaches them.
export const MAX_PAYLOAD_BYTES = 4 << 20;
const MAX_PAYLOAD_LINES = 5_000;

export interface BadLine {
  readonly reason: string;
  readonly content: Buffer;
}

export interface Batch {
  readonly records: ReceivedRecord[];
  readonly badLines: BadLine[];
  /** To be sent once the records and the bad lines are committed. */
  readonly acks: Ack[];
  readonly unpackedBytes: number;
}

interface Identity {
  readonly stream: string;
  readonly seq: number;
}

type Line =
  | { readonly good: ReceivedRecord; readonly identity: Identity }
  | { readonly bad: BadLine; readonly identity?: Identity | undefined; readonly fault: 'json' | 'schema' | 'unit' };

const compiledRecordSchema = z.compile(recordSchema);
const identitySchema = accessRecordSchema.pick({ stream: true, seq: true });
const NEWLINE = 0x0a;

function unpack(payload: Buffer): Buffer {
  if (payload.length < 4 || payload[0] !== 0x1f || payload[1] !== 0x8b) return payload;
  try {
    // A gzip ends with its unpacked size. One buffer of that size spares the collector, and a false size does no harm.
    const chunkSize = Math.min(payload.readUInt32LE(payload.length - 4), MAX_PAYLOAD_BYTES) + constants.Z_MIN_CHUNK;
    return gunzipSync(payload, { maxOutputLength: MAX_PAYLOAD_BYTES, chunkSize });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') throw new Refusal(`unpacks past the limit of ${MAX_PAYLOAD_BYTES >> 20} MiB`);
    throw new Refusal(code === 'Z_BUF_ERROR' ? 'cut short: the gzip has no end' : `damaged gzip: ${message}`);
  }
}

function readLine(unit: string, content: Buffer, line: string): Line {
  if (line.includes('\ufffd') && !isUtf8(content)) return { bad: { reason: 'not UTF-8', content }, fault: 'json' };
  let value: unknown;
  try {
    value = JSON.parse(line);
  } catch {
    return { bad: { reason: 'not JSON', content }, fault: 'json' };
  }
  const { data: record, error } = compiledRecordSchema.safeParse(value);
  if (record?.unit === unit) return { good: { record, line }, identity: record };

  const claimed = (value as { unit?: unknown } | null)?.unit;
  const identity = identitySchema.safeParse(value).data;
  if (error && (typeof claimed !== 'string' || claimed === unit)) {
    return { bad: { reason: `not a record: ${describeIssues(error)}`, content }, identity, fault: 'schema' };
  }
  return { bad: { reason: otherUnit(String(claimed), unit), content }, identity, fault: 'unit' };
}

export function otherUnit(claimed: string, unit: string): string {
  return `claims to be from ${JSON.stringify(claimed.slice(0, 64))}, on the topic of ${unit}`;
}

function readLines(unit: string, bytes: Buffer): Line[] {
  const lines: Line[] = [];
  for (let start = 0, count = 1; start < bytes.length; count++) {
    if (count > MAX_PAYLOAD_LINES) throw new Refusal(`has more lines than the limit of ${MAX_PAYLOAD_LINES}`);
    const newline = bytes.indexOf(NEWLINE, start);
    const content = bytes.subarray(start, newline < 0 ? bytes.length : newline);
    // Trimming also takes off a carriage return and a byte-order mark.
    const text = content.toString().trim();
    if (text !== '') lines.push(readLine(unit, content, text));
    start += content.length + 1;
  }
  return lines;
}

/**
 * A batch holds consecutive records, so where every readable line is at its place, an unreadable one is the record
 * of its own place and is acknowledged with them. Otherwise only what was read is: an ack lets the unit prune.
 */
function acksFor(lines: readonly Line[]): Ack[] {
  const acks: Ack[] = [];
  let whole: Ack | undefined;
  let inPlace = true;
  for (const [index, { identity }] of lines.entries()) {
    if (!identity) continue;
    const { stream, seq } = identity;
    whole ??= { stream, from: seq - index, to: seq - index + lines.length - 1 };
    inPlace &&= stream === whole.stream && seq - index === whole.from;
    const run = acks.at(-1);
    if (run?.stream === stream && run.to + 1 === seq) run.to = seq;
    else acks.push({ stream, from: seq, to: seq });
  }
  return whole && inPlace && whole.from >= 1 ? [whole] : acks;
}

/** Reads a payload of the `records` topic. Throws a Refusal where it cannot be taken as a batch of that unit. */
export function readBatch(unit: string, payload: Buffer): Batch {
  const bytes = unpack(payload);
  const lines = readLines(unit, bytes);
  const faulty = lines.filter((line) => 'bad' in line);
  const last = lines.at(-1);
  if (!last) throw new Refusal('empty');

  const acks = acksFor(lines);
  if (acks.length > 0 && 'bad' in last && last.fault === 'json' && bytes.at(-1) !== NEWLINE) {
    throw new Refusal('cut short: the last line has no end');
  }
  const foreign = faulty.find(({ fault }) => fault === 'unit');
  if (foreign && faulty.length === lines.length) throw new Refusal(foreign.bad.reason);
  if (acks.length === 0)
    throw new Refusal(`not JSON lines of records. Its first line is ${faulty[0]?.bad.reason ?? ''}`);

  const records = lines.filter((line) => 'good' in line).map(({ good }) => good);
  return { records, badLines: faulty.map(({ bad }) => bad), acks, unpackedBytes: bytes.length };
}
