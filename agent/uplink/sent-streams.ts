import type { Ack } from '../messages/delivery.ts';
import { undelivered, type Ledger } from '../store/ledger.ts';
import { count, intersect, type Range, type Ranges } from '../messages/ranges.ts';
import type { Batch } from './batch.ts';

/** An ack names records by stream and seq, and the store by number. This turns the one into the other. */
export class SentStreams {
  private readonly streams = new Map<string, { offset: number; sent: Range }>();

  add({ stream, offset, range }: Batch): void {
    const [from, to] = this.streams.get(stream)?.sent ?? range;
    this.streams.set(stream, { offset, sent: [Math.min(from, range[0]), Math.max(to, range[1])] });
  }

  /** The records that an ack delivers. None that this run has not sent, whatever the ack claims. */
  take({ stream, from, to }: Ack, ledger: Ledger): Ranges {
    const known = this.streams.get(stream);
    if (!known) return [];
    const awaited = undelivered(ledger, known.sent);
    const acked = intersect(awaited, [[from + known.offset, to + known.offset]]);
    if (acked.length > 0 && count(acked) === count(awaited)) this.streams.delete(stream);
    return acked;
  }
}
