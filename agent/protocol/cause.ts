import type { ReleaseCause } from '../../hal/modem/causes/release-cause.ts';

// A modem keeps its last cause until another replaces it, and many calls end with none.

/** The report that a modem holds, and how the call ended with which it came. */
export interface HeldCause {
  readonly cause: ReleaseCause | null;
  /** A result code; null for a call that we released; undefined for a report from before the modem's first call. */
  readonly cameWith: string | null | undefined;
  /** The modem was on a cell of the operator. */
  readonly onOwnCell: boolean;
}

export function foundCause(cause: ReleaseCause | null): HeldCause {
  return { cause, cameWith: undefined, onOwnCell: false };
}

/** Whether a report from before the first call could have come with this result code. */
function suits({ blames }: ReleaseCause, result: HeldCause['cameWith']): boolean {
  if (!result) return false;
  return blames === 'line' ? result === 'BUSY' : blames !== 'network' || !result.includes('ERROR');
}

/**
 * What the modem holds after a new reading. A report from before the first call takes the first result code that suits
 * it: if it never stood, an empty account would turn into failures at each start of the agent.
 */
export function nextHeld(held: HeldCause, read: HeldCause): HeldCause {
  if (read.cause === null) return held;
  if (read.cause.text !== held.cause?.text) return read;
  return held.cameWith === undefined && suits(read.cause, read.cameWith) ? { ...held, cameWith: read.cameWith } : held;
}

/**
 * The cause of a call that ended with `result`. One that has not changed stands only with the result code that it came
 * with. A rival may say of our SIM what it likes, so a refusal of it stands only if it came on the operator's cell.
 */
export function causeOfCall({ cause, cameWith, onOwnCell }: HeldCause, result: string | null): ReleaseCause | null {
  return cameWith === result && (onOwnCell || !cause?.refusesIdentity) ? cause : null;
}
