import { isUtf8 } from 'node:buffer';
import { open } from 'node:fs/promises';
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { fileError, InputError } from '../../config/input-error.ts';
import { decodeWindows1252, utf16Encoding } from '../../config/text.ts';

const MAX_LINE_BYTES = 64 * 1024;
const MAX_UNPACKED_BYTES = 8 * 2 ** 30;
/** Records shrink some twenty times. The ratio is judged once this much is unpacked. */
const MAX_PACKING = { ratio: 200, fromBytes: 16 * 2 ** 20 };

const [LF, CR] = [0x0a, 0x0d];

export interface Line {
  readonly text: string;
  readonly number: number;
  /** The file ends without ending it. */
  readonly isUnended: boolean;
}

/** Cuts a file's bytes into lines, whatever its encoding and line ends. Blank lines are counted but not given. */
class LineSplitter {
  private rest: Buffer = Buffer.alloc(0);
  private number = 0;
  private utf16: InstanceType<typeof TextDecoder> | null | undefined;

  constructor(
    private readonly path: string,
    private readonly take: (line: Line) => void,
  ) {}

  write(chunk: Buffer): void {
    if (this.utf16 === undefined) {
      const encoding = utf16Encoding(chunk);
      this.utf16 = encoding && new TextDecoder(encoding);
    }
    const bytes = Buffer.concat([
      this.rest,
      this.utf16 ? Buffer.from(this.utf16.decode(chunk, { stream: true })) : chunk,
    ]);
    // A CR at the very end may be half of a CRLF.
    const end = Math.max(bytes.lastIndexOf(LF), bytes.subarray(0, -1).lastIndexOf(CR)) + 1;
    this.rest = bytes.subarray(end);
    this.emit(bytes.subarray(0, end));
    if (this.rest.length > MAX_LINE_BYTES + 1) throw this.tooLong(this.number + 1);
  }

  end(): void {
    this.emit(this.rest);
  }

  private emit(bytes: Buffer): void {
    const lines = (isUtf8(bytes) ? bytes.toString() : decodeWindows1252(bytes)).split(/\r\n|\r|\n/);
    lines.forEach((line, index) => {
      const isUnended = index === lines.length - 1;
      if (isUnended && line === '') return;
      this.number++;
      if (line.length > MAX_LINE_BYTES) throw this.tooLong(this.number);
      // This also drops a byte-order mark, which files joined end to end have on more lines than the first.
      const text = line.trim();
      if (text !== '') this.take({ text, number: this.number, isUnended });
    });
  }

  private tooLong(number: number): InputError {
    return new InputError(
      `${this.path}, line ${number}: the line is longer than the limit of ${MAX_LINE_BYTES / 1024} KiB. ` +
        'Records are JSON objects, one a line, as `cantonnier export` writes them.',
    );
  }
}

/** The limit that so much unpacked from so little is over, in words. Null if it is over none. */
export function exceededPacking(unpackedBytes: number, packedBytes: number): string | null {
  const { ratio, fromBytes } = MAX_PACKING;
  if (unpackedBytes > MAX_UNPACKED_BYTES) return `${MAX_UNPACKED_BYTES / 2 ** 30} GiB`;
  return unpackedBytes > Math.max(fromBytes, ratio * packedBytes) ? `${ratio} times its size` : null;
}

function checkPacking(path: string, unpackedBytes: number, packedBytes: number): void {
  const limit = exceededPacking(unpackedBytes, packedBytes);
  if (limit === null) return;
  throw new InputError(`${path}: it unpacks to more than the limit of ${limit}. If it does hold records, unpack it.`);
}

/** Gives each line of a plain or gzipped file. `isCut` tells of a gzip that stops short, of which the start is read. */
export async function readLines(path: string, take: (line: Line) => void): Promise<{ isCut: boolean }> {
  const splitter = new LineSplitter(path, take);
  let isCut: boolean;
  try {
    const file = await open(path);
    const chunks = file.createReadStream()[Symbol.asyncIterator]() as AsyncIterableIterator<Buffer>;
    // Peeked from the stream, since a pipe cannot be read twice.
    const first = ((await chunks.next()).value as Buffer | undefined) ?? Buffer.alloc(0);
    const gunzip = first[0] === 0x1f && first[1] === 0x8b ? createGunzip({ chunkSize: 64 * 1024 }) : null;
    let unpackedBytes = 0;
    const sink = new Writable({
      write(chunk: Buffer, _encoding, done) {
        try {
          if (gunzip) checkPacking(path, (unpackedBytes += chunk.length), gunzip.bytesWritten);
          splitter.write(chunk);
          done();
        } catch (error) {
          done(error as Error);
        }
      },
    });
    let readBytes = first.length;
    const whole = async function* (): AsyncGenerator<Buffer> {
      yield first;
      for await (const chunk of chunks) {
        readBytes += chunk.length;
        yield chunk;
      }
    };
    await (gunzip ? pipeline(whole, gunzip, sink) : pipeline(whole, sink)).finally(() => chunks.return?.());
    // Node takes zeros after a gzip for padding, and drops all that follows them. A power cut leaves such zeros.
    isCut = gunzip !== null && gunzip.bytesWritten < readBytes;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'Z_DATA_ERROR') throw new InputError(`${path}: the gzip is damaged (${message}). Export it again.`);
    if (code !== 'Z_BUF_ERROR') throw code === undefined ? error : fileError(path, error);
    isCut = true;
  }
  splitter.end();
  return { isCut };
}
