import { crc32 } from 'node:zlib';

// LevelDB returns a value with a flipped bit as if it were sound. So each is stored as `<crc32> <key> <json>\n`, which
// also lets a person find it in the raw bytes of a damaged file.

const checksum = (text: string): string => crc32(text).toString(16).padStart(8, '0');

export function wrap(key: string, json: string): string {
  const body = `${key} ${json}\n`;
  return `${checksum(body)} ${body}`;
}

/** The JSON, or null if the value is absent, altered or another key's. */
export function unwrap(key: string, value: string | undefined): string | null {
  if (!value?.startsWith(` ${key} `, 8) || checksum(value.slice(9)) !== value.slice(0, 8)) return null;
  return value.slice(key.length + 10, -1);
}

/** Records are numbered from 1 for the life of the store, so any number that is missing is a loss. */
export const recordKey = (index: number): string => `r${String(index).padStart(12, '0')}`;
export const RECORD_KEYS = { gte: recordKey(0), lte: recordKey(1e12 - 1) };
export const indexOfKey = (key: string): number | null => (/^r\d{12}$/.test(key) ? Number(key.slice(1)) : null);
