import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { fileError } from '../../config/input-error.ts';
import { FormatError } from './source.ts';

/** A file that is read a piece at a time, from the disk or from an unpacked zip. */
export interface Bytes {
  readonly size: number;
  /** A copy, with a buffer of its own. */
  read(offset: number, length: number): Buffer;
  close(): void;
}

function pieces(name: string, size: number, fill: (piece: Buffer, offset: number) => void, close: () => void): Bytes {
  return {
    size,
    read(offset, length) {
      if (!(length >= 0 && offset + length <= size)) throw new FormatError(`${name} is cut short or damaged`);
      const piece = Buffer.allocUnsafeSlow(length);
      fill(piece, offset);
      return piece;
    },
    close,
  };
}

export function bytesInMemory(name: string, content: Uint8Array): Bytes {
  const fill = (piece: Buffer, offset: number): void => piece.set(content.subarray(offset, offset + piece.length));
  return pieces(name, content.length, fill, () => undefined);
}

export function bytesOnDisk(path: string, name: string): Bytes {
  try {
    const file = openSync(path, 'r');
    const stats = fstatSync(file);
    if (stats.isDirectory()) {
      closeSync(file);
      throw Object.assign(new Error(), { code: 'EISDIR' });
    }
    const fill = (piece: Buffer, offset: number): void => void readSync(file, piece, 0, piece.length, offset);
    return pieces(name, stats.size, fill, () => closeSync(file));
  } catch (error) {
    throw fileError(path, error);
  }
}

export function readWhole(bytes: Bytes): Buffer {
  try {
    return bytes.read(0, bytes.size);
  } finally {
    bytes.close();
  }
}
