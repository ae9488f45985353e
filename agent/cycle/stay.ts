import type { Position } from '../../hal/gps/geodesy.ts';
import { MAX_FIX_AGE_MS } from '../protocol/rules.ts';
import { hasLeft } from '../protocol/stop.ts';
import type { CycleContext } from './context.ts';

export const STAY_POLL_MS = 250;
const BLIND_MS = 10_000;

/** Watches that the vehicle stays where a calibration call was dialled. Its first finding stands. */
export class Stay {
  private readonly sinceMs: number;
  private seenMs: number;
  private finding: 'moved' | 'blind' | null = null;

  constructor(
    private readonly context: Pick<CycleContext, 'clock' | 'gps' | 'motion'>,
    private readonly stop: Position,
  ) {
    this.sinceMs = this.seenMs = context.clock.monotonicMs();
  }

  /** `blind` once the fix has been lost for too long to know. */
  check(): 'moved' | 'blind' | null {
    const { clock, gps } = this.context;
    const state = gps.read(MAX_FIX_AGE_MS);
    if (state.state === 'fix') this.seenMs = clock.monotonicMs();
    const hasMoved =
      this.context.motion().movedMs > this.sinceMs || (state.state === 'fix' && hasLeft(this.stop, state.fix));
    if (hasMoved) this.finding ??= 'moved';
    if (clock.monotonicMs() - this.seenMs > BLIND_MS) this.finding ??= 'blind';
    return this.finding;
  }
}

export const BLIND = { reason: 'equipment', detail: 'the GPS fix was lost, so the vehicle may have moved' } as const;
