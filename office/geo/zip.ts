// Writes zip archives (PKWARE's APPNOTE, without the 64-bit extension) with Node's own zlib: deflating in JavaScript
// took a tenth of a report's time.
import { gzipSync } from 'node:zlib';

const [GZIP_HEADER_BYTES, GZIP_TRAILER_BYTES] = [10, 8];
const [LOCAL_HEADER, CENTRAL_HEADER, END_RECORD] = [0x04034b50, 0x02014b50, 0x06054b50];
const [VERSION, UTF8_NAMES, DEFLATE] = [20, 0x800, 8];
/** 1 January 2000, so that the same content gives the same bytes. */
const DOS_DATE = (20 << 9) | (1 << 5) | 1;

export const MAX_ZIP_BYTES = 2 ** 32 - 1;

/** Little-endian fields, each as its width in bytes and its value. */
function fields(...entries: [bytes: number, value: number][]): Buffer {
  return Buffer.concat(
    entries.map(([bytes, value]) => {
      const field = Buffer.alloc(bytes);
      field.writeUIntLE(value, 0, bytes);
      return field;
    }),
  );
}

/** Hands an archive to `write` piece by piece, holding one file at a time. */
export class ZipWriter {
  private readonly directory: Buffer[] = [];
  bytesWritten = 0;

  constructor(private readonly write: (piece: Buffer) => void) {}

  /** Level 0 is for content that would hardly shrink. */
  add(name: string, content: string | Uint8Array, level = 3): void {
    // A gzip holds just what a zip entry needs: the deflated bytes, then their CRC and length.
    const gzip = gzipSync(content, { level, chunkSize: Math.max(1024, level === 0 ? content.length + 4096 : 65_536) });
    const deflated = gzip.subarray(GZIP_HEADER_BYTES, -GZIP_TRAILER_BYTES);
    const nameBytes = Buffer.from(name);
    const described = Buffer.concat([
      fields([2, VERSION], [2, UTF8_NAMES], [2, DEFLATE], [2, 0], [2, DOS_DATE]),
      gzip.subarray(-8, -4),
      fields([4, deflated.length]),
      gzip.subarray(-4),
      fields([2, nameBytes.length], [2, 0]),
    ]);
    const located = fields([2, 0], [2, 0], [2, 0], [4, 0], [4, this.bytesWritten]);
    this.directory.push(Buffer.concat([fields([4, CENTRAL_HEADER], [2, VERSION]), described, located, nameBytes]));
    for (const piece of [Buffer.concat([fields([4, LOCAL_HEADER]), described, nameBytes]), deflated]) {
      this.write(piece);
      this.bytesWritten += piece.length;
    }
  }

  end(): void {
    const [directory, count] = [Buffer.concat(this.directory), this.directory.length];
    this.write(directory);
    this.write(
      fields([4, END_RECORD], [4, 0], [2, count], [2, count], [4, directory.length], [4, this.bytesWritten], [2, 0]),
    );
  }
}

export function zipOf(files: readonly Parameters<ZipWriter['add']>[]): Buffer {
  const pieces: Buffer[] = [];
  const zip = new ZipWriter((piece) => pieces.push(piece));
  for (const file of files) zip.add(...file);
  zip.end();
  return Buffer.concat(pieces);
}
