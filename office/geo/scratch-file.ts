import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Bytes } from './bytes.ts';
import { FormatError } from './source.ts';

const BUFFER_BYTES = 2 ** 20;

/** The fault is the machine's, and not the file's. */
export class NoRoom extends FormatError {}

function writing<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new NoRoom(
      `a file this large needs a working copy, which cannot be written in ${tmpdir()} (${(error as NodeJS.ErrnoException).code ?? 'unknown cause'}). ` +
        'Make room there, or name another folder in TMPDIR',
      { cause: error },
    );
  }
}

/** A temporary file that is only added to. It has no name, so nothing is left behind, however the process ends. */
export class ScratchFile implements Bytes {
  size = 0;
  private readonly file: number;
  private readonly buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  private buffered = 0;

  constructor() {
    const path = join(tmpdir(), `cantonnier-${randomUUID()}`);
    this.file = writing(() => openSync(path, 'ax+', 0o600));
    unlinkSync(path);
  }

  /** Gives the offset at which it was put. */
  append(content: Uint8Array): number {
    if (this.buffered + content.length > BUFFER_BYTES) this.flush();
    if (content.length > BUFFER_BYTES) writing(() => writeFileSync(this.file, content));
    else {
      this.buffer.set(content, this.buffered);
      this.buffered += content.length;
    }
    this.size += content.length;
    return this.size - content.length;
  }

  read(offset: number, length: number): Buffer {
    if (this.buffered > 0) this.flush();
    const piece = Buffer.allocUnsafeSlow(length);
    readSync(this.file, piece, 0, length, offset);
    return piece;
  }

  close(): void {
    closeSync(this.file);
  }

  private flush(): void {
    writing(() => writeFileSync(this.file, this.buffer.subarray(0, this.buffered)));
    this.buffered = 0;
  }
}
