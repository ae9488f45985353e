import { backoffMs } from '../../hal/clock.ts';
import { intersect, subtract, union, type Range, type Ranges } from '../messages/ranges.ts';

const FIRST_REST_MS = 30_000;
const LONGEST_REST_MS = 1_800_000;

export interface StandingRefusal {
  readonly reason: string;
  readonly sinceMs: number;
}

/** The records that the broker will not take. They rest for ever longer, so that the others go past them. */
export class Refused {
  /** Until every record that was refused is delivered. */
  standing: StandingRefusal | null = null;
  resting: Ranges = [];
  restEndMs = Infinity;

  private records: Ranges = [];
  private rests = 0;

  add(range: Range, reason: string, nowMs: number): void {
    this.standing = { reason, sinceMs: this.standing?.sinceMs ?? nowMs };
    this.records = union(this.records, [range]);
    if (this.resting.length === 0) this.restEndMs = nowMs + backoffMs(this.rests++, FIRST_REST_MS, LONGEST_REST_MS);
    this.resting = union(this.resting, [range]);
  }

  /** True, once, when a rest has come to its end. */
  endsRest(nowMs: number): boolean {
    if (nowMs < this.restEndMs) return false;
    this.resting = [];
    this.restEndMs = Infinity;
    return true;
  }

  /** `waiting` is all that is still undelivered. */
  keepOnly(waiting: Ranges): void {
    this.resting = subtract(this.resting, subtract(this.records, waiting));
    this.records = intersect(this.records, waiting);
    if (this.records.length > 0) return;
    this.standing = null;
    this.rests = 0;
  }
}
