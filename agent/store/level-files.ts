import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { filesIn, unlessMissing } from './files.ts';
import { BLOCK_BYTES, HEADER_BYTES, LENGTH_AT } from './level-log.ts';

// The little that the store must know of LevelDB's own files, because LevelDB passes over some damage without a word.

/** What a unit's data folder holds. */
export const LAYOUT = {
  database: 'records',
  witness: 'witness',
  reserve: 'reserve',
  before: 'before-opening',
  repairing: 'repairing',
} as const;

export const isLog = (name: string): boolean => name.endsWith('.log');
export const isTable = (name: string): boolean => name.endsWith('.ldb');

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

// A new manifest, a new log, and the slack of a filesystem's blocks.
const REPAIR_MARGIN_BYTES = 256 * 1024;

/** A repair turns each log into a table, and then writes every table again while the old ones are still kept. */
export async function bytesToRepair(folder: string): Promise<number> {
  let bytes = REPAIR_MARGIN_BYTES;
  for (const name of await filesIn(folder)) {
    const size = (await unlessMissing(stat(join(folder, name))))?.size ?? 0;
    bytes += isLog(name) ? 2 * size : size;
  }
  return bytes;
}
