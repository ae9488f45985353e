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
import { join } from 'node:path';
import { fileError } from '../../config/input-error.ts';
import { syncFolder } from '../../config/replace-file.ts';

/** Bookworm mounts the boot partition at the first, and earlier systems at the second. */
export const BOOT_PARTITIONS = ['/boot/firmware', '/boot'];

export const CONFIG_NAME = 'unit.toml';
export const KEY_NAME = 'unit.key';
const TAKEN = '.cantonnier-taken';
/** As deep as fleet/units/van-07, for a folder that is copied or unzipped with its path. */
const MAX_DEPTH = 3;
/** The bins and indexes of macOS, Windows and Linux, where a deleted folder lives on. */
const NOT_THE_USERS = /^(\.|\$RECYCLE\.BIN$|System Volume Information$|__MACOSX$|lost\+found$)/i;

export interface CardFolder {
  readonly path: string;
  /** The path of each file, by its name in lower case: FAT keeps whatever case a laptop gave it. */
  readonly files: ReadonlyMap<string, string>;
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    throw fileError(folder, error);
  }
}

/** Links are not followed, since root is about to wipe what is found. */
export function foldersIn(path: string, depth = MAX_DEPTH): CardFolder[] {
  if (!existsSync(path)) return [];
  const entries = entriesOf(path).filter(({ name }) => !NOT_THE_USERS.test(name));
  const files = new Map(
    entries
      .filter((entry) => entry.isFile())
      // Notepad adds .txt, and Windows hides it.
      .map(({ name }) => [name.toLowerCase().replace(/(?<=\.toml|^environment)\.txt$/, ''), join(path, name)] as const),
  );
  const inner = depth === 0 ? [] : entries.filter((entry) => entry.isDirectory());
  return [{ path, files }, ...inner.flatMap(({ name }) => foldersIn(join(path, name), depth - 1))];
}

export const isEnrolled = ({ files }: CardFolder): boolean => files.has(CONFIG_NAME) || files.has(KEY_NAME);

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
export function removeFromCard(folder: string, paths: readonly string[]): void {
  for (const path of paths) {
    renameSync(path, path + TAKEN);
    syncFolder(folder);
    wipe(path + TAKEN);
  }
  syncFolder(folder);
}

/** Ends a removal that a power cut interrupted. */
export function finishRemoval({ path, files }: CardFolder): void {
  const left = [...files.values()].filter((file) => file.endsWith(TAKEN));
  left.forEach(wipe);
  if (left.length > 0) syncFolder(path);
}
