import { accessSync, constants, existsSync, realpathSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, resolve } from 'node:path';
import type Libsql from 'libsql';
import { fileError, InputError } from '../../config/input-error.ts';
import { messageOf } from '../../hal/errors.ts';
import { damageIn, isDamage, mayHaveForeignWal, openFile } from './sqlite-files.ts';
import { storable, type Access, type Database, type SqlValue, type Table, type Transaction } from './sql.ts';

const BUSY_TIMEOUT_MS = 5_000;
/** A call into the library costs as much as a row does, so rows go in by the handful. */
const ROWS_PER_INSERT = [50, 4, 1];

/** The library is synchronous; this gives its results and its errors as the promises that the store expects. */
function promised<Result>(work: () => Result): Promise<Result> {
  return new Promise((settle) => settle(work()));
}

class Connection implements Transaction {
  readonly handle: Libsql.Database;
  readonly #statements = new Map<string, Libsql.Statement>();

  constructor(path: string, mode: 'ro' | 'rwc') {
    this.handle = openFile(path, mode);
    this.handle.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
  }

  all<Row>(sql: string, params: readonly SqlValue[] = []): Promise<Row[]> {
    return promised(() => this.#prepare(sql).all(params.map(storable)) as Row[]);
  }

  run(sql: string, params: readonly SqlValue[] = []): Promise<number> {
    return promised(() => this.#prepare(sql).run(params.map(storable)).changes);
  }

  async insert(table: Table, rows: readonly (readonly SqlValue[])[]): Promise<number> {
    const names = Object.keys(table.columns);
    const row = `(${names.map(() => '?').join()})`;
    let inserted = 0;
    let next = 0;
    for (const count of ROWS_PER_INSERT) {
      const sql = `INSERT INTO ${table.name} (${names.join()}) VALUES ${Array(count).fill(row).join()} ON CONFLICT ${table.onConflict}`;
      for (; next + count <= rows.length; next += count) {
        inserted += await this.run(sql, ([] as SqlValue[]).concat(...rows.slice(next, next + count)));
      }
    }
    return inserted;
  }

  close(): void {
    this.#statements.clear();
    this.handle.close();
  }

  #prepare(sql: string): Libsql.Statement {
    let statement = this.#statements.get(sql);
    if (!statement) this.#statements.set(sql, (statement = this.handle.prepare(sql.replace(/\$(\d+)/g, '?$1'))));
    return statement;
  }
}

class SqliteDatabase implements Database {
  readonly engine = 'sqlite';
  damage: string | null = null;
  /** Reads have a connection of their own, so that they see nothing that is not committed. */
  readonly #reader: Connection;
  readonly #inode: number;
  #writer: Connection | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(
    readonly name: string,
    access: Access,
  ) {
    this.#reader = new Connection(name, access === 'write' ? 'rwc' : 'ro');
    this.#inode = statSync(name).ino;
  }

  all<Row>(sql: string, params?: readonly SqlValue[]): Promise<Row[]> {
    return this.#watch(this.#reader.all(sql, params));
  }

  place(): Promise<string> {
    return promised(() => JSON.stringify([hostname(), realpathSync(this.name), statSync(this.name).ino]));
  }

  write<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result> {
    const result = this.#turn.then(async () => {
      const writer = (this.#writer ??= this.#openWriter());
      writer.handle.exec('BEGIN IMMEDIATE');
      try {
        const value = await work(writer);
        this.#requireSameFile();
        writer.handle.exec('COMMIT');
        return value;
      } catch (error) {
        // After a full disk or an I/O error, SQLite has rolled back by itself.
        if (writer.handle.inTransaction) writer.handle.exec('ROLLBACK');
        throw error;
      }
    });
    this.#turn = result.catch(() => undefined);
    return this.#watch(result);
  }

  async close(): Promise<void> {
    await this.#turn;
    this.#reader.close();
    // The library only closes the file once its statements are collected. This leaves it whole, ready to be copied.
    if (this.damage === null) this.#writer?.handle.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    this.#writer?.close();
  }

  /** SQLite goes on writing to a file that has lost its name, and what it stores there is lost at the next start. */
  #requireSameFile(): void {
    if (statSync(this.name, { throwIfNoEntry: false })?.ino === this.#inode) return;
    this.damage ??= 'its file was deleted, moved or replaced while it was open';
    throw new Error(this.damage);
  }

  #watch<Result>(work: Promise<Result>): Promise<Result> {
    return work.catch((error: unknown) => {
      if (isDamage(error)) this.damage ??= messageOf(error);
      throw error;
    });
  }

  /** Not before the first write, since the journal mode is stored in the file and the file may not be ours. */
  #openWriter(): Connection {
    const writer = new Connection(this.name, 'rwc');
    writer.handle.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size = -32768');
    writer.handle.exec('PRAGMA wal_autocheckpoint = 8192; PRAGMA journal_size_limit = 67108864');
    return writer;
  }
}

function checkPath(path: string, access: Access): void {
  const isNew = access === 'write' && !existsSync(path);
  const target = isNew ? dirname(resolve(path)) : path;
  try {
    accessSync(target, constants.R_OK | (access === 'write' ? constants.W_OK : 0));
  } catch (error) {
    if (isNew && !existsSync(target)) throw new InputError(`${path}: the folder ${target} does not exist. Create it.`);
    throw fileError(target, error);
  }
  if (!isNew && statSync(path).isDirectory()) throw fileError(path, { code: 'EISDIR' });
}

/** Through a connection that cannot write, since one that can would fold the `-wal` into the file as it closed. */
function checkWal(path: string): void {
  if (!existsSync(path) || !mayHaveForeignWal(realpathSync(path))) return;
  const connection = new Connection(path, 'ro');
  const damage = damageIn(connection.handle);
  connection.close();
  if (damage === null) return;
  throw new InputError(
    `${path}: it is damaged, or ${path}-wal belongs to another database (${damage}). Nothing was changed. ` +
      `If a backup was copied over it, remove ${path}-wal and ${path}-shm. Otherwise use "cantonnier restore".`,
  );
}

function remedyFor({ message }: Error): string {
  if (/not a database/.test(message)) return 'Name the file that "cantonnier backend" writes.';
  if (/malformed/.test(message)) return 'It is damaged: put a sound backup in its place with "cantonnier restore".';
  return 'Check that this user may write in its folder, which SQLite needs even to read, and that the file is whole.';
}

export async function openSqlite(path: string, access: Access): Promise<Database> {
  checkPath(path, access);
  try {
    checkWal(path);
    const database = new SqliteDatabase(path, access);
    await database.all('SELECT count(*) FROM sqlite_master');
    return database;
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = `cannot be opened as a SQLite database (${messageOf(error)})`;
    throw new InputError(`${path}: ${cause}. ${remedyFor(error as Error)}`, { cause: error });
  }
}
