import type { ModemConfig } from '../../config/unit.ts';
import { sleep, type Clock } from '../../hal/clock.ts';
import type { Discretion } from '../discretion.ts';
import type { Journal } from '../journal.ts';
import { without, type Intent, type Memory } from '../memory.ts';
import type { CallKind } from '../protocol/call.ts';
import type { Due } from './due.ts';
import type { Gate } from './gate.ts';
import type { Pace } from './pace.ts';
import type { StopCounter } from './stop-counter.ts';
import { recordOf, replaceIntent, type TurnRecord, type TurnResult } from './turn-record.ts';

/** One place in the pace, whose intent is on the disk. It ends in exactly one record, whether or not it is dialled. */
export interface Turn {
  readonly id: string;
  readonly intent: Intent;
  readonly dialMs: number;
}

export interface TurnsParts {
  readonly clock: Clock;
  readonly journal: Journal;
  readonly config: Pick<ModemConfig, 'name' | 'operator'>;
  readonly gate: Pick<Gate, 'allows'>;
  readonly pace: Pace;
  readonly stops: StopCounter;
  readonly odometer: Pick<Discretion, 'odometerAt'>;
  readonly onRecord: (record: TurnRecord) => void;
}

const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals));

/** Takes one modem's turns from intent to record. */
export class Turns {
  private count = 0;

  constructor(private readonly parts: TurnsParts) {}

  /** Stores the intent, then waits for the very moment. Null if the call is no longer due by then. */
  async take(kind: CallKind, imei: string): Promise<Turn | null> {
    const { clock, journal, config, gate, pace } = this.parts;
    const planned = gate.allows(kind);
    if (!planned) return null;

    const id = `${config.name}/${journal.stream}/${++this.count}`;
    const lastTurn = journal.memory.turns[config.name];
    const earliestMs = pace.nextMs;
    if (!(await this.storeIntent(id, planned, imei))) return null;
    if (earliestMs > clock.monotonicMs()) await sleep(clock, earliestMs - clock.monotonicMs());

    const due = gate.allows(kind, true);
    if (!due) {
      await this.withdrawIntent(id, lastTurn);
      return null;
    }
    const dialMs = clock.monotonicMs();
    pace.dialled(dialMs);
    return { id, intent: this.intentOf(due, imei), dialMs };
  }

  async finish({ id, intent }: Turn, result: TurnResult): Promise<void> {
    const record = recordOf(intent, result);
    await replaceIntent(this.parts.journal, id, record);
    this.parts.onRecord(record);
  }

  /** With it go the time of the dial and the stop's count, which the next start needs to keep the pace and the limit. */
  private async storeIntent(id: string, planned: Due, imei: string): Promise<boolean> {
    const { clock, journal, config, pace, stops } = this.parts;
    const { kind, fix, utcMs } = planned;
    const intent = this.intentOf(planned, imei);
    const turn = { dialUtcMs: utcMs, stop: kind === 'calibration' ? stops.withCall(fix, utcMs) : null };
    pace.leaveEarlierRun();
    const isStored = await journal.remember(({ intents, turns }) => ({
      intents: { ...intents, [id]: intent },
      turns: { ...turns, [config.name]: turn },
    }));
    if (isStored) stops.markStored(clock.monotonicMs());
    return isStored;
  }

  private async withdrawIntent(id: string, lastTurn: Memory['turns'][string]): Promise<void> {
    await this.parts.journal.record(null, ({ intents, turns }) => ({
      intents: without(intents, id),
      turns: { ...turns, [this.parts.config.name]: lastTurn },
    }));
  }

  private intentOf({ kind, fix, utcMs }: Due, imei: string): Intent {
    const { clock, config } = this.parts;
    return {
      kind,
      time: new Date(utcMs).toISOString(),
      operator: config.operator,
      imei,
      lat: rounded(fix.lat, 6),
      lon: rounded(fix.lon, 6),
      speedKmh: rounded(fix.speedKmh, 1),
      odometerM: Math.round(this.parts.odometer.odometerAt(fix)),
      fixAgeMs: Math.round(clock.monotonicMs() - fix.atMs),
      fixMode: fix.mode,
      ...(fix.sky && { hdop: rounded(fix.sky.hdop, 1), satellites: fix.sky.satellites }),
    };
  }
}
