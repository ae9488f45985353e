import { recordSchema, type UnitRecord } from '../../../agent/protocol/record.ts';
import type { StreamRow } from '../../database/passage-queries.ts';

/** The ingest stores only what it can read, so a row that is no record has been damaged since. */
export function storedRecord(stream: string, { seq, body }: StreamRow): UnitRecord {
  try {
    return recordSchema.parse(JSON.parse(body));
  } catch (cause) {
    throw new Error(`record ${seq} of stream ${stream} is damaged in the database. Restore a backup`, { cause });
  }
}
