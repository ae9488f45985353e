import { crc32 } from 'node:zlib';

// LevelDB returns a value with a flipped bit as if it were sound. So each is stored as `<crc32> <key> <json>\n`, which
// also lets it be found again in the raw bytes of a damaged log.

const checksum = (text: string): string => crc32(text).toString(16).padStart(8, '0');

export function seal(key: string, json: string): string {
  const body = `${key} ${json}\n`;
  return `${checksum(body)} ${body}`;
}

/** The JSON, or null if the value is absent, altered or another key's. */
export function unseal(key: string, value: string | undefined): string | null {
  if (!value?.startsWith(` ${key} `, 8) || checksum(value.slice(9)) !== value.slice(0, 8)) return null;
  return value.slice(key.length + 10, -1);
}

/** Every sound entry in a run of raw bytes. Of several for one key, the last. */
export function findEntries(bytes: Buffer): Map<string, string> {
  const found = new Map<string, string>();
  const text = bytes.toString('latin1');
  for (const { index, 1: key = '' } of text.matchAll(/[0-9a-f]{8} ([a-z0-9]{1,20}) /g)) {
    const value = bytes.toString('utf8', index, text.indexOf('\n', index) + 1);
    if (unseal(key, value) !== null) found.set(key, value);
  }
  return found;
}

/** Records are numbered from 1 for the life of the store, so any number that is missing is a loss. */
export const recordKey = (index: number): string => `r${String(index).padStart(12, '0')}`;
export const RECORD_KEYS = { gte: recordKey(0), lte: recordKey(1e12 - 1) };
export const indexOfKey = (key: string): number | null => (/^r\d{12}$/.test(key) ? Number(key.slice(1)) : null);
