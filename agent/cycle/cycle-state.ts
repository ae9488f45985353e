import type { ModemConfig } from '../../config/unit.ts';
import type { Nap } from '../../hal/clock.ts';
import type { RecoveryStep } from '../../hal/modem/recovery.ts';
import type { CallKind } from '../protocol/call.ts';
import type { CycleContext } from './context.ts';
import { MEASURING, type Activity } from './gate.ts';
import type { NetworkKeeper } from './network-keeper.ts';
import type { Turns } from './turns.ts';

/** The part of a cycle that outlives a fault of its modem. */
export interface CycleState {
  readonly context: CycleContext;
  readonly config: ModemConfig;
  readonly turns: Turns;
  readonly keeper: NetworkKeeper;
  readonly nap: Nap;
  readonly stopping: boolean;
  readonly isResetWanted: boolean;
  /** From the preparation of a dial to the end of its level read. */
  onAir: boolean;
  /** Resets the modem between two calls. Settles once that has been tried. */
  reset(step: RecoveryStep): Promise<void>;
  report(activity: Activity): void;
  /** Work that the cycle waits for before it stops. */
  inBackground(work: Promise<void>): void;
}

export const LEAST_LEAD_MS = 300;
export const POLL_MS = { parked: 250, waiting: 250, 'off-hours': 1_000, paused: 1_000, measuring: 1_000, stopped: 250 };

/** The kind of call that is due within `leadMs`. Otherwise it waits a little, and gives null. */
export async function awaitTurn(cycle: CycleState, leadMs = LEAST_LEAD_MS): Promise<CallKind | null> {
  const { turns, nap, context } = cycle;
  const due = turns.due();
  cycle.report('kind' in due ? MEASURING[due.kind] : due);
  const earlyMs = turns.nextMs - leadMs - context.clock.monotonicMs();
  if ('kind' in due && earlyMs <= 0) return due.kind;
  await nap.wait('kind' in due ? Math.min(earlyMs, POLL_MS.measuring) : POLL_MS[due.state]);
  return null;
}
