import type { Cell } from './sql.ts';

const ELEMENT_OIDS = { text: 25, bigint: 20 } as const;
const NULL_LENGTH = -1;

function lengthOf(value: Cell): number {
  if (value === null) return NULL_LENGTH;
  return typeof value === 'number' ? 8 : Buffer.byteLength(value);
}

/**
 * An array in PostgreSQL's binary form. The driver would write it as text and escape each quote of each record,
 * which costs more than checking the record does.
 */
export function binaryArray(type: keyof typeof ELEMENT_OIDS, values: readonly Cell[]): Buffer {
  // One dimension; it may hold nulls; the elements' type; their number; the first index.
  const header = [1, 1, ELEMENT_OIDS[type], values.length, 1];
  const lengths = values.map(lengthOf);
  const bytes = Buffer.allocUnsafe(lengths.reduce((sum, length) => sum + 4 + Math.max(length, 0), 4 * header.length));
  let offset = header.reduce((at, word) => bytes.writeInt32BE(word, at), 0);
  for (const [index, value] of values.entries()) {
    offset = bytes.writeInt32BE(lengths[index] ?? NULL_LENGTH, offset);
    if (typeof value === 'number') offset = bytes.writeBigInt64BE(BigInt(value), offset);
    else if (value !== null) offset += bytes.write(value, offset);
  }
  return bytes;
}
