import type { Settings } from '../../config/settings.ts';
import type { Clock } from '../../hal/clock.ts';
import { ackSchema, type Ack } from '../messages/delivery.ts';
import { undelivered } from '../store/ledger.ts';
import { union } from '../messages/ranges.ts';
import type { Store } from '../store/store.ts';
import { encodeRecords, firstBatch } from './batch.ts';
import { Delivery } from './delivery.ts';

export interface OutboxParts {
  readonly unit: string;
  readonly confirm: 'backend' | 'broker';
  readonly clock: Clock;
  readonly store: Store;
  readonly settings: () => Settings;
}

export function parseJson(payload: Buffer): unknown {
  try {
    return JSON.parse(payload.toString());
  } catch {
    return undefined;
  }
}

/** The store's records on their way out. A fault of the store is the housekeeper's to report: here it means waiting. */
export class Outbox {
  readonly delivery = new Delivery();
  private flushedMs = -Infinity;

  constructor(private readonly parts: OutboxParts) {}

  /** When there may be something to send. */
  get wakeMs(): number {
    return Math.min(this.delivery.wakeMs, this.flushedMs + this.parts.settings().flush_seconds * 1000);
  }

  get awaitsAck(): boolean {
    return undelivered(this.parts.store.ledger).length > 0;
  }

  connected(): void {
    this.delivery.connected(this.parts.store.ledger, this.parts.clock.monotonicMs());
  }

  flush(): void {
    this.flushedMs = this.parts.clock.monotonicMs();
    this.delivery.flush(this.parts.store.ledger);
  }

  /** Sends one batch. False if none is due. */
  async sendNext(publish: (payload: Buffer) => Promise<void>): Promise<boolean> {
    const { unit, confirm, clock, store, settings } = this.parts;
    if (clock.monotonicMs() >= this.flushedMs + settings().flush_seconds * 1000) this.flush();
    const sending = this.delivery.next(store.ledger, clock.monotonicMs());
    const stored = sending && (await store.read(sending.range).catch(() => null));
    if (!sending || !stored) return false;
    const batch = firstBatch(stored);
    // They were all unreadable, and the ledger now says so.
    if (!batch) return true;

    const { sentThrough } = store.ledger;
    const [from, to] = batch.range;
    this.delivery.sending(sending, batch, clock.monotonicMs());
    await publish(encodeRecords(unit, batch.records, settings().compress));
    // A `resend` command may have moved the mark back meanwhile.
    if (sending.why === 'fresh' && store.ledger.sentThrough === sentThrough) this.note({ sentThrough: to });
    if (confirm === 'broker')
      this.acknowledge({ stream: batch.stream, from: from - batch.offset, to: to - batch.offset });
    return true;
  }

  /** False if it is no ack. */
  receiveAck(payload: Buffer): boolean {
    const { data: ack } = ackSchema.safeParse(parseJson(payload));
    if (ack) this.acknowledge(ack);
    return ack !== undefined;
  }

  private acknowledge(ack: Ack): void {
    const { store, clock } = this.parts;
    const acked = this.delivery.acknowledge(ack, store.ledger, clock.monotonicMs());
    if (acked.length > 0) this.note({ delivered: union(store.ledger.delivered, acked) });
  }

  private note(change: Parameters<Store['note']>[0]): void {
    // It holds in memory, and goes to the disk with the next note that does.
    this.parts.store.note(change).catch(() => undefined);
  }
}
