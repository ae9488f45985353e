import { readFile } from 'node:fs/promises';
import { join } from 'node:path';

// The little that the store must know of LevelDB's own files, because LevelDB passes over some damage without a word.

// A log, and a manifest too, is cut into blocks. Each piece of an entry has a header: checksum, length and type.
const BLOCK_BYTES = 32_768;
const HEADER_BYTES = 7;
const LENGTH_AT = 4;

export const isLog = (name: string): boolean => name.endsWith('.log');
export const isTable = (name: string): boolean => name.endsWith('.ldb');

/** The header at the start of a block would split the entry that runs across it. */
export function withoutBlockHeaders(log: Buffer): Buffer {
  const blocks = [];
  for (let at = 0; at < log.length; at += BLOCK_BYTES) blocks.push(log.subarray(at + HEADER_BYTES, at + BLOCK_BYTES));
  return Buffer.concat(blocks);
}

function endsInMidEntry(manifest: Buffer): boolean {
  let at = manifest.length - (manifest.length % BLOCK_BYTES);
  while (at + HEADER_BYTES <= manifest.length) at += HEADER_BYTES + manifest.readUInt16LE(at + LENGTH_AT);
  return at !== manifest.length;
}

/** Damage with which LevelDB would open all the same, and delete as strays the tables that it no longer knows of. */
export async function hiddenDamage(folder: string, names: readonly string[]): Promise<string | null> {
  if (!names.includes('CURRENT'))
    return names.some((name) => isLog(name) || isTable(name)) ? 'its CURRENT file was missing' : null;
  const manifest = (await readFile(join(folder, 'CURRENT'), 'latin1')).trim();
  const isCut = names.includes(manifest) && endsInMidEntry(await readFile(join(folder, manifest)));
  return isCut ? 'its MANIFEST was cut short' : null;
}
