// When a trouble, or its end, is worth a message.
import { MINUTE_MS } from '../time.ts';

/** One thing that may go wrong: one trouble of a unit, or the link to the broker. */
export interface Concern {
  /** Whether the last word about it was that it is in trouble. */
  readonly isTold: boolean;
  /** When the opposite is to be told, if it stays so until then. */
  readonly dueMs: number | null;
  /** How long it must be well before that is told. */
  readonly proofMs: number;
  readonly toldWellMs: number | null;
}

/** `unsure` is neither, as when a silent van's hours end. */
export type Finding =
  | { readonly kind: 'trouble'; readonly holdMs: number; readonly proofMs: number }
  | { readonly kind: 'well' | 'unsure' };

export const NO_CONCERN: Concern = { isTold: false, dueMs: null, proofMs: 0, toldWellMs: null };

/** A trouble that comes back within this time is flapping, and its end is told only once it has been gone as long. */
const FLAPPING_MS = 60 * MINUTE_MS;
/** What falls due this soon after another is told with it. */
const GATHER_MS = 30_000;
/** The longest wait for others to gather, and the shortest time between two messages of one kind. */
const PACE_MS = 5 * MINUTE_MS;

export function observed(concern: Concern, finding: Finding, nowMs: number): Concern {
  const { isTold, dueMs, proofMs } = concern;
  if (finding.kind === 'trouble') {
    const longerMs = Math.max(proofMs, finding.proofMs);
    return { ...concern, dueMs: isTold ? null : (dueMs ?? nowMs + finding.holdMs), proofMs: longerMs };
  }
  if (!isTold) return { ...concern, dueMs: null, proofMs: 0 };
  return { ...concern, dueMs: finding.kind === 'well' ? (dueMs ?? nowMs + proofMs) : null };
}

export function told({ isTold, proofMs, toldWellMs }: Concern, nowMs: number): Concern {
  if (isTold) return { ...NO_CONCERN, toldWellMs: nowMs };
  const isRelapse = toldWellMs !== null && nowMs - toldWellMs < FLAPPING_MS;
  return { isTold: true, dueMs: null, proofMs: isRelapse ? FLAPPING_MS : proofMs, toldWellMs };
}

export const isDue = ({ dueMs }: Concern, nowMs: number): boolean => dueMs !== null && dueMs <= nowMs;

/** Whether nothing about it can matter any more. */
export const isForgotten = ({ isTold, dueMs, toldWellMs }: Concern, nowMs: number): boolean =>
  !isTold && dueMs === null && (toldWellMs === null || nowMs - toldWellMs >= FLAPPING_MS);

/** Whether those that are due should be told now, in one message. One cause often strikes many units in turn. */
export function isTimeToTell(duesMs: readonly number[], lastToldMs: number | null, nowMs: number): boolean {
  if (lastToldMs !== null && nowMs >= lastToldMs && nowMs - lastToldMs < PACE_MS) return false;
  const countDueBy = (timeMs: number): number => duesMs.filter((dueMs) => dueMs <= timeMs).length;
  const areMoreComing = countDueBy(nowMs + GATHER_MS) > countDueBy(nowMs);
  return countDueBy(areMoreComing ? nowMs - PACE_MS : nowMs) > 0;
}
