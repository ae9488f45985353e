// What `mosquitto_sub` kept of the units' batches: gzipped and plain ones end to end, of which a restart may have cut any.
// Nobody can make such a file again, so all that can be read of it is.
import { readFileSync, statSync } from 'node:fs';
import { crc32, inflateRawSync } from 'node:zlib';
import { fileError } from '../../config/input-error.ts';
import { readLines } from './lines.ts';

// RFC 1952. A unit's header has no time, and no optional part but the extra field.
const HAS_EXTRA = 0b100;
const BATCH_STARTS = [0, HAS_EXTRA].map((flags) => Buffer.of(0x1f, 0x8b, 8, flags, 0, 0, 0, 0));
const [FLAGS_AT, FIXED_HEADER_BYTES, TRAILER_BYTES] = [3, 10, 8];
const MAX_BATCH_BYTES = 256 * 2 ** 20;

function batchStartsIn(bytes: Buffer): number[] {
  const starts: number[] = [];
  for (const start of BATCH_STARTS) {
    for (let at = bytes.indexOf(start); at >= 0; at = bytes.indexOf(start, at + 1)) starts.push(at);
  }
  return starts.sort((a, b) => a - b);
}

/** The text of a gzipped batch, then of any plain ones after it. Null if it is cut or damaged. */
function textOf(piece: Buffer): string | null {
  try {
    const extraBytes = piece.readUInt8(FLAGS_AT) & HAS_EXTRA ? 2 + piece.readUInt16LE(FIXED_HEADER_BYTES) : 0;
    const body = piece.subarray(FIXED_HEADER_BYTES + extraBytes);
    const options = { info: true, maxOutputLength: MAX_BATCH_BYTES };
    // With `info`, it also says where the packed data ended, which Node's types leave out.
    const { buffer, engine } = inflateRawSync(body, options) as unknown as {
      buffer: Buffer;
      engine: { bytesWritten: number };
    };
    if (body.readUInt32LE(engine.bytesWritten) !== crc32(buffer)) return null;
    return `${buffer.toString()}\n${body.toString('utf8', engine.bytesWritten + TRAILER_BYTES)}`;
  } catch {
    return null;
  }
}

/** Null for a pipe, which cannot be read twice. */
function bytesOf(path: string): Buffer | null {
  try {
    return statSync(path).isFIFO() ? null : readFileSync(path);
  } catch (error) {
    throw fileError(path, error);
  }
}

/** Gives each line of a capture, or of any other file of records, and counts the batches that cannot be read. */
export async function readCapture(path: string, take: (line: string) => void): Promise<{ damagedBatches: number }> {
  const bytes = bytesOf(path);
  const starts = bytes ? batchStartsIn(bytes) : [];
  if (!bytes || starts.length === 0) {
    return { damagedBatches: Number((await readLines(path, ({ text }) => take(text))).isCut) };
  }
  const takeLines = (text: string): void => {
    for (const line of text.split(/[\0\r\n]+/)) if (line.trim() !== '') take(line.trim());
  };
  takeLines(bytes.toString('utf8', 0, starts[0]));
  let damagedBatches = 0;
  for (const [index, start] of starts.entries()) {
    const text = textOf(bytes.subarray(start, starts[index + 1]));
    if (text === null) damagedBatches++;
    else takeLines(text);
  }
  return { damagedBatches };
}
