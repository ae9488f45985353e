import type { Change } from './medium.ts';

// Reads LevelDB's log. After a damaged byte LevelDB skips the rest of a block, where this finds the next sound write.

// A log, and a manifest too, is cut into blocks. Each piece of an entry has a header: checksum, length and type.
export const BLOCK_BYTES = 32_768;
export const HEADER_BYTES = 7;
export const LENGTH_AT = 4;
const TYPE_AT = 6;
const PIECE = { whole: 1, first: 2, middle: 3, last: 4 } as const;
// A write begins with its sequence number and its count of changes.
const WRITE_HEADER_BYTES = 12;
const DELETION = 0;

// Node has CRC-32, but not the CRC-32C that LevelDB uses.
const CRC32C = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  return crc;
});

/** As it is stored: rotated, and with a constant added. */
function checksum(bytes: Buffer): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = (crc >>> 8) ^ (CRC32C[(crc ^ (bytes[at] ?? 0)) & 0xff] ?? 0);
  crc = ~crc;
  return (((crc >>> 15) | (crc << 17)) + 0xa282ead8) >>> 0;
}

function pieceAt(block: Buffer, at: number): { type: number; bytes: Buffer } | null {
  const type = block.readUInt8(at + TYPE_AT);
  const end = at + HEADER_BYTES + block.readUInt16LE(at + LENGTH_AT);
  if (type < PIECE.whole || type > PIECE.last || end > block.length) return null;
  if (checksum(block.subarray(at + TYPE_AT, end)) !== block.readUInt32LE(at)) return null;
  return { type, bytes: block.subarray(at + HEADER_BYTES, end) };
}

function* wholeEntries(log: Buffer): Generator<Buffer> {
  let begun: Buffer[] | null = null;
  for (let start = 0; start < log.length; start += BLOCK_BYTES) {
    const block = log.subarray(start, start + BLOCK_BYTES);
    for (let at = 0; at + HEADER_BYTES <= block.length;) {
      const piece = pieceAt(block, at);
      if (!piece) {
        begun = null;
        at++;
        continue;
      }
      at += HEADER_BYTES + piece.bytes.length;
      if (piece.type === PIECE.whole || piece.type === PIECE.first) begun = [];
      begun?.push(piece.bytes);
      if (piece.type === PIECE.first || piece.type === PIECE.middle) continue;
      if (begun) yield Buffer.concat(begun);
      begun = null;
    }
  }
}

function changesOf(write: Buffer): Change[] {
  let at = WRITE_HEADER_BYTES;
  // Its length comes first, seven bits to a byte, with the top bit set on all but the last.
  const text = (): string => {
    let length = 0;
    for (let shift = 0, byte = 0x80; byte & 0x80; shift += 7) {
      byte = write.readUInt8(at++);
      length |= (byte & 0x7f) << shift;
    }
    return write.toString('utf8', at, (at += length));
  };
  const changes: Change[] = [];
  while (at < write.length) changes.push(write.readUInt8(at++) === DELETION ? [text(), null] : [text(), text()]);
  return changes;
}

/** The writes of which every byte is sound, in order. Half of one could remove an intent and not add its record. */
export function wholeWrites(log: Buffer): Change[][] {
  return [...wholeEntries(log)].map(changesOf);
}
