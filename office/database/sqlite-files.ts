import { statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import Libsql from 'libsql';
import { codeOf, messageOf } from '../../hal/errors.ts';

/** The library ignores its own `readonly` option, and takes some names for a remote server: a file URL avoids both. */
export const openFile = (path: string, mode: 'ro' | 'rw' | 'rwc'): Libsql.Database =>
  new Libsql(`${pathToFileURL(path).href}?mode=${mode}`);

export const isDamage = (error: unknown): boolean =>
  /^SQLITE_(CORRUPT|NOTADB)/.test(String(codeOf(error))) || /malformed|not a database/.test(messageOf(error));

/** Reads every page, and compares each index with its table. Null if the database is sound. */
export function damageIn(handle: Libsql.Database): string | null {
  try {
    const [row] = handle.prepare('PRAGMA integrity_check(1)').all() as { integrity_check: string }[];
    const verdict = row?.integrity_check ?? 'it cannot be checked';
    return verdict === 'ok' ? null : verdict.replace(/^\*\*\*.*\n/, '');
  } catch (error) {
    if (isDamage(error)) return messageOf(error);
    throw error;
  }
}

/**
 * A crash leaves the last commits in a `-wal` file, which SQLite lays over whatever file then has the database's name.
 * A file that has not changed since the `-wal` last did is the right one. Copying cannot hide from the change time.
 */
export function mayHaveForeignWal(path: string): boolean {
  const [file, wal] = [path, `${path}-wal`].map((name) => statSync(name, { throwIfNoEntry: false }));
  return file !== undefined && wal !== undefined && wal.size > 0 && file.ctimeMs >= wal.mtimeMs;
}

/** Every connection holds a shared lock on a database in WAL mode, idle or not. */
export function isInUse(path: string): boolean {
  const handle = openFile(path, 'rw');
  try {
    handle.exec('PRAGMA busy_timeout = 1000; PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; ROLLBACK');
    return false;
  } catch (error) {
    if (isDamage(error)) return false;
    if (/^SQLITE_BUSY/.test(String(codeOf(error)))) return true;
    throw error;
  } finally {
    handle.close();
  }
}
