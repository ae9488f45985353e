// A batch can carry a status in the extra field of its gzip header (RFC 1952, 2.3.1.1), which every gunzip skips.
// Little of a status differs from the one before, so it is packed by zlib with that one's text as the dictionary.

const GZIP_MAGIC = 0x1f8b;
const FLAGS_AT = 3;
const HAS_EXTRA = 0b100;
const FIXED_HEADER_BYTES = 10;
const SUBFIELD_ID = 'St';
/** The length of the whole field, then the id and the length of its one subfield. */
const FRAME_BYTES = 6;

/** What a batch carries to say that the next could carry a status. */
export const OFFER: Buffer = Buffer.alloc(0);

function frameOf(bytes: number): Buffer {
  const frame = Buffer.alloc(FRAME_BYTES);
  frame.writeUInt16LE(bytes + FRAME_BYTES - 2, 0);
  frame.write(SUBFIELD_ID, 2);
  frame.writeUInt16LE(bytes, 4);
  return frame;
}

/** `gzip` is as zlib writes it, with none of the header's optional parts. */
export function carrying(gzip: Buffer, packed: Buffer): Buffer {
  const header = Buffer.from(gzip.subarray(0, FIXED_HEADER_BYTES));
  header[FLAGS_AT] = HAS_EXTRA;
  return Buffer.concat([header, frameOf(packed.length), packed, gzip.subarray(FIXED_HEADER_BYTES)]);
}

/** A packed status, an empty offer, or null for a batch that has neither. */
export function carriedBy(payload: Buffer): Buffer | null {
  const start = FIXED_HEADER_BYTES + FRAME_BYTES;
  if (payload.length < start || payload.readUInt16BE(0) !== GZIP_MAGIC) return null;
  const hasExtra = (payload.readUInt8(FLAGS_AT) & HAS_EXTRA) !== 0;
  if (!hasExtra || payload.toString('latin1', start - 4, start - 2) !== SUBFIELD_ID) return null;
  return payload.subarray(start, start + payload.readUInt16LE(start - 2));
}
