// What `mosquitto_sub` kept of the units' batches: gzipped and plain ones end to end, of which a restart may have cut any.
// Nobody can make such a file again, so all that can be read of it is.
import { readFileSync, statSync } from 'node:fs';
import { crc32, inflateRawSync } from 'node:zlib';
import { fileError } from '../../config/input-error.ts';
import { readLines } from './lines.ts';

// RFC 1952.
const GZIP_START = Buffer.of(0x1f, 0x8b, 8);
const [HAS_EXTRA, HAS_NAME] = [0b100, 0b1000];
const [FLAGS_AT, FIXED_HEADER_BYTES, TRAILER_BYTES] = [3, 10, 8];
const MAX_BATCH_BYTES = 64 * 2 ** 20;

/** With `info`, zlib also says where the packed data ended, which Node's types leave out. */
interface Inflated {
  readonly buffer: Buffer;
  readonly engine: { readonly bytesWritten: number };
}

/** The content of the gzip that begins there, and where it ends. Null if it is cut or damaged. */
function batchAt(bytes: Buffer, start: number): { content: Buffer; end: number } | null {
  try {
    const flags = bytes.readUInt8(start + FLAGS_AT);
    let at = start + FIXED_HEADER_BYTES;
    if (flags & HAS_EXTRA) at += 2 + bytes.readUInt16LE(at);
    if (flags & HAS_NAME) at = bytes.indexOf(0, at) + 1 || bytes.length;
    const options = { info: true, maxOutputLength: MAX_BATCH_BYTES };
    const { buffer, engine } = inflateRawSync(bytes.subarray(at), options) as unknown as Inflated;
    const trailerAt = at + engine.bytesWritten;
    return bytes.readUInt32LE(trailerAt) === crc32(buffer) ? { content: buffer, end: trailerAt + TRAILER_BYTES } : null;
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
  const takeLines = (content: Buffer): void => {
    for (const line of content.toString().split(/[\0\r\n]+/)) if (line.trim() !== '') take(line.trim());
  };
  const count = { whole: 0, damaged: 0 };
  if (bytes?.includes(GZIP_START)) {
    const nextStart = (from: number): number => {
      const start = bytes.indexOf(GZIP_START, from);
      return start < 0 ? bytes.length : start;
    };
    for (let at = 0; at < bytes.length;) {
      const start = nextStart(at);
      takeLines(bytes.subarray(at, start));
      if (start === bytes.length) break;
      const batch = batchAt(bytes, start);
      count[batch ? 'whole' : 'damaged']++;
      if (batch) takeLines(batch.content);
      at = batch?.end ?? nextStart(start + 1);
    }
    if (count.whole > 0 || nextStart(0) > 0) return { damagedBatches: count.damaged };
  }
  // It is plain, or one gzip that is long or cut, of which the start can still be read.
  return { damagedBatches: Number((await readLines(path, ({ text }) => take(text))).isCut) };
}
