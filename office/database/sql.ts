/** A number is a whole one. */
export type Cell = string | number | null;
export type SqlValue = Cell | Uint8Array;

/** A table's columns with their PostgreSQL types, in the order of a row's values. */
export interface Table {
  readonly name: string;
  readonly columns: Readonly<Record<string, 'text' | 'bigint'>>;
  /** What follows ON CONFLICT. */
  readonly onConflict: string;
}

/** Statements are written once for both engines, with $1, $2, … for their parameters. */
export interface Reader {
  all<Row>(sql: string, params?: readonly SqlValue[]): Promise<Row[]>;
}

export interface Transaction extends Reader {
  /** Gives the number of rows changed. */
  run(sql: string, params?: readonly SqlValue[]): Promise<number>;
  /** Inserts many rows at once, in order, and gives the number changed. */
  insert(table: Table, rows: readonly (readonly Cell[])[]): Promise<number>;
}

export interface Database extends Reader {
  readonly engine: 'sqlite' | 'postgres';
  /** For messages: the path, or the URL without its password. */
  readonly name: string;
  /** What a statement found wrong with a SQLite file. It stands until the file is replaced, which takes a restart. */
  readonly damage: string | null;
  /** Tells this database from a copy of it, which has the same content. */
  place(): Promise<string>;
  /**
   * Resolves once the work is on disk. Writers take turns, across processes too: what a transaction has read stays
   * true until it commits, two backends cannot deadlock, and row ids grow in the order of the commits.
   */
  write<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

export type Access = 'read' | 'write';

// Always as many, with nulls for those left over, so that each statement is prepared once.
const SLOTS = Array.from({ length: 50 }, (_, slot) => slot);
const SLOT_LIST = SLOTS.map((slot) => `$${slot + 1}`).join();

/** The rows for any number of keys. `sql` ends with the name of the column that holds the key. */
export async function allForKeys<Row>(reader: Reader, sql: string, keys: readonly string[]): Promise<Row[]> {
  const distinct = [...new Set(keys)];
  const pages: Row[][] = [];
  for (let at = 0; at < distinct.length; at += SLOTS.length) {
    const params = SLOTS.map((slot) => distinct[at + slot] ?? null);
    pages.push(await reader.all<Row>(`${sql} IN (${SLOT_LIST})`, params));
  }
  return pages.flat();
}

/** PostgreSQL refuses NUL in text and SQLite cuts the text there. JSON escapes it, so a stored record never has one. */
export function storable<Value extends SqlValue>(value: Value): Value | string {
  return typeof value === 'string' && value.includes('\0') ? value.replaceAll('\0', '\ufffd') : value;
}

/**
 * Whether an error may come of the values written: a constraint, a limit or a trigger, as SQLite names them and
 * PostgreSQL numbers them. Any other is the database's own, such as a full disk, a damaged page or a missing table, even
 * if a small write still passes. So is a duplicate key (23505), since every insert says what to do with a repeat.
 */
export function mayBlameValues(error: unknown): boolean {
  const { code = '' } = error as NodeJS.ErrnoException;
  const isFromDatabase = /^(SQLITE_\w+|[\dA-Z]{5})$/.test(code);
  return !isFromDatabase || /^(SQLITE_(CONSTRAINT|TOOBIG|MISMATCH)|22|23(?!505)|54|P0)/.test(code);
}
