import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../../config/input-error.ts';
import { unlessMissing, writeAtomically } from './files.ts';

const STORE_FORMAT = 1;

// A file of its own, because merely opening a LevelDB rewrites it.
const formatPath = (dataDir: string): string => join(dataDir, 'FORMAT');

/** Refuses a store from a newer release. False if the format is not stated yet. */
export async function checkFormat(dataDir: string): Promise<boolean> {
  const text = (await unlessMissing(readFile(formatPath(dataDir), 'latin1'))) ?? '';
  const format = Number(/^cantonnier store (\d+)/.exec(text)?.[1]);
  if (format > STORE_FORMAT) {
    throw new InputError(
      `${dataDir}: the store has format ${format}, and this release reads up to ${STORE_FORMAT}. ` +
        'It was left untouched. Install the newer release again.',
    );
  }
  return format === STORE_FORMAT;
}

export function stateFormat(dataDir: string): Promise<void> {
  return writeAtomically(formatPath(dataDir), `cantonnier store ${STORE_FORMAT}\n`);
}
