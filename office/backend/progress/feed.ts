import { rangesOf, subtract, union, type Range, type Ranges } from '../../../agent/messages/ranges.ts';
import type { UnitRecord } from '../../../agent/protocol/record.ts';
import { operatorKey } from '../../../config/operators.ts';
import { firstCallIn, LAST_SEQ, rowsOfSpan, seqsByStream, type StreamRow } from '../../database/passage-queries.ts';
import type { Passage } from '../../database/passages.ts';
import type { Reader } from '../../database/sql.ts';
import { storedRecord } from '../history/stored-record.ts';
import { isInArea, type Area } from './area.ts';

interface StreamRead {
  readonly stream: string;
  /** The spans of its passages through the area. The rest of the stream is its trips elsewhere. */
  inArea: Ranges;
  /** The records that have been given. */
  given: Ranges;
  /** As the records spell them. */
  readonly operators: Set<string>;
  /** Each trip for which a call of an operator has been found. */
  readonly proven: Set<string>;
}

/**
 * Gives a département the records that bear on its results, each once, and leaves the others unread.
 * Those are the records of its area, and of each trip elsewhere one call for each operator: that is all it takes
 * to tell the trip from unmeasured road. A trip with no such call is read whole, for the alarms that explain it.
 */
export class Feed {
  readonly #streams = new Map<string, StreamRead>();
  /** How many records it has given. */
  count = 0;

  constructor(
    private readonly reader: Reader,
    private readonly area: Area,
    private readonly take: (record: UnitRecord) => void,
  ) {}

  /** Reads what is new in these passages, which may lie anywhere. */
  async follow(passages: readonly Passage[]): Promise<void> {
    for (const [stream, seqs] of seqsByStream(passages.filter((passage) => isInArea(this.area, passage)))) {
      const read = this.#streams.get(stream) ?? {
        stream,
        inArea: [],
        given: [],
        operators: new Set<string>(),
        proven: new Set<string>(),
      };
      read.inArea = union(read.inArea, seqs);
      this.#streams.set(stream, read);
    }
    for (const stream of new Set(passages.map((passage) => passage.stream))) {
      const read = this.#streams.get(stream);
      if (!read) continue;
      await this.#giveAll(read, read.inArea);
      for (const trip of subtract([[1, LAST_SEQ]], read.inArea)) await this.#explain(read, trip);
    }
  }

  async #explain(read: StreamRead, trip: Range): Promise<void> {
    if (subtract([trip], read.given).length === 0) return;
    const [from, to] = trip;
    const isBetweenPassages = from > 1 && to < LAST_SEQ;
    for (const operator of new Set([...read.operators].map(operatorKey))) {
      const proof = `${from} ${to} ${operator}`;
      if (read.proven.has(proof)) continue;
      const call = await firstCallIn(this.reader, [read.stream, from, to], operator);
      if (!call && isBetweenPassages) return this.#giveAll(read, [trip]);
      if (!call) continue;
      if (subtract([[call.seq, call.seq]], read.given).length > 0) this.#give(read, [call]);
      read.proven.add(proof);
    }
  }

  async #giveAll(read: StreamRead, seqs: Ranges): Promise<void> {
    for (const range of subtract(seqs, read.given)) {
      for await (const rows of rowsOfSpan(this.reader, [read.stream, ...range])) this.#give(read, rows);
    }
  }

  #give(read: StreamRead, rows: readonly StreamRow[]): void {
    for (const record of rows.map((row) => storedRecord(read.stream, row))) {
      if (record.kind !== 'event') read.operators.add(record.operator);
      this.take(record);
    }
    read.given = union(read.given, rangesOf(rows.map(({ seq }) => seq)));
    this.count += rows.length;
  }
}
