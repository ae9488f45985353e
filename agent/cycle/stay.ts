import { sleep, type Clock } from '../../hal/clock.ts';
import type { Position } from '../../hal/gps/geodesy.ts';
import type { Gps } from '../../hal/gps/gpsd.ts';
import { MAX_FIX_AGE_MS } from '../protocol/rules.ts';
import { hasLeft, type Motion } from '../protocol/stop.ts';
import type { TurnResult } from './turn-record.ts';

export interface StayParts {
  readonly clock: Clock;
  readonly gps: Pick<Gps, 'read'>;
  readonly motion: () => Motion;
}

export const STAY_POLL_MS = 250;
const BLIND_MS = 10_000;

const MOVED: TurnResult = { reason: 'moved' };
const BLIND: TurnResult = { reason: 'equipment', detail: 'the GPS fix was lost, so the vehicle may have moved' };

/** Watches that the vehicle stays where a calibration call was dialled. */
export class Stay {
  private readonly sinceMs: number;
  private seenMs: number;
  private firstBreach: TurnResult | null = null;

  constructor(
    private readonly parts: StayParts,
    private readonly stop: Position,
  ) {
    this.sinceMs = this.seenMs = parts.clock.monotonicMs();
  }

  /** Why the call is void, once the vehicle has moved or the fix has been lost for too long to know. */
  breach(): TurnResult | null {
    const { clock, gps, motion } = this.parts;
    const state = gps.read(MAX_FIX_AGE_MS);
    if (state.state === 'fix') this.seenMs = clock.monotonicMs();
    const hasMoved = motion().movedMs > this.sinceMs || (state.state === 'fix' && hasLeft(this.stop, state.fix));
    if (hasMoved) this.firstBreach ??= MOVED;
    if (clock.monotonicMs() - this.seenMs > BLIND_MS) this.firstBreach ??= BLIND;
    return this.firstBreach;
  }

  /** Watches on after the call has ended. Null if the vehicle was seen to stay for all that time. */
  async breachBefore(untilMs: number, isStopping: () => boolean): Promise<TurnResult | null> {
    const { clock } = this.parts;
    const isOver = (): boolean => clock.monotonicMs() >= untilMs;
    while (!isOver() && !this.breach() && !isStopping()) await sleep(clock, STAY_POLL_MS);
    return this.breach() ?? (isOver() ? null : { reason: 'interrupted' });
  }
}
