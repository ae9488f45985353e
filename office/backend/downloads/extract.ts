// The records from which one département's report or plan is made. The rest of the season is never read.
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { Span } from '../../../agent/messages/comparison.ts';
import { erasedSpans } from '../../database/absences.ts';
import { mentionsOf, vanishedBefore } from '../../database/mentions.ts';
import { LAST_SEQ, rowsOfSpan, streamsAfter } from '../../database/passage-queries.ts';
import { indexMark } from '../../database/passages.ts';
import type { Reader } from '../../database/sql.ts';
import type { RecordSources } from '../../survey/records.ts';
import { passagesInArea, type Area } from '../progress/area.ts';

/** Any stream that is not indexed yet may pass through it too. */
async function streamsThrough(reader: Reader, area: Area): Promise<Set<string>> {
  const { recordId } = await indexMark(reader);
  const indexed = (await passagesInArea(reader, area)).map(({ stream }) => stream);
  return new Set([...indexed, ...(await streamsAfter(reader, recordId))]);
}

/**
 * Whole streams, so that a trip out of the canton is not taken for unmeasured road, and the seals that close them. A
 * unit's word on a loss counts only if it is sealed, so the stream that holds it comes whole too.
 */
async function spansToCheck(reader: Reader, checked: ReadonlySet<string>): Promise<Span[]> {
  const whole = new Set(checked);
  const seals: Span[] = [];
  for (const of of whole) {
    for (const { stream, seq, kind } of await mentionsOf(reader, of)) {
      if (kind === 'seal') seals.push([stream, seq, seq]);
      else if (checked.has(of)) whole.add(stream);
    }
  }
  return [
    ...[...whole].map((stream): Span => [stream, 1, LAST_SEQ]),
    ...seals.filter(([stream]) => !whole.has(stream)),
  ];
}

async function* linesOf(reader: Reader, spans: readonly Span[]): AsyncGenerator<string> {
  for (const span of spans) {
    for await (const rows of rowsOfSpan(reader, span)) yield rows.map(({ body }) => `${body}\n`).join('');
  }
}

/** Writes them to `path`. */
export async function extractRecords(reader: Reader, area: Area, path: string): Promise<RecordSources> {
  const passing = await streamsThrough(reader, area);
  const checkedStreams = new Set(passing);
  // Nothing says any more where a stream that was removed whole had been.
  for (const stream of passing)
    for (const vanished of await vanishedBefore(reader, stream)) checkedStreams.add(vanished);
  await pipeline(linesOf(reader, await spansToCheck(reader, checkedStreams)), createWriteStream(path));
  // Read last, so that it includes an erasure made meanwhile.
  const erased = (await erasedSpans(reader)).map(({ span }) => span);
  return { records: [path], excuses: { erased }, checkedStreams };
}
