import { basename } from 'node:path';
import { recordSchema, type UnitRecord } from '../../agent/protocol/record.ts';
import { InputError } from '../../config/input-error.ts';
import { readTraceFile } from '../database/trace-file.ts';
import type { Evidence } from '../seals/evidence.ts';
import type { Excuses } from '../seals/excuses.ts';
import { readLines } from './lines.ts';

export interface RecordSources {
  readonly records?: readonly string[] | undefined;
  /** The backend's database: a file, or postgres://… */
  readonly db?: string | undefined;
  readonly skipBadLines?: boolean | undefined;
  /** A file of what `erase --trace` printed. */
  readonly erased?: string | undefined;
  /** Why some records are absent from the files. A database knows that for itself. */
  readonly excuses?: Partial<Excuses> | undefined;
  /** Where the files are only a part of a database: the streams of which they hold all that the seals need. */
  readonly checkedStreams?: ReadonlySet<string> | undefined;
}

export type ReadingWarning =
  | { readonly kind: 'cut-file'; readonly file: string; readonly line: number | null }
  | { readonly kind: 'bad-lines'; readonly count: number; readonly first: string };

const NOT_JSON = 'it is not valid JSON';

/** The record, or why the line is none. */
export function parseLine(text: string): UnitRecord | string {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    return NOT_JSON;
  }
  const { data, error } = recordSchema.safeParse(json);
  if (data) return data;
  if (typeof json !== 'object' || json === null || Array.isArray(json)) return 'it is not a JSON object';
  const faults = error.issues.slice(0, 3).map(({ path, message }) => {
    const field = String(path[0]);
    return field in json ? `${field}: ${message.replace(/^Invalid input: /, '')}` : `${field} is missing`;
  });
  return `it is not a record (${faults.join('; ')})`;
}

/** Gives every record of the sources, repeats included, and says what could not be read. `evidence` gets them as written. */
export async function readRecords(
  { records = [], db, skipBadLines = false, erased, excuses = {} }: RecordSources,
  use: (record: UnitRecord) => void,
  evidence?: Evidence,
): Promise<ReadingWarning[]> {
  const warnings: ReadingWarning[] = [];
  const take = (record: UnitRecord, line: string): void => {
    use(record);
    evidence?.add(record, line);
  };
  evidence?.excuse(excuses);
  if (erased !== undefined) evidence?.excuse({ erased: readTraceFile(erased).spans.map(({ span }) => span) });
  const bad = { count: 0, first: '' };
  const refuse = (source: string, place: string, cause: string): void => {
    if (!skipBadLines) {
      throw new InputError(
        `${source}, ${place}: ${cause}. Mend it, or add --skip-bad-lines to skip and count such lines.`,
      );
    }
    if (bad.count++ === 0) bad.first = `${basename(source)}, ${place}: ${cause}`;
  };

  for (const path of records) {
    const cut: { line: number | null } = { line: null };
    const { isCut } = await readLines(path, ({ text, number, isUnended }) => {
      const record = parseLine(text);
      if (typeof record !== 'string') take(record, text);
      else if (isUnended && record === NOT_JSON && /^[{\0]/.test(text)) cut.line = number;
      else refuse(path, `line ${number}`, record);
    });
    if (isCut || cut.line !== null) warnings.push({ kind: 'cut-file', file: basename(path), line: cut.line });
  }

  if (db !== undefined) {
    const { storedErasures, storedRecordLines } = await import('../database/stored-records.ts');
    let number = 0;
    // Of every operator: one stream numbers the records of all its modems, and a gap in it must be a real one.
    for await (const text of storedRecordLines(db)) {
      const record = parseLine(text);
      number++;
      if (typeof record === 'string') refuse('the database', `record ${number}`, record);
      else take(record, text);
    }
    // Read last, so that it includes an erasure made meanwhile.
    evidence?.excuse({ erased: await storedErasures(db) });
  }
  return bad.count > 0 ? [...warnings, { kind: 'bad-lines', ...bad }] : warnings;
}
