import { chmodSync, chownSync, closeSync, existsSync, fsyncSync, openSync, realpathSync } from 'node:fs';
import { renameSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileError, InputError } from '../../config/input-error.ts';
import { syncFolder } from '../../config/replace-file.ts';
import { withoutSecrets } from '../../config/secrets.ts';
import { messageOf } from '../../hal/errors.ts';
import { isPostgres, withDatabase } from './database.ts';
import { dropRemnants, eraseAgain, readTrace, type Trace } from './erase.ts';
import { damageIn, isDamage, isInUse, mayHaveForeignWal, openFile } from './sqlite-files.ts';

export interface Restored {
  readonly records: number;
  /** Where the database that was replaced now is. */
  readonly keptAs: string | null;
  /** Records of the backup that had since been erased, and were erased again. Null if that could not be read. */
  readonly erased: number | null;
}

function syncFile(path: string): void {
  const file = openSync(path, 'r');
  try {
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

/** Gives the number of records in a file that has just been written. */
function checkCopy(path: string): number {
  const copy = openFile(path, 'ro');
  try {
    const damage = damageIn(copy);
    if (damage !== null) throw Object.assign(new Error(damage), { code: 'SQLITE_CORRUPT' });
    return (copy.prepare('SELECT count(*) AS records FROM records').get() as { records: number }).records;
  } finally {
    copy.close();
  }
}

/**
 * Writes a database as it was at one moment to a new file beside `target`, checks that file page by page, and hands it
 * to `install` to be renamed. Nothing is left behind if any of it fails.
 */
async function withSoundCopy(source: string, target: string, install: (copy: string) => void): Promise<number> {
  const copy = `${target}.partial-${process.pid}`;
  return withDatabase(source, 'read', async (database) => {
    try {
      // The positions of vans are in it, so it is no more readable than its source.
      closeSync(openSync(copy, 'w', (statSync(source).mode & 0o666) | 0o600));
    } catch (error) {
      throw fileError(dirname(target), error);
    }
    try {
      await database.all('VACUUM INTO $1', [realpathSync(copy)]);
      const records = checkCopy(copy);
      syncFile(copy);
      install(copy);
      syncFolder(dirname(target));
      return records;
    } catch (error) {
      if (error instanceof InputError) throw error;
      if (isDamage(error))
        throw new InputError(
          `${source}: it is damaged (${messageOf(error)}). Nothing was written. Use an earlier backup.`,
        );
      throw new Error(`${target}: cannot be written (${messageOf(error)}). Check the disk's free space.`, {
        cause: error,
      });
    } finally {
      rmSync(copy, { force: true });
    }
  });
}

/** Safe beside a running backend. Gives the number of records. */
export async function backUp(db: string, out: string): Promise<number> {
  if (isPostgres(db)) {
    const url = withoutSecrets(db);
    throw new InputError(`${url}: PostgreSQL has its own tool. Run: pg_dump --format=custom --file=${out} ${url}`);
  }
  const taken = [out, `${out}-wal`].find((path) => existsSync(path));
  if (taken !== undefined)
    throw new InputError(
      `${taken}: it exists, and a backup replaces nothing. Name a new file, such as one with the date.`,
    );
  return withSoundCopy(db, out, (copy) => renameSync(copy, out));
}

function refuseIfInUse(path: string): void {
  if (existsSync(path) && isInUse(path))
    throw new InputError(
      `${path}: a backend or a report has it open. Nothing was changed. Stop that, and restore again.`,
    );
}

/** The old `-wal` must go with its file: beside the new one, SQLite would lay it over that. */
function replace(path: string, copy: string, keptAs: string): void {
  // Under sudo, the backend's user must still be able to write it.
  const old = statSync(path, { throwIfNoEntry: false });
  const { uid, gid } = old ?? statSync(dirname(path));
  if (process.getuid?.() === 0) chownSync(copy, uid, gid);
  if (old) chmodSync(copy, old.mode);
  refuseIfInUse(path);
  for (const suffix of ['-wal', '-journal', ''])
    if (existsSync(path + suffix)) renameSync(path + suffix, keptAs + suffix);
  rmSync(`${path}-shm`, { force: true });
  renameSync(copy, path);
}

async function erasedIn(path: string): Promise<Trace> {
  const reading = withDatabase(path, 'read', readTrace);
  return reading.finally(() => {
    // Reading has made these two, unless the `-wal` is that of a crash.
    rmSync(`${path}-shm`, { force: true });
    if (statSync(`${path}-wal`, { throwIfNoEntry: false })?.size === 0) rmSync(`${path}-wal`);
  });
}

/** Puts a backup in the place of a database that nothing has open, and keeps that database under another name. */
export async function restore(db: string, backup: string, nowMs: number): Promise<Restored> {
  if (isPostgres(db)) {
    const url = withoutSecrets(db);
    const command = `pg_restore --clean --if-exists --single-transaction --dbname=${url} ${backup}`;
    throw new InputError(`${url}: PostgreSQL has its own tool. Run: ${command}`);
  }
  const old = statSync(db, { throwIfNoEntry: false });
  if (old?.isDirectory()) throw fileError(db, { code: 'EISDIR' });
  const path = old ? realpathSync(db) : db;
  if (existsSync(backup) && realpathSync(backup) === path)
    throw new InputError(`${backup}: this is the database itself. Name a backup of it.`);
  // Asking folds the `-wal` into the file. If it may not be its own, that waits until the backup is known to be sound.
  if (!mayHaveForeignWal(path)) refuseIfInUse(path);

  let number = 1;
  while (['', '-wal'].some((suffix) => existsSync(`${path}.replaced-${number}${suffix}`))) number++;
  const keptAs = `${path}.replaced-${number}`;
  const records = await withSoundCopy(backup, path, (copy) => replace(path, copy, keptAs));
  if (!old) return { records, keptAs: null, erased: 0 };

  const trace = await erasedIn(keptAs).catch(() => null);
  if (!trace || trace.spans.length + trace.erasures.length === 0) return { records, keptAs, erased: trace && 0 };
  const erased = await withDatabase(path, 'write', async (database) => {
    const count = await eraseAgain(database, trace, nowMs);
    await dropRemnants(database);
    return count;
  });
  return { records: records - erased, keptAs, erased };
}
