import type { Attempt, Point } from './attempt.ts';
import { pairs } from './lists.ts';
import type { CallRecord } from './record.ts';
import { HOLD_MS, RING_DEADLINE_MS } from './rules.ts';

/** Records `from` to `to` of a stream, both included, are missing. */
export interface Gap {
  readonly stream: string;
  readonly from: number;
  readonly to: number;
}

function leastBusyMs(record: CallRecord): number {
  if (record.reason === 'timeout') return RING_DEADLINE_MS;
  return (record.setupMs ?? 0) + (record.reason === 'held' ? HOLD_MS : 0);
}

export function toAttempt(record: CallRecord, { x, y }: Point): Attempt {
  const { stream, seq, kind, imei, speedKmh, odometerM, outcome, reason, rat, levelDbm, accessMinDbm } = record;
  return {
    stream,
    kind,
    imei,
    outcome,
    reason,
    rang: record.kind === 'calibration' ? record.rang : outcome === 'success',
    rat,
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

type Labels = Pick<Attempt, 'stream' | 'kind' | 'imei' | 'outcome' | 'reason' | 'rang' | 'rat' | 'cell'>;

const COLUMNS = 10;
const ROWS_A_BLOCK = 4096;
const NO_ROW = -1;

/**
 * Attempts, each counted once by its stream and seq whatever the order in which they come.
 * They are held as rows of numbers, since a year's campaign as objects would outweigh the rest of a report.
 */
export class AttemptSet {
  private readonly blocks: Float64Array[] = [];
  private readonly labels: Labels[] = [];
  private readonly labelIndex = new Map<string, number>();
  private readonly rowsByStream = new Map<string, Map<number, number>>();
  private readonly contested = new Set<number>();
  size = 0;

  /** Notes a record that is no attempt of this survey, so that it leaves no gap. */
  skip({ stream, seq }: { stream: string; seq: number }): void {
    const rows = this.rowsOf(stream);
    if (!rows.has(seq)) rows.set(seq, NO_ROW);
  }

  add(attempt: Attempt): void {
    const rows = this.rowsOf(attempt.stream);
    const row = rows.get(attempt.seq) ?? NO_ROW;
    if (row === NO_ROW) {
      rows.set(attempt.seq, this.size);
      this.write(this.size++, attempt);
      return;
    }
    // Two versions of one record: which is kept is arbitrary, but must not depend on which came first.
    const [kept, other] = [this.at(row), attempt].map((version) => JSON.stringify(Object.entries(version).sort()));
    if (kept === other) return;
    this.contested.add(row);
    if (String(other) < String(kept)) this.write(row, attempt);
  }

  /** Whether this row came in versions that differ. */
  isContested(row: number): boolean {
    return this.contested.has(row);
  }

  at(row: number): Attempt {
    const cells = this.cellsOf(row);
    const cell = (column: number): number => cells[column] ?? NaN;
    const orNull = (column: number): number | null => (Number.isNaN(cell(column)) ? null : cell(column));
    const { stream, kind, imei, outcome, reason, rang, rat, cell: cellId } = this.labels[cell(0)] as Labels;
    return {
      stream,
      kind,
      imei,
      outcome,
      reason,
      rang,
      rat,
      cell: cellId,
      seq: cell(1),
      timeMs: cell(2),
      x: cell(3),
      y: cell(4),
      speedKmh: cell(5),
      odometerM: orNull(6),
      busyMs: cell(7),
      levelDbm: orNull(8),
      accessMinDbm: orNull(9),
    };
  }

  /** The holes in each stream's count, which starts at 1. */
  gaps(): Gap[] {
    return [...this.rowsByStream.keys()].sort().flatMap((stream) =>
      pairs([0, ...Float64Array.from(this.rowsOf(stream).keys()).sort()])
        .filter(([before, after]) => after > before + 1)
        .map(([before, after]) => ({ stream, from: before + 1, to: after - 1 })),
    );
  }

  private rowsOf(stream: string): Map<number, number> {
    let rows = this.rowsByStream.get(stream);
    if (!rows) this.rowsByStream.set(stream, (rows = new Map<number, number>()));
    return rows;
  }

  private cellsOf(row: number): Float64Array {
    const block = (this.blocks[Math.floor(row / ROWS_A_BLOCK)] ??= new Float64Array(ROWS_A_BLOCK * COLUMNS));
    const start = (row % ROWS_A_BLOCK) * COLUMNS;
    return block.subarray(start, start + COLUMNS);
  }

  private write(row: number, attempt: Attempt): void {
    const { stream, kind, imei, outcome, reason, rang, rat, cell } = attempt;
    const key = JSON.stringify([stream, kind, imei, outcome, reason, rang, rat, cell]);
    let label = this.labelIndex.get(key);
    if (label === undefined) {
      label = this.labels.push({ stream, kind, imei, outcome, reason, rang, rat, cell }) - 1;
      this.labelIndex.set(key, label);
    }
    const { seq, timeMs, x, y, speedKmh, odometerM, busyMs, levelDbm, accessMinDbm } = attempt;
    const numbers = [label, seq, timeMs, x, y, speedKmh, odometerM, busyMs, levelDbm, accessMinDbm];
    this.cellsOf(row).set(numbers.map((value) => value ?? NaN));
  }
}
