import { backoffMs } from '../../hal/clock.ts';
import { MAX_BATCH_RECORDS, type Ack } from '../messages/delivery.ts';
import { undelivered, type Ledger } from '../store/ledger.ts';
import { count, intersect, pieces, subtract, type Range, type Ranges } from '../store/ranges.ts';
import type { Batch } from './batch.ts';

const ACK_WAIT_MS = 30_000;
const LONGEST_RETRY_MS = 1_800_000;
const SILENT_AFTER_PROBES = 3;

export interface Sending {
  readonly why: 'fresh' | 'probe' | 'resend';
  readonly range: Range;
}

const firstPiece = (ranges: Ranges): Range | undefined => pieces(ranges, MAX_BATCH_RECORDS).next().value;

/**
 * Decides what to send next. Every record goes once without waiting for acks. Of those that stay unacknowledged, one
 * batch goes again as a probe, another each time, and the rest only once the backend has shown that it is there.
 * It does no I/O, and time and the ledger are passed in.
 */
export class Delivery {
  private flushThrough = 0;
  /** Records up to here will have waited a whole round at the next check, and those up to `probedThrough` already have. */
  private overdueThrough = 0;
  private probedThrough = 0;
  private checkMs = Infinity;
  private probeDue = false;
  private lastProbe: Range = [0, 0];
  private isProbing = false;
  private probes = 0;
  private probesSinceAck = 0;
  private resending: Ranges = [];
  private readonly streams = new Map<string, { offset: number; sent: Range }>();

  get backendIsSilent(): boolean {
    return this.probesSinceAck >= SILENT_AFTER_PROBES;
  }

  /** When `next` may have something new without anything else happening. */
  get wakeMs(): number {
    return this.checkMs;
  }

  flush({ last }: Ledger): void {
    this.flushThrough = last;
  }

  connected(ledger: Ledger, nowMs: number): void {
    this.flush(ledger);
    this.overdueThrough = ledger.sentThrough;
    this.checkMs = nowMs;
    this.resending = [];
  }

  next(ledger: Ledger, nowMs: number): Sending | null {
    if (nowMs >= this.checkMs) this.check(ledger, nowMs);
    const fresh = undelivered(ledger, [ledger.sentThrough + 1, ledger.last]);
    const unacknowledged = undelivered(ledger, [1, ledger.sentThrough]);

    const overdue = intersect(unacknowledged, [[1, this.probedThrough]]);
    const probe = this.probeDue && (firstPiece(subtract(overdue, [[1, this.lastProbe[1]]])) ?? firstPiece(overdue));
    if (probe) return { why: 'probe', range: probe };
    const range = firstPiece(fresh);
    if (range && (range[0] <= this.flushThrough || count(fresh) >= MAX_BATCH_RECORDS)) return { why: 'fresh', range };
    const again = firstPiece(intersect(this.resending, unacknowledged));
    return again ? { why: 'resend', range: again } : null;
  }

  /** Called before the batch is published, since its ack may overtake the broker's own. */
  sending({ why }: Sending, { stream, offset, range }: Batch, nowMs: number): void {
    const [from, to] = this.streams.get(stream)?.sent ?? range;
    this.streams.set(stream, { offset, sent: [Math.min(from, range[0]), Math.max(to, range[1])] });
    this.resending = subtract(this.resending, [range]);
    if (why === 'probe') {
      this.probeDue = false;
      this.isProbing = true;
      this.lastProbe = range;
      this.probesSinceAck++;
      this.checkMs = nowMs + backoffMs(this.probes++, ACK_WAIT_MS, LONGEST_RETRY_MS);
    } else if (this.checkMs === Infinity) {
      this.checkMs = nowMs + ACK_WAIT_MS;
      this.overdueThrough = range[1];
    }
  }

  /** The records that an ack delivers. None that this run has not sent, whatever the ack claims. */
  acknowledge({ stream, from, to }: Ack, ledger: Ledger, nowMs: number): Ranges {
    const known = this.streams.get(stream);
    if (!known) return [];
    const acked = intersect(undelivered(ledger, known.sent), [[from + known.offset, to + known.offset]]);
    const [first] = acked;
    if (!first) return [];
    if (count(undelivered(ledger, known.sent)) === count(acked)) this.streams.delete(stream);

    this.probesSinceAck = 0;
    if (this.isProbing) this.resending = subtract(undelivered(ledger, [1, this.probedThrough]), [this.lastProbe]);
    this.isProbing = false;
    // A backend that is working through old batches needs time, not copies. One that skips a batch keeps the backoff.
    if (first[0] === undelivered(ledger)[0]?.[0]) {
      this.probes = 0;
      this.probeDue = false;
      this.overdueThrough = ledger.sentThrough;
      this.checkMs = nowMs + ACK_WAIT_MS;
    }
    return acked;
  }

  private check(ledger: Ledger, nowMs: number): void {
    this.probeDue = undelivered(ledger, [1, Math.min(this.overdueThrough, ledger.sentThrough)]).length > 0;
    this.probedThrough = this.overdueThrough;
    this.overdueThrough = ledger.sentThrough;
    const isWaiting = undelivered(ledger, [1, ledger.sentThrough]).length > 0;
    this.checkMs = isWaiting ? nowMs + ACK_WAIT_MS : Infinity;
    if (!isWaiting) this.probes = 0;
  }
}
