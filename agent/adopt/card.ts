import {
  closeSync,
  existsSync,
  fstatSync,
  fsyncSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  writeSync,
  type Dirent,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileError, InputError } from '../../config/input-error.ts';
import { syncFolder } from '../../config/replace-file.ts';

/** Bookworm mounts the boot partition at the first, and earlier systems at the second. */
export const BOOT_PARTITIONS = ['/boot/firmware', '/boot'];

export const CONFIG_NAME = 'unit.toml';
export const KEY_NAME = 'unit.key';
export const CERTIFICATE_NAME = 'unit.crt';
const TAKEN = '.cantonnier-taken';
/** As deep as fleet/units/van-07, for a folder that is copied or unzipped with its path. */
const MAX_DEPTH = 3;
/** Any real copy lies above this, and a large disk given by mistake is not walked whole. */
const MAX_SEARCH_DEPTH = 8;
/** The bins and indexes of macOS, Windows and Linux, where a deleted folder lives on. */
const NOT_THE_USERS = /^(\.|\$RECYCLE\.BIN$|System Volume Information$|__MACOSX$|lost\+found$)/i;

export interface CardFolder {
  readonly path: string;
  /** The path of each file, by its name in lower case: FAT keeps whatever case a laptop gave it. */
  readonly files: ReadonlyMap<string, string>;
  /** Every file, even where two go by one name. */
  readonly paths: readonly string[];
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    throw fileError(folder, error);
  }
}

/** Notepad adds .txt, and Windows hides it. */
const meantName = (path: string): string =>
  basename(path)
    .toLowerCase()
    .replace(/(?<=\.toml|^environment)\.txt$/, '');

/** Links are not followed, since root is about to wipe what is found. */
export function foldersIn(path: string, depth = MAX_DEPTH): CardFolder[] {
  if (!existsSync(path)) return [];
  const entries = entriesOf(path).filter(({ name }) => !NOT_THE_USERS.test(name));
  const paths = entries.filter((entry) => entry.isFile()).map(({ name }) => join(path, name));
  const files = new Map(paths.map((file) => [meantName(file), file]));
  const inner = depth === 0 ? [] : entries.filter((entry) => entry.isDirectory());
  return [{ path, files, paths }, ...inner.flatMap(({ name }) => foldersIn(join(path, name), depth - 1))];
}

/** Every file of a card, those in its bins too. Links are not followed. */
export function allFilesIn(path: string, depth = MAX_SEARCH_DEPTH): string[] {
  let entries: Dirent[];
  try {
    entries = entriesOf(path);
  } catch {
    // Another system's own folder, which must not stop the unit from taking in its own.
    return [];
  }
  return entries.flatMap((entry) => {
    if (entry.isFile()) return join(path, entry.name);
    return entry.isDirectory() && depth > 0 ? allFilesIn(join(path, entry.name), depth - 1) : [];
  });
}

export const isEnrolled = ({ files }: CardFolder): boolean =>
  [CONFIG_NAME, KEY_NAME, CERTIFICATE_NAME].some((name) => files.has(name));

/** The one that was left would be taken in at the next start, and undo the other. */
export function refuseNamesakes({ path, files, paths }: CardFolder): void {
  const passedOver = paths.find((file) => files.get(meantName(file)) !== file);
  if (passedOver === undefined) return;
  const names = [passedOver, files.get(meantName(passedOver)) ?? ''].map((file) => basename(file));
  throw new InputError(`${path}: has both ${names.join(' and ')}. Keep the one that you mean.`);
}

/** FAT only unlists a deleted file, so its bytes are overwritten first. */
function wipe(path: string): void {
  const file = openSync(path, 'r+');
  try {
    writeSync(file, Buffer.alloc(fstatSync(file).size));
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
  rmSync(path);
}

/** Each file is renamed before it is wiped, so that a power cut never leaves zeros under a name that is taken in. */
export function removeFromCard(paths: readonly string[]): void {
  for (const path of paths) {
    renameSync(path, path + TAKEN);
    syncFolder(dirname(path));
    wipe(path + TAKEN);
    syncFolder(dirname(path));
  }
}

/** Ends a removal that a power cut interrupted. */
export function finishRemoval(paths: readonly string[]): void {
  for (const path of paths.filter((file) => file.endsWith(TAKEN))) {
    wipe(path);
    syncFolder(dirname(path));
  }
}
