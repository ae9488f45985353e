import { backoffMs } from '../../hal/clock.ts';
import { undelivered, type Ledger } from '../store/ledger.ts';
import { intersect, subtract, type Range, type Ranges } from '../messages/ranges.ts';

const ACK_WAIT_MS = 30_000;
const LONGEST_RETRY_MS = 1_800_000;
const SILENT_AFTER_PROBES = 3;

/**
 * The wait for acks goes by rounds. A record that was sent before a round began, and has no ack at its end, is overdue.
 * One that was sent during the round gets the next one too, so that none is sent again before it has had its full time.
 */
interface Round {
  /** `idle`: no ack is awaited. `waiting`: some are. `probe-due`: the last round left records overdue. */
  readonly state: 'idle' | 'waiting' | 'probe-due';
  readonly endMs: number;
  /** The newest record that had been sent when it began. */
  readonly awaitedThrough: number;
}

const IDLE: Round = { state: 'idle', endMs: Infinity, awaitedThrough: 0 };

const waiting = (endMs: number, awaitedThrough: number): Round => ({ state: 'waiting', endMs, awaitedThrough });
const unacknowledged = (ledger: Ledger, through = Infinity): Ranges =>
  undelivered(ledger, [1, Math.min(through, ledger.sentThrough)]);

/**
 * Decides which records go again. Of those that are overdue, one batch goes as a probe, another each time, and the rest
 * only once the backend has shown that it is there. So a silent backend costs little data.
 */
export class Retries {
  private round = IDLE;
  private overdueThrough = 0;
  private probes = { last: [0, 0] as Range, sinceAck: 0, sinceProgress: 0 };
  /** Overdue records that may go without a probe, since the backend has answered one. */
  private released: Ranges = [];

  get backendIsSilent(): boolean {
    return this.probes.sinceAck >= SILENT_AFTER_PROBES;
  }

  get wakeMs(): number {
    return this.round.endMs;
  }

  /** The acks of an earlier connection may never come, so what it sent is overdue at once. */
  connected({ sentThrough }: Ledger, nowMs: number): void {
    this.round = waiting(nowMs, sentThrough);
    this.released = [];
  }

  /** The records from which to take a probe, if one is due: those after the last probe, and then from the start again. */
  toProbe(ledger: Ledger, nowMs: number): Ranges {
    if (nowMs >= this.round.endMs) this.endRound(ledger, nowMs);
    if (this.round.state !== 'probe-due') return [];
    const overdue = unacknowledged(ledger, this.overdueThrough);
    const untried = subtract(overdue, [[1, this.probes.last[1]]]);
    return untried.length > 0 ? untried : overdue;
  }

  toResend(ledger: Ledger): Ranges {
    return intersect(this.released, unacknowledged(ledger));
  }

  sent(range: Range, isProbe: boolean, nowMs: number): void {
    this.released = subtract(this.released, [range]);
    if (isProbe) {
      const { sinceAck, sinceProgress } = this.probes;
      this.round = waiting(nowMs + backoffMs(sinceProgress, ACK_WAIT_MS, LONGEST_RETRY_MS), this.round.awaitedThrough);
      this.probes = { last: range, sinceAck: sinceAck + 1, sinceProgress: sinceProgress + 1 };
    } else if (this.round.state === 'idle') {
      this.round = waiting(nowMs + ACK_WAIT_MS, range[1]);
    }
  }

  /** `ledger` is as it was before this ack, whose first record is `first`. */
  acknowledged(first: number, ledger: Ledger, nowMs: number): void {
    const { probes } = this;
    if (probes.sinceAck > 0) this.released = subtract(undelivered(ledger, [1, this.overdueThrough]), [probes.last]);
    probes.sinceAck = 0;
    // A backend that is working through old batches needs time, not copies. One that skips a batch keeps the backoff.
    const isOldest = first === undelivered(ledger)[0]?.[0];
    if (!isOldest) return;
    probes.sinceProgress = 0;
    this.round = waiting(nowMs + ACK_WAIT_MS, ledger.sentThrough);
  }

  private endRound(ledger: Ledger, nowMs: number): void {
    this.overdueThrough = this.round.awaitedThrough;
    if (unacknowledged(ledger).length === 0) {
      this.round = IDLE;
      this.probes.sinceProgress = 0;
      return;
    }
    const state = unacknowledged(ledger, this.overdueThrough).length > 0 ? 'probe-due' : 'waiting';
    this.round = { state, endMs: nowMs + ACK_WAIT_MS, awaitedThrough: ledger.sentThrough };
  }
}
