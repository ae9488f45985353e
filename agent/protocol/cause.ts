import type { ReleaseCause } from '../../hal/modem/causes/release-cause.ts';

// A modem keeps its last cause until another replaces it, and many calls end with none.

/** The report that a modem holds, and how the call ended with which it came. */
export interface HeldCause {
  readonly cause: ReleaseCause | null;
  /** A result code, or the ending of a call that had none. Null for a report from before the modem's first call. */
  readonly cameWith: string | null;
  /** The modem was on a cell of the operator. */
  readonly onOwnCell: boolean;
}

/** The report read after a call. */
export interface Reading extends HeldCause {
  readonly cameWith: string;
  readonly rang: boolean;
}

export function foundCause(cause: ReleaseCause | null): HeldCause {
  return { cause, cameWith: null, onOwnCell: false };
}

/** Whether a report from before the first call could have come with this result code. */
function suits({ blames }: ReleaseCause, result: string): boolean {
  if (result === 'timeout') return false;
  return blames === 'line' ? result === 'BUSY' : blames !== 'network' || !result.includes('ERROR');
}

/**
 * What the modem holds after a call. A report from before the first call takes the first result code that suits it: if it
 * never stood, an empty account would make failures for as long as it stayed empty. One that outlives a ring is stale.
 */
export function nextHeld(held: HeldCause, { rang, ...read }: Reading): HeldCause {
  if (read.cause === null) return held;
  if (read.cause.text !== held.cause?.text) return read;
  if (held.cameWith !== null) return held;
  if (rang) return { ...held, cameWith: 'rang' };
  // A call that never reached the operator cannot have had its answer.
  return read.onOwnCell && suits(read.cause, read.cameWith) ? { ...held, cameWith: read.cameWith } : held;
}

/**
 * The cause of a call, given what was held before it. One that has not changed stands only with the result code that it
 * came with. A rival may say of our SIM what it likes, so a refusal of it stands only if it came on the operator's cell.
 */
export function causeOfCall(
  before: HeldCause,
  read: Reading,
  served: { before: boolean; after: boolean },
): ReleaseCause | null {
  const { cause, cameWith, onOwnCell } = nextHeld(before, read);
  if (!read.cause || cameWith !== read.cameWith || (cause?.refusesIdentity && !onOwnCell)) return null;
  if (read.cause.text !== before.cause?.text) return cause;
  // A call that found no network has left no cause, and an old "no service" is untrue of a modem that has some.
  if (served.after) return cause?.noService ? null : cause;
  // The service went during the call. An account that was refusing calls had still left it no chance.
  return served.before && cause?.blames === 'subscription' ? cause : null;
}
