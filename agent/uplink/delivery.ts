import { MAX_BATCH_RECORDS, type Ack } from '../messages/delivery.ts';
import { undelivered, type Ledger } from '../store/ledger.ts';
import { count, pieces, type Range, type Ranges } from '../messages/ranges.ts';
import type { Batch } from './batch.ts';
import { Retries } from './retries.ts';
import { SentStreams } from './sent-streams.ts';

export interface Sending {
  readonly why: 'fresh' | 'probe' | 'resend';
  readonly range: Range;
}

function firstOf(why: Sending['why'], ranges: Ranges): Sending | null {
  const range = pieces(ranges, MAX_BATCH_RECORDS).next().value;
  return range ? { why, range } : null;
}

/**
 * Decides what to send next. Every record goes once without waiting for acks, and `Retries` says which go again.
 * It does no I/O, and time and the ledger are passed in.
 */
export class Delivery {
  private readonly retries = new Retries();
  private readonly streams = new SentStreams();
  private flushThrough = 0;

  get backendIsSilent(): boolean {
    return this.retries.backendIsSilent;
  }

  /** When `next` may have something new without anything else happening. */
  get wakeMs(): number {
    return this.retries.wakeMs;
  }

  flush({ last }: Ledger): void {
    this.flushThrough = last;
  }

  connected(ledger: Ledger, nowMs: number): void {
    this.flush(ledger);
    this.retries.connected(ledger, nowMs);
  }

  next(ledger: Ledger, nowMs: number): Sending | null {
    return (
      firstOf('probe', this.retries.toProbe(ledger, nowMs)) ??
      firstOf('fresh', this.freshAndDue(ledger)) ??
      firstOf('resend', this.retries.toResend(ledger))
    );
  }

  /** Called before the batch is published, since its ack may overtake the broker's own. */
  sending({ why }: Sending, batch: Batch, nowMs: number): void {
    this.streams.add(batch);
    this.retries.sent(batch.range, why === 'probe', nowMs);
  }

  /** The records that an ack delivers. */
  acknowledge(ack: Ack, ledger: Ledger, nowMs: number): Ranges {
    const acked = this.streams.take(ack, ledger);
    if (acked[0]) this.retries.acknowledged(acked[0][0], ledger, nowMs);
    return acked;
  }

  /** Records that were never sent wait for the next flush, or until they fill a batch. */
  private freshAndDue(ledger: Ledger): Ranges {
    const fresh = undelivered(ledger, [ledger.sentThrough + 1, ledger.last]);
    const isFlushed = (fresh[0]?.[0] ?? Infinity) <= this.flushThrough;
    return isFlushed || count(fresh) >= MAX_BATCH_RECORDS ? fresh : [];
  }
}
