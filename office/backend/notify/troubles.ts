// A unit's troubles, each followed by itself, so that one that stands hides no other.
import type { UnitView } from '../api.ts';
import { MINUTE_MS } from '../time.ts';
import { isDue, isForgotten, NO_CONCERN, observed, told, type Concern, type Finding } from './concern.ts';

export interface Troubles {
  /** By cause: `unheard`, `waiting`, `stalled`, or one alarm. */
  readonly concerns: readonly (readonly [cause: string, Concern])[];
  /** The unit's last call when it was last seen stalled. */
  readonly stalledAfter: string | null;
}

export const NO_TROUBLES: Troubles = { concerns: [], stalledAfter: null };

const HOLD_MS = 30_000;
/** An alarm can come and go in seconds, where a silence or a stall takes 10 minutes to come back. */
const ALARM_PROOF_MS = 15 * MINUTE_MS;
const UNHEARD_STATES = ['silent', 'out-of-coverage', 'off'];
const UNPROVEN_STATES = [...UNHEARD_STATES, 'unknown', 'waiting'];
/** A unit says these only when nothing keeps it from calling. Off hours or paused, it has not tried. */
const READY_STATES = ['measuring', 'parked'];

const causeOfState = (state: string): string => (UNHEARD_STATES.includes(state) ? 'unheard' : state);

const alarmCauses = ({ alarms }: UnitView): string[] =>
  alarms.map(({ code, operator = '' }) => `alarm ${code} ${operator}`);

function showsEnd(cause: string, { state, stateAttention, lastCall }: UnitView, stalledAfter: string | null): boolean {
  if (cause === 'waiting') return READY_STATES.includes(state);
  // A stalled unit says that it is measuring, so only a call shows it.
  if (cause === 'stalled') return READY_STATES.includes(state) && lastCall !== null && lastCall !== stalledAfter;
  return stateAttention === 'none' || !UNPROVEN_STATES.includes(state);
}

const isStateAtFault = ({ state, stateAttention }: UnitView): boolean =>
  stateAttention === 'act' || state === 'waiting';

export function troublesSeen(before: Troubles, view: UnitView, nowMs: number): Troubles {
  const present = new Map<string, Finding>(
    alarmCauses(view).map((cause) => [cause, { kind: 'trouble', holdMs: HOLD_MS, proofMs: ALARM_PROOF_MS }]),
  );
  if (view.stateAttention === 'act')
    present.set(causeOfState(view.state), { kind: 'trouble', holdMs: HOLD_MS, proofMs: HOLD_MS });
  const known = new Map(before.concerns);
  const seen = [...new Set([...known.keys(), ...present.keys()])].map((cause) => {
    const finding = present.get(cause) ?? { kind: showsEnd(cause, view, before.stalledAfter) ? 'well' : 'unsure' };
    return [cause, observed(known.get(cause) ?? NO_CONCERN, finding, nowMs)] as const;
  });
  // Only the end of the last one is news. The others end without a word, and are news again if they come back.
  const oneStands = seen.some(([, concern]) => concern.isTold && !isDue(concern, nowMs));
  const concerns = seen
    .map(([cause, concern]) => {
      const hasEnded = oneStands && concern.isTold && isDue(concern, nowMs);
      return [cause, hasEnded ? told(concern, nowMs) : concern] as const;
    })
    .filter(([, concern]) => !isForgotten(concern, nowMs));
  const isStallKept = concerns.some(([cause]) => cause === 'stalled');
  const stalledAfter = view.state === 'stalled' ? view.lastCall : before.stalledAfter;
  return { concerns, stalledAfter: isStallKept ? stalledAfter : null };
}

/** When that is to be told of the unit, if nothing changes until then. */
export function tellingMs({ concerns }: Troubles, event: 'act' | 'well'): number | null {
  const fresh = concerns.flatMap(([, { isTold, dueMs }]) => (isTold ? [] : (dueMs ?? [])));
  if (event === 'act') return fresh.length > 0 ? Math.min(...fresh) : null;
  const ends = concerns.flatMap(([, { isTold, dueMs }]) => (isTold ? (dueMs ?? Infinity) : []));
  return fresh.length > 0 || ends.length === 0 || ends.includes(Infinity) ? null : Math.max(...ends);
}

/** All that a message shows counts as told: a wait that came with its alarm is no news ten minutes later. */
export function troublesTold(troubles: Troubles, view: UnitView, event: 'act' | 'well', nowMs: number): Troubles {
  const concerns = new Map(troubles.concerns);
  const causes =
    event === 'well'
      ? concerns.keys()
      : [...alarmCauses(view), ...(isStateAtFault(view) ? [causeOfState(view.state)] : [])];
  for (const cause of causes) {
    const concern = concerns.get(cause) ?? { ...NO_CONCERN, proofMs: HOLD_MS };
    if (concern.isTold === (event === 'well')) concerns.set(cause, told(concern, nowMs));
  }
  return { ...troubles, concerns: [...concerns] };
}
