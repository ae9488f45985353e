import { deflateSync } from 'node:zlib';
import { DEFAULT_SETTINGS, type Settings } from '../../config/settings.ts';
import { OFFER } from '../messages/carried-status.ts';
import type { Ack } from '../messages/delivery.ts';

/** A carried status that is not acknowledged by then is sent again, in a message of its own. */
const ACK_WAIT_MS = 10_000;
/** The status that the broker retains is renewed at least so often. */
const MESSAGE_EVERY_MS = 30 * 60_000;

/** Whoever sets a period for the status gets a message at that period, and whoever asks for rare batches gets no more. */
function allowsCarrying({ compress, status_seconds: statusS, flush_seconds: flushS }: Settings): boolean {
  return compress && statusS === DEFAULT_SETTINGS.status_seconds && flushS <= statusS;
}

/**
 * Decides whether a status may go inside a batch, for a tenth of the bytes. It may only while the backend's acks ask for
 * that, and it counts as sent only once an ack says that it is stored. It does no I/O, and time is passed in.
 */
export class StatusCarrier {
  /** `declined` lasts until the next message, so that of two backends the one that reads no carried status prevails. */
  private backend: 'unheard' | 'wants' | 'declined' = 'unheard';
  /** The last status that left, either way. The next is packed against it. */
  private previousText: string | null = null;
  private messageMs = -Infinity;
  /** Null unless the last status went in a batch. */
  private last: { ackDueMs: number; isStored: boolean } | null = null;

  /** What a batch with no status is to carry. */
  offer(settings: Settings): Buffer | null {
    return allowsCarrying(settings) ? OFFER : null;
  }

  /** Null if this status needs a message of its own. Otherwise its ack is awaited, which may overtake the broker's own. */
  pack(text: string, settings: Settings, nowMs: number): Buffer | null {
    const isMessageDue = nowMs - this.messageMs >= MESSAGE_EVERY_MS;
    if (this.backend !== 'wants' || this.previousText === null || isMessageDue || !allowsCarrying(settings))
      return null;
    const packed = deflateSync(text, { dictionary: Buffer.from(this.previousText), level: 9 });
    this.previousText = text;
    this.last = { ackDueMs: Infinity, isStored: false };
    return packed;
  }

  /** The broker has taken the batch. */
  carried(nowMs: number): void {
    if (this.last) this.last.ackDueMs = nowMs + ACK_WAIT_MS;
  }

  /** A status has left in a message of its own. `text` is null if the broker refused it. */
  announced(text: string | null, nowMs: number): void {
    if (this.backend === 'declined' || this.hasMissed(nowMs)) this.backend = 'unheard';
    this.previousText = text;
    this.messageMs = nowMs;
    this.last = null;
  }

  /** For the acks of records only. */
  hear({ status }: Ack): void {
    if (status !== 'wanted' && status !== 'stored') this.backend = 'declined';
    else if (status === 'wanted' && this.backend === 'unheard') this.backend = 'wants';
    else if (status === 'stored' && this.last) this.last.isStored = true;
  }

  /** Whether the last status went in a batch, and a backend may lack it. */
  hasMissed(nowMs: number): boolean {
    const { last } = this;
    return last !== null && (this.backend === 'declined' || (!last.isStored && nowMs >= last.ackDueMs));
  }
}
