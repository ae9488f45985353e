// The figures of measuring. Section numbers are those of the decision's annex 2; "ours" marks where it is silent.

/** 2.1.1 */
export const RING_DEADLINE_MS = 20_000;
/** 2.1.2 */
const RELEASE_TO_DIAL_MS = 5_000;
/** 2.1.2 */
export const DIAL_TO_DIAL_MS = 15_000;
/** 3.1.1 b */
export const HOLD_MS = 60_000;
/** Ours: how long the calibration line may ring before the fault is ours. */
export const ANSWER_DEADLINE_MS = 20_000;
/** Ours: a call starts only if this much of the window is left. */
export const LONGEST_CALL_MS = {
  access: RING_DEADLINE_MS,
  calibration: RING_DEADLINE_MS + ANSWER_DEADLINE_MS + HOLD_MS,
} as const;
/** Ours */
export const MAX_FIX_AGE_MS = 3_000;
/** Ours: the least speed of a "vehicle in motion" (2.1.2). */
export const MOVING_KMH = 5;
/** Ours: under this speed for STATIONARY_MS, the vehicle is stationary (3.1.4). */
export const STATIONARY_KMH = 2;
export const STATIONARY_MS = 15_000;
/** Ours: how long a level read waits for the modem to be idle again. */
export const IDLE_WAIT_MS = 3_000;

/** Ours: at this level or above a call should go through, so a run of failures points at the SIM or VoLTE. */
export const STRONG_LEVEL_DBM = { gsm: -85, umts: -90, lte: -100 } as const;

/** The earliest moment of the next dial (2.1.2), on the clock of the two arguments. */
export function earliestDialMs(dialMs: number, releaseMs: number): number {
  return Math.max(releaseMs + RELEASE_TO_DIAL_MS, dialMs + DIAL_TO_DIAL_MS);
}
