import { backoffMs } from '../clock.ts';
import type { FaultKind } from './fault.ts';

export type RecoveryStep = 'resynchronise' | 'reopen' | 'reset-radio' | 'restart' | 'power-key';

const FULL: readonly RecoveryStep[] = ['resynchronise', 'reopen', 'reset-radio', 'restart', 'power-key'];

const LADDERS: Readonly<Record<FaultKind, readonly RecoveryStep[]>> = {
  silent: FULL,
  radio: FULL,
  restarted: ['resynchronise'],
  // A USB modem that is switched off has no port. One that is restarting gets its port back within 30 s.
  port: [...Array<RecoveryStep>(11).fill('reopen'), 'power-key'],
  // Most modems look for a SIM only when they start.
  sim: ['resynchronise', 'reset-radio', 'restart'],
  'sim-locked': ['resynchronise'],
  setup: ['resynchronise'],
};

/** What to try after `failures` failed steps, and how long to wait first. The ladder repeats: it never gives up. */
export function nextRecovery(
  kind: FaultKind,
  failures: number,
  hasPowerKey: boolean,
): { step: RecoveryStep; delayMs: number } {
  const ladder = LADDERS[kind].filter((step) => hasPowerKey || step !== 'power-key');
  const step = ladder[failures % ladder.length] ?? 'resynchronise';
  if (kind === 'port') return { step, delayMs: backoffMs(failures, 500, 4_000) };
  return { step, delayMs: backoffMs(failures, 500, 30_000) };
}
