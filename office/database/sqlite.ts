import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import Libsql from 'libsql';
import { fileError, InputError } from '../../config/input-error.ts';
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
    // The library ignores its own `readonly` option, and takes some names for a remote server: a file URL avoids both.
    this.handle = new Libsql(`${pathToFileURL(path).href}?mode=${mode}`);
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
  /** Reads have a connection of their own, so that they see nothing that is not committed. */
  readonly #reader: Connection;
  #writer: Connection | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(
    readonly name: string,
    access: Access,
  ) {
    this.#reader = new Connection(name, access === 'write' ? 'rwc' : 'ro');
  }

  all<Row>(sql: string, params?: readonly SqlValue[]): Promise<Row[]> {
    return this.#reader.all(sql, params);
  }

  write<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result> {
    const result = this.#turn.then(async () => {
      const writer = (this.#writer ??= this.#openWriter());
      writer.handle.exec('BEGIN IMMEDIATE');
      try {
        const value = await work(writer);
        writer.handle.exec('COMMIT');
        return value;
      } catch (error) {
        // After a full disk or an I/O error, SQLite has rolled back by itself.
        if (writer.handle.inTransaction) writer.handle.exec('ROLLBACK');
        throw error;
      }
    });
    this.#turn = result.catch(() => undefined);
    return result;
  }

  async close(): Promise<void> {
    await this.#turn;
    this.#reader.close();
    // The library only closes the file once its statements are collected. This leaves it whole, ready to be copied.
    this.#writer?.handle.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    this.#writer?.close();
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

export async function openSqlite(path: string, access: Access): Promise<Database> {
  checkPath(path, access);
  try {
    const database = new SqliteDatabase(path, access);
    await database.all('SELECT count(*) FROM sqlite_master');
    return database;
  } catch (error) {
    const { message } = error as Error;
    const remedy = /not a database/.test(message)
      ? 'Name the file that "cantonnier backend" writes.'
      : 'Check that this user may write in its folder, which SQLite needs even to read, and that the file is whole.';
    throw new InputError(`${path}: cannot be opened as a SQLite database (${message}). ${remedy}`, { cause: error });
  }
}
