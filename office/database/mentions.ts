// An index of the records that speak of another stream than their own: a seal that closes it, or a unit's word that some
// of it is lost. With it, a stream's seals are checked without the rest of the season. It is filled with the passages.
import { eventRecordSchema } from '../../agent/protocol/record.ts';
import { statementIn } from '../seals/excuses.ts';
import type { Reader, Table, Transaction } from './sql.ts';

export interface Mention {
  /** The stream that is spoken of. */
  readonly of: string;
  readonly stream: string;
  readonly seq: number;
  readonly kind: 'seal' | 'statement';
}

const MENTIONS: Table = {
  name: 'mentions',
  columns: { of_stream: 'text', stream: 'text', seq: 'bigint', kind: 'text' },
  onConflict: '(of_stream, stream, seq) DO NOTHING',
};

const SELECT_MENTIONS = 'SELECT of_stream AS "of", stream, seq, kind FROM mentions';

/** `fields` are those of a stored record, which may be damaged. */
export function mentionsIn(fields: { kind?: unknown }): Mention[] {
  const event = fields.kind === 'event' ? eventRecordSchema.safeParse(fields).data : undefined;
  if (!event) return [];
  const { stream, seq } = event;
  const kind = event.event === 'seal' ? 'seal' : 'statement';
  const named = kind === 'seal' ? [event['of']] : (statementIn(event)?.spans.map(([of]) => of) ?? []);
  return [...new Set(named)].flatMap((of) =>
    typeof of === 'string' && of !== stream ? { of, stream, seq, kind } : [],
  );
}

export async function addMentions(transaction: Transaction, mentions: readonly Mention[]): Promise<void> {
  const cells = mentions.map(({ of, stream, seq, kind }) => [of, stream, seq, kind]);
  if (cells.length > 0) await transaction.insert(MENTIONS, cells);
}

export function mentionsOf(reader: Reader, stream: string): Promise<Mention[]> {
  return reader.all(`${SELECT_MENTIONS} WHERE of_stream = $1`, [stream]);
}

/** The streams that this one seals, and of which the database holds nothing. */
export async function vanishedBefore(reader: Reader, stream: string): Promise<string[]> {
  const rows = await reader.all<Mention>(
    `${SELECT_MENTIONS} WHERE stream = $1 AND kind = 'seal'
     AND NOT EXISTS (SELECT 1 FROM records WHERE records.stream = of_stream)`,
    [stream],
  );
  return rows.map(({ of }) => of);
}
