import type { Settings } from '../../config/settings.ts';
import type { Clock } from '../../hal/clock.ts';
import { messageOf } from '../../hal/errors.ts';
import { carrying } from '../messages/carried-status.ts';
import type { Ack } from '../messages/delivery.ts';
import { union } from '../messages/ranges.ts';
import { undelivered, type Ledger, type Note } from '../store/ledger.ts';
import type { Store } from '../store/store.ts';
import { encodeRecords, firstBatch, firstParcel, type Batch, type Parcel } from './batch.ts';
import { Delivery } from './delivery.ts';
import { Refused } from './refused.ts';
import { SizeLimit } from './size-limit.ts';
import { HANG_UPS_A_REFUSAL, Refusal, TooLarge } from './transport.ts';

export interface OutboxParts {
  readonly unit: string;
  readonly confirm: 'backend' | 'broker';
  readonly clock: Clock;
  readonly store: Store;
  readonly settings: () => Settings;
}

/** What is left of the batch that is going out, which takes several messages where the broker has a limit. */
interface Outgoing {
  readonly batch: Batch;
  /** For records that were never sent, where `sentThrough` stood before them. Null for those that go again. */
  readonly mark: number | null;
}

/** The store's records on their way out. A fault of the store is the housekeeper's to report: here it means waiting. */
export class Outbox {
  readonly delivery = new Delivery();
  readonly refused = new Refused();

  private readonly limit = new SizeLimit();
  private outgoing: Outgoing | null = null;
  private flushedMs = -Infinity;
  private hangUps = 0;

  constructor(private readonly parts: OutboxParts) {}

  /** When there may be something to send. */
  get wakeMs(): number {
    const flushMs = this.flushedMs + this.parts.settings().flush_seconds * 1000;
    return Math.min(this.delivery.wakeMs, this.refused.restEndMs, flushMs);
  }

  get awaitsAck(): boolean {
    return undelivered(this.ledger).length > 0;
  }

  connected(): void {
    this.outgoing = null;
    this.delivery.connected(this.ledger, this.parts.clock.monotonicMs());
  }

  flush(): void {
    this.flushedMs = this.parts.clock.monotonicMs();
    this.delivery.flush(this.ledger);
  }

  /** Sends one message, whose gzip header holds `carried`. False if none is due. */
  async sendNext(publish: (payload: Buffer) => Promise<void>, carried: Buffer | null): Promise<boolean> {
    const { unit, confirm, store, settings } = this.parts;
    const outgoing = (this.outgoing ??= await this.nextBatch());
    if (!outgoing) return false;
    const { rest, ...parcel } = firstParcel(outgoing.batch, this.limit.bytes, (records) => {
      const { compress } = settings();
      const payload = encodeRecords(unit, records, compress);
      return compress && carried ? carrying(payload, carried) : payload;
    });
    const { stream, offset, range } = parcel.batch;
    const fate = await this.send(parcel, publish);
    if (fate === 'too-large') return true;

    // A `resend` command or a comparison may have moved the mark back meanwhile.
    const movesMark = store.ledger.sentThrough === outgoing.mark;
    if (movesMark) this.note({ sentThrough: range[1] });
    this.outgoing = rest && { batch: rest, mark: movesMark ? range[1] : null };
    if (fate === 'taken' && confirm === 'broker')
      this.acknowledge({ stream, from: range[0] - offset, to: range[1] - offset });
    return true;
  }

  acknowledge(ack: Ack): void {
    const { store, clock } = this.parts;
    const acked = this.delivery.acknowledge(ack, this.ledger, clock.monotonicMs());
    const lastAcked = acked.at(-1)?.[1];
    if (lastAcked === undefined) return;
    this.note({ delivered: union(store.ledger.delivered, acked), lastAcked });
    const waiting = undelivered(store.ledger);
    this.limit.acknowledged(acked);
    this.refused.keepOnly(waiting);
    if (waiting.length === 0) this.limit.forget();
  }

  /** As delivery is to see it: the records that are resting do not wait. */
  private get ledger(): Ledger {
    const { ledger } = this.parts.store;
    return { ...ledger, delivered: union(ledger.delivered, this.refused.resting) };
  }

  private async nextBatch(): Promise<Outgoing | null> {
    const { clock, store, settings } = this.parts;
    if (clock.monotonicMs() >= this.flushedMs + settings().flush_seconds * 1000) this.flush();
    if (this.refused.endsRest(clock.monotonicMs())) this.connected();
    for (;;) {
      const { ledger } = this;
      const sending = this.delivery.next(ledger, clock.monotonicMs());
      const stored = sending && (await store.read(sending.range).catch(() => null));
      if (!sending || !stored) return null;
      const batch = firstBatch(stored);
      // They were all unreadable, and the ledger now says so.
      if (!batch) continue;
      this.delivery.sending(sending, batch, clock.monotonicMs());
      this.limit.sending(batch.range);
      return { batch, mark: sending.why === 'fresh' ? ledger.sentThrough : null };
    }
  }

  /** Rejects if the connection is lost. */
  private async send(
    { batch: { range, records }, payload }: Parcel,
    publish: (payload: Buffer) => Promise<void>,
  ): Promise<'taken' | 'too-large' | 'refused'> {
    const refuse = (reason: string): void => this.refused.add(range, reason, this.parts.clock.monotonicMs());
    const canSplit = records.length > 1;
    if (canSplit) this.limit.trying(range, payload.length);
    try {
      await publish(payload);
      this.hangUps = 0;
      return 'taken';
    } catch (error) {
      if (error instanceof TooLarge && canSplit) {
        this.limit.tooLarge(payload.length, error.limitBytes);
        return 'too-large';
      }
      if (error instanceof Refusal) {
        refuse(error.message);
        return 'refused';
      }
      const mayBeSize = canSplit && this.limit.failed(payload.length);
      if (!mayBeSize && ++this.hangUps >= HANG_UPS_A_REFUSAL)
        refuse(`the link is lost each time that some records are sent (${messageOf(error)}). Check the broker's log`);
      throw error;
    }
  }

  private note(change: Note): void {
    // It holds in memory, and goes to the disk with the next note that does.
    this.parts.store.note(change).catch(() => undefined);
  }
}
