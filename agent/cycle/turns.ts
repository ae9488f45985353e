import type { ModemConfig } from '../../config/unit.ts';
import { sleep } from '../../hal/clock.ts';
import type { Fix } from '../../hal/gps/tracker.ts';
import { counting } from '../day.ts';
import type { Journal } from '../journal.ts';
import { without, type Dialling, type StopCount } from '../memory.ts';
import type { CallKind } from '../protocol/call.ts';
import { localDay } from '../protocol/hours.ts';
import { NO_LEVEL } from '../protocol/level.ts';
import { OUTCOME_OF_REASON, type CalibrationRecord, type Reason } from '../protocol/record.ts';
import { DIAL_TO_DIAL_MS, earliestDialMs, MAX_FIX_AGE_MS } from '../protocol/rules.ts';
import { hasLeft, isStationary } from '../protocol/stop.ts';
import type { CycleContext } from './context.ts';
import { whatIsDue, type Activity, type Due } from './gate.ts';

/** An attempt whose intent is on the disk. Each ends in exactly one record. */
export interface Turn {
  readonly id: string;
  readonly dialling: Dialling;
  readonly dialMs: number;
}

/** What a record says beyond its dialling. */
export type Findings = { readonly reason: Reason } & Partial<
  Omit<CalibrationRecord, keyof Dialling | 'v' | 'unit' | 'stream' | 'seq' | 'outcome' | 'reason' | 'rang'>
>;

export type Finished = Dialling & Findings & Pick<CalibrationRecord, 'outcome' | 'setupMs' | 'rat' | 'levelDbm'>;

// Covers the slew of GPS time and the jitter of a serial port, so that no clock shows a call as early.
const PACE_MARGIN_MS = 25;
// Two runs of the agent may each be off GPS time by the delay of a report.
const RESTART_MARGIN_MS = 1_000;

const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals));

export function finish(
  journal: Journal,
  id: string,
  dialling: Dialling,
  findings: Findings,
): [Finished, Promise<boolean>] {
  const { reason, setupMs = null, ...rest } = findings;
  const { fixAgeMs, ...head } = dialling;
  const rang = dialling.kind === 'calibration' ? { rang: setupMs !== null } : {};
  const record = {
    ...head,
    outcome: OUTCOME_OF_REASON[reason],
    reason,
    ...rang,
    setupMs,
    ...NO_LEVEL,
    ...rest,
    fixAgeMs,
  };
  const stored = journal.record(record, ({ intents, today }) => ({
    intents: without(intents, id),
    today: counting(today, record),
  }));
  return [record, stored];
}

/** Each intent that a power cut left behind becomes a record of the new stream, whose odometer knows nothing of it. */
export async function finishInterrupted(journal: Journal): Promise<void> {
  for (const [id, dialling] of Object.entries(journal.memory.intents)) {
    if (dialling) await finish(journal, id, { ...dialling, odometerM: null }, { reason: 'interrupted' })[1];
  }
}

/** One modem's turns: when the next may be taken, and their way from intent to record. */
export class Turns {
  private lastDialMs = -Infinity;
  private lastReleaseMs = -Infinity;
  private takenMs = -Infinity;
  private count = 0;

  constructor(
    private readonly context: CycleContext,
    private readonly config: ModemConfig,
    private readonly onFinished: (record: Finished) => void,
  ) {}

  /** The earliest moment of the next dial, on the monotonic clock. */
  get nextMs(): number {
    const { clock, gps, journal } = this.context;
    const stored = this.lastDialMs === -Infinity ? journal.memory.turns[this.config.name] : undefined;
    const utcMs = gps.utcMs();
    if (stored && utcMs !== null) {
      const nowMs = clock.monotonicMs();
      // If the stored time lies ahead, the GPS has stepped back. That dial was before this start in any case.
      this.lastDialMs = nowMs - Math.max(0, utcMs - stored.dialUtcMs - RESTART_MARGIN_MS);
    }
    return earliestDialMs(this.lastDialMs, this.lastReleaseMs) + PACE_MARGIN_MS;
  }

  dialled(atMs: number): void {
    this.lastDialMs = atMs;
  }

  released(): void {
    this.lastReleaseMs = this.context.clock.monotonicMs();
  }

  /** What would be due at the next moment that the pace allows. */
  due(alreadyCounted = 0): Due | Activity {
    const { clock, gps, timezone } = this.context;
    const { hours, calibration_enabled: calibrates, calibration_max_per_stop: perStop } = this.context.settings();
    const atMs = Math.max(clock.monotonicMs(), this.nextMs);
    const gpsState = gps.read(MAX_FIX_AGE_MS);
    return whatIsDue({
      hold: this.context.hold(),
      utcMs: gps.utcMs(atMs),
      gps: gpsState,
      windows: hours,
      timezone,
      stationary: gpsState.state === 'fix' && isStationary(this.context.motion(), gpsState.fix, atMs),
      calibrationsLeft:
        calibrates && this.config.answerNumber
          ? (fix, utcMs) => perStop + alreadyCounted - this.stopAt(fix, utcMs).calls
          : null,
    });
  }

  /** Stores the intent, then waits for the very moment. Null if the call is no longer due by then. */
  async take(kind: CallKind, imei: string): Promise<Turn | null> {
    const { clock, journal } = this.context;
    const { name } = this.config;
    const planned = this.due();
    if (!('kind' in planned) || planned.kind !== kind) return null;

    const id = `${name}/${journal.stream}/${++this.count}`;
    const before = journal.memory.turns[name];
    const stop = kind === 'calibration' ? this.stopAt(planned.fix, planned.utcMs) : null;
    const turn = { dialUtcMs: planned.utcMs, stop: stop && { ...stop, calls: stop.calls + 1 } };
    const dialMs = this.nextMs;
    const intent = this.describe(planned, imei);
    // From here on the pace goes by this run's own dials, not by the stored one that is about to be replaced.
    if (this.lastDialMs === -Infinity) this.lastDialMs = dialMs - 2 * DIAL_TO_DIAL_MS;
    const isStored = await journal.remember(({ intents, turns }) => ({
      intents: { ...intents, [id]: intent },
      turns: { ...turns, [name]: turn },
    }));
    if (!isStored) return null;
    this.takenMs = clock.monotonicMs();

    if (dialMs > clock.monotonicMs()) await sleep(clock, dialMs - clock.monotonicMs());
    const due = this.due(1);
    if ('kind' in due && due.kind === kind)
      return { id, dialling: this.describe(due, imei), dialMs: (this.lastDialMs = clock.monotonicMs()) };
    await journal.record(null, ({ intents, turns }) => ({
      intents: without(intents, id),
      turns: { ...turns, [name]: before },
    }));
    return null;
  }

  async finish({ id, dialling }: Turn, findings: Findings): Promise<void> {
    const [record, stored] = finish(this.context.journal, id, dialling, findings);
    await stored;
    this.onFinished(record);
  }

  private describe({ kind, fix, utcMs }: Due, imei: string): Dialling {
    const { clock, gps } = this.context;
    return {
      kind,
      time: new Date(utcMs).toISOString(),
      operator: this.config.operator,
      imei,
      lat: rounded(fix.lat, 6),
      lon: rounded(fix.lon, 6),
      speedKmh: rounded(fix.speedKmh, 1),
      odometerM: Math.round(gps.tracker.odometerM),
      fixAgeMs: Math.round(clock.monotonicMs() - fix.atMs),
    };
  }

  /** The calibration calls made so far where the vehicle now stands. The count outlives a restart. */
  private stopAt(fix: Fix, utcMs: number): StopCount {
    const day = localDay(utcMs, this.context.timezone);
    const stop = this.context.journal.memory.turns[this.config.name]?.stop;
    const isSame = stop?.day === day && !hasLeft(stop, fix) && this.context.motion().movedMs <= this.takenMs;
    return isSame ? stop : { lat: fix.lat, lon: fix.lon, day, calls: 0 };
  }
}
