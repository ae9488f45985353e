// Reads a zip archive that may be meant to mislead (PKWARE's APPNOTE). fflate checks no CRC, cuts short a file whose size
// lies, and does not tell a link from a file.
import { crc32, inflateRawSync } from 'node:zlib';
import type { Bytes } from '../geo/bytes.ts';
import { FormatError } from '../geo/source.ts';

const [END_BYTES, CENTRAL_BYTES, LOCAL_BYTES, LOCATOR_BYTES] = [22, 46, 30, 20];
const [END_RECORD, ZIP64_LOCATOR, CENTRAL_HEADER] = ['PK\x05\x06', 'PK\x06\x07', 'PK\x01\x02'];
const [STORED, DEFLATED] = [0, 8];
const [ENCRYPTED_FLAG, ZIP64_EXTRA, IN_ZIP64] = [1, 1, 0xffffffff];
const [FILE_TYPE_MASK, REGULAR_FILE, FOLDER] = [0o170000, 0o100000, 0o040000];
const MAX_COMMENT_BYTES = 0xffff;
const MAX_DIRECTORY_BYTES = 16 * 2 ** 20;

export interface ZipEntry {
  /** As the archive spells it. */
  readonly name: string;
  /** A link, a device or a pipe. */
  readonly isSpecial: boolean;
  /** As stated. `read` gives exactly this much, or throws. */
  readonly size: number;
  read(): Buffer;
}

const damaged = (what: string): FormatError => new FormatError(`${what}. Ask for the dossier again`);

function directoryOf(zip: Bytes): Buffer {
  const length = Math.min(zip.size, LOCATOR_BYTES + END_BYTES + MAX_COMMENT_BYTES);
  const tail = zip.read(zip.size - length, length);
  const end = length < END_BYTES ? -1 : tail.lastIndexOf(END_RECORD, length - END_BYTES, 'latin1');
  if (end < 0)
    throw new FormatError('it is not a zip archive, or is cut short. Name the dossier.zip that you were sent');
  let [size, offset] = [tail.readUInt32LE(end + 12), tail.readUInt32LE(end + 16)];
  const locator = end - LOCATOR_BYTES;
  if (locator >= 0 && tail.toString('latin1', locator, locator + 4) === ZIP64_LOCATOR) {
    const record = zip.read(Number(tail.readBigUInt64LE(locator + 8)), 56);
    [size, offset] = [Number(record.readBigUInt64LE(40)), Number(record.readBigUInt64LE(48))];
  }
  if (size > MAX_DIRECTORY_BYTES) throw damaged('it lists far more files than any dossier has');
  return zip.read(offset, size);
}

/** A field that is all ones has its value in the 64-bit extension, in this same order. */
function widened(fields: readonly number[], extra: Buffer): number[] {
  let at = 0;
  while (at + 4 <= extra.length && extra.readUInt16LE(at) !== ZIP64_EXTRA) at += 4 + extra.readUInt16LE(at + 2);
  let next = at + 4;
  return fields.map((value) => (value === IN_ZIP64 ? Number(extra.readBigUInt64LE((next += 8) - 8)) : value));
}

function inflated(packed: Buffer, size: number): Buffer | null {
  try {
    return inflateRawSync(packed, { maxOutputLength: Math.max(1, size) });
  } catch {
    return null;
  }
}

function entryOf(zip: Bytes, header: Buffer, nameBytes: Buffer, extra: Buffer): ZipEntry {
  const name = nameBytes.toString();
  const [flags, method, crc] = [header.readUInt16LE(8), header.readUInt16LE(10), header.readUInt32LE(16)];
  const stated = [24, 20, 42].map((at) => header.readUInt32LE(at));
  const [size = 0, packedSize = 0, offset = 0] = widened(stated, extra);
  const fileType = header.readUInt16LE(40) & FILE_TYPE_MASK;
  return {
    name,
    size,
    isSpecial: ![0, REGULAR_FILE, FOLDER].includes(fileType),
    read() {
      if (flags & ENCRYPTED_FLAG || (method !== STORED && method !== DEFLATED)) {
        throw new FormatError(`${name} has a password or an unusual compression. Zip the files again without either`);
      }
      const local = zip.read(offset, LOCAL_BYTES);
      const [nameLength, extraLength] = [local.readUInt16LE(26), local.readUInt16LE(28)];
      // Some programs go by this second copy of the name, and would show other files than those that are checked.
      if (!zip.read(offset + LOCAL_BYTES, nameLength).equals(nameBytes)) throw damaged(`${name} has two names`);
      // Deflating adds a few bytes at most.
      const isPlausible = packedSize <= 1.1 * size + 1024;
      const packed = isPlausible ? zip.read(offset + LOCAL_BYTES + nameLength + extraLength, packedSize) : null;
      const content = packed && method === DEFLATED ? inflated(packed, size) : packed;
      if (content?.length !== size || crc32(content) !== crc) {
        throw damaged(`${name} is damaged, or is not of the size that the archive states`);
      }
      return content;
    },
  };
}

export function zipEntries(zip: Bytes): ZipEntry[] {
  const entries: ZipEntry[] = [];
  const directory = directoryOf(zip);
  try {
    for (let at = 0; at < directory.length;) {
      const header = directory.subarray(at, at + CENTRAL_BYTES);
      if (header.toString('latin1', 0, 4) !== CENTRAL_HEADER) throw new RangeError('no header');
      const nameEnd = at + CENTRAL_BYTES + header.readUInt16LE(28);
      const extraEnd = nameEnd + header.readUInt16LE(30);
      const name = directory.subarray(at + CENTRAL_BYTES, nameEnd);
      entries.push(entryOf(zip, header, name, directory.subarray(nameEnd, extraEnd)));
      at = extraEnd + header.readUInt16LE(32);
    }
  } catch (error) {
    throw error instanceof RangeError ? damaged('its list of files is damaged') : error;
  }
  return entries;
}
