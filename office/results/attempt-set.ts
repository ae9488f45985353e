import type { CallRecord } from '../../agent/protocol/record.ts';
import { HOLD_MS, RING_DEADLINE_MS } from '../../agent/protocol/rules.ts';
import type { Point } from '../point.ts';
import type { Attempt } from './attempt.ts';
import { SeqIndex, type Gap } from './seq-index.ts';

function leastBusyMs(record: CallRecord): number {
  if (record.reason === 'timeout') return RING_DEADLINE_MS;
  return (record.setupMs ?? 0) + (record.reason === 'held' ? HOLD_MS : 0);
}

/** `ownPlmn` is the audited operator's network code. Another network's refusal is usual where that one has no service. */
export function toAttempt(record: CallRecord, { x, y }: Point, ownPlmn?: string): Attempt {
  const { stream, seq, kind, imei, speedKmh, odometerM, outcome, reason, rat, levelDbm, accessMinDbm } = record;
  return {
    stream,
    kind,
    imei,
    outcome,
    reason,
    rang: record.kind === 'calibration' ? record.rang : outcome === 'success',
    rat,
    wasRefused: record.refusedBy === null || (ownPlmn !== undefined && record.refusedBy === ownPlmn),
    cell: record.cell ?? null,
    seq,
    timeMs: Date.parse(record.time),
    x,
    y,
    speedKmh,
    odometerM,
    busyMs: record.releaseMs ?? leastBusyMs(record),
    levelDbm,
    accessMinDbm,
  };
}

/** Gives equal values one number. */
class Dictionary<Value> {
  private readonly values: Value[] = [];
  private readonly numbers = new Map<string, number>();

  numberOf(value: Value): number {
    const key = JSON.stringify(value);
    if (!this.numbers.has(key)) this.numbers.set(key, this.values.push(value) - 1);
    return this.numbers.get(key) ?? NaN;
  }

  at(number: number): Value {
    return this.values[number] as Value;
  }
}

type Labels = [string, Attempt['kind'], string, Attempt['outcome'], string, boolean, Attempt['rat'], boolean];

const COLUMNS = 11;
const ROWS_A_BLOCK = 4096;
/** In the index, where a row is held as its number plus one. */
const SKIPPED = -1;

/**
 * Attempts, each counted once by its stream and seq whatever the order in which they come.
 * They are held as rows of numbers, since a year's campaign as objects would outweigh the rest of a report.
 */
export class AttemptSet {
  private readonly blocks: Float64Array[] = [];
  private readonly labels = new Dictionary<Labels>();
  private readonly cells = new Dictionary<string | null>();
  private readonly index = new SeqIndex();
  private readonly contested = new Set<number>();
  size = 0;

  /** Notes a record that is no attempt of this survey, so that it leaves no gap. */
  skip({ stream, seq }: { stream: string; seq: number }): void {
    if (this.index.get(stream, seq) === undefined) this.index.set(stream, seq, SKIPPED);
  }

  add(attempt: Attempt): void {
    const row = (this.index.get(attempt.stream, attempt.seq) ?? SKIPPED) - 1;
    if (row < 0) {
      this.write(this.size++, attempt);
      this.index.set(attempt.stream, attempt.seq, this.size);
      return;
    }
    // Two versions of one record: which is kept is arbitrary, but must not depend on which came first.
    const [kept = '', other = ''] = [this.at(row), attempt].map((version) =>
      JSON.stringify(Object.entries(version).sort()),
    );
    if (kept !== other) this.contested.add(row);
    if (other < kept) this.write(row, attempt);
  }

  /** Whether this row came in versions that differ. */
  isContested(row: number): boolean {
    return this.contested.has(row);
  }

  at(row: number): Attempt {
    const numbers = this.numbersOf(row);
    const number = (column: number): number => numbers[column] ?? NaN;
    const orNull = (column: number): number | null => (Number.isNaN(number(column)) ? null : number(column));
    const [stream, kind, imei, outcome, reason, rang, rat, wasRefused] = this.labels.at(number(0));
    return {
      stream,
      kind,
      imei,
      outcome,
      reason,
      rang,
      rat,
      wasRefused,
      cell: this.cells.at(number(1)),
      seq: number(2),
      timeMs: number(3),
      x: number(4),
      y: number(5),
      speedKmh: number(6),
      odometerM: orNull(7),
      busyMs: number(8),
      levelDbm: orNull(9),
      accessMinDbm: orNull(10),
    };
  }

  gaps(): Gap[] {
    return this.index.gaps();
  }

  private numbersOf(row: number): Float64Array {
    const block = (this.blocks[Math.floor(row / ROWS_A_BLOCK)] ??= new Float64Array(ROWS_A_BLOCK * COLUMNS));
    const start = (row % ROWS_A_BLOCK) * COLUMNS;
    return block.subarray(start, start + COLUMNS);
  }

  private write(row: number, attempt: Attempt): void {
    const { stream, kind, imei, outcome, reason, rang, rat, wasRefused = false } = attempt;
    const { seq, timeMs, x, y, speedKmh, odometerM, busyMs, levelDbm, accessMinDbm } = attempt;
    const labels = this.labels.numberOf([stream, kind, imei, outcome, reason, rang, rat, wasRefused]);
    const cell = this.cells.numberOf(attempt.cell);
    const numbers = [labels, cell, seq, timeMs, x, y, speedKmh, odometerM, busyMs, levelDbm, accessMinDbm];
    this.numbersOf(row).set(numbers.map((value) => value ?? NaN));
  }
}
