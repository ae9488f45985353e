// JSON can spell a NUL and half of a surrogate pair. PostgreSQL has neither, and one in a row fails a query of the
// whole table. So `body` has U+FFFD in their place, and the line as it came is kept beside it, in `as_received`.
import type { Reader } from './sql.ts';

/** Written for JavaScript and PostgreSQL alike. The first group is the escaped backslashes that come before. */
const UNQUERYABLE = String.raw`(?<!\\)((?:\\\\)*)\\u(?:0000|[dD][89a-fA-F][0-9a-fA-F]{2})`;
const STAND_IN = '\\ufffd';

const unqueryable = new RegExp(UNQUERYABLE, 'g');

/** The columns `body` and `as_received`. */
export function queryable(line: string): [body: string, asReceived: string | null] {
  const body = line.includes('\\u') ? line.replace(unqueryable, `$1${STAND_IN}`) : line;
  return [body, body === line ? null : line];
}

/** The same, for the rows of the first schema. SQLite can query those as they are. */
export const MAKE_POSTGRES_ROWS_QUERYABLE = `UPDATE records
  SET as_received = body, body = regexp_replace(body, $re$${UNQUERYABLE}$re$, $re$\\1\\${STAND_IN}$re$, 'g')
  WHERE strpos(body, $re$\\u$re$) > 0 AND body ~ $re$${UNQUERYABLE}$re$`;

/** A record's line as it came. */
export async function asReceived(reader: Reader, { id, body }: { id: number; body: string }): Promise<string> {
  if (!body.includes(STAND_IN)) return body;
  // A reader does not migrate, so the column may not be there to name.
  const [row] = await reader.all<{ as_received?: string | null }>('SELECT * FROM records WHERE id = $1', [id]);
  return row?.as_received ?? body;
}
