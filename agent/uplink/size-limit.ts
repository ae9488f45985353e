import { intersect, type Range, type Ranges } from '../messages/ranges.ts';

interface Trial {
  readonly range: Range;
  readonly bytes: number;
  /** Another message has been acknowledged since this one left. */
  isOvertaken: boolean;
}

// A single failure is more likely a white zone than a limit.
const STRIKES = 2;
const MAX_TRIALS = 32;

/**
 * Learns how large a message of records may be. A broker may say that one is too large, hang up on it, or take it and
 * drop it. The last two look like a bad link, so they must recur, and never count against a size that has got through.
 */
export class SizeLimit {
  bytes = Infinity;

  private provenBytes = 0;
  private strikes = 0;
  /** The messages that await their ack, and are larger than any that has had one. */
  private trials: Trial[] = [];

  /** These records are about to be sent, perhaps not for the first time. */
  sending(range: Range): void {
    const earlier = this.trials.filter((trial) => intersect([trial.range], [range]).length > 0);
    this.trials = this.trials.filter((trial) => !earlier.includes(trial));
    const dropped = earlier.filter(({ isOvertaken }) => isOvertaken).map(({ bytes }) => bytes);
    if (dropped.length > 0) this.failed(Math.min(...dropped));
  }

  /** A message of several records is about to leave. */
  trying(range: Range, bytes: number): void {
    if (bytes > this.provenBytes && this.trials.push({ range, bytes, isOvertaken: false }) > MAX_TRIALS)
      this.trials.shift();
  }

  acknowledged(records: Ranges): void {
    for (const trial of this.trials) {
      if (intersect([trial.range], records).length === 0) trial.isOvertaken = true;
      else if (trial.bytes > this.provenBytes) [this.provenBytes, this.strikes] = [trial.bytes, 0];
    }
    this.trials = this.trials.filter(({ bytes }) => bytes > this.provenBytes);
  }

  /** The broker said so. It may have said what it takes. */
  tooLarge(bytes: number, limitBytes: number | null): void {
    this.bytes = Math.min(bytes - 1, limitBytes ?? Math.floor(bytes / 2));
    this.provenBytes = Math.min(this.provenBytes, this.bytes);
    this.trials = [];
  }

  /** A message did not get through. False if its size cannot be why. */
  failed(bytes: number): boolean {
    if (bytes <= this.provenBytes) return false;
    if (++this.strikes >= STRIKES) {
      this.bytes = Math.min(this.bytes, Math.max(this.provenBytes, Math.floor(bytes / 2)));
      this.strikes = 0;
      this.trials = [];
    }
    return true;
  }

  /** All is delivered. The limit may have been a wrong guess, so the next backlog finds it anew. */
  forget(): void {
    this.bytes = Infinity;
    this.strikes = 0;
  }
}
