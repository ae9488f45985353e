import { ANSWER_DEADLINE_MS, HOLD_MS, RING_DEADLINE_MS } from './rules.ts';

// One call as a pure state machine. Every time is in milliseconds since the dialling.

export type CallKind = 'access' | 'calibration';

/** How a call ended, before the modem's reasons are weighed. */
export type Ending =
  'rang' | 'answered' | 'held' | 'timeout' | 'unanswered' | 'cleared' | 'moved' | 'fault' | 'interrupted';

export type CallInput = 'alerting' | 'active' | 'ended' | 'tick' | 'moved' | 'fault' | 'interrupted';

export interface CallOver {
  readonly phase: 'over';
  readonly ending: Ending;
  /** Null if it neither rang nor was answered in time. */
  readonly setupMs: number | null;
  readonly answerMs: number | null;
  readonly endMs: number;
}

export type CallUnderWay =
  | { readonly phase: 'dialing'; readonly setupMs: null; readonly answerMs: null }
  | { readonly phase: 'ringing'; readonly setupMs: number; readonly answerMs: null }
  | { readonly phase: 'talking'; readonly setupMs: number; readonly answerMs: number };

export type CallState = CallUnderWay | CallOver;

export const DIALING: CallState = { phase: 'dialing', setupMs: null, answerMs: null };

const ENDING_AT_DEADLINE = { dialing: 'timeout', ringing: 'unanswered', talking: 'held' } as const;

export function deadlineMs(state: CallUnderWay): number {
  switch (state.phase) {
    case 'dialing':
      return RING_DEADLINE_MS;
    case 'ringing':
      return state.setupMs + ANSWER_DEADLINE_MS;
    case 'talking':
      return state.answerMs + HOLD_MS;
  }
}

export function advanceCall(kind: CallKind, state: CallState, input: CallInput, atMs: number): CallState {
  if (state.phase === 'over') return state;
  const over = (ending: Ending, endMs = atMs): CallOver => ({ ...state, phase: 'over', ending, endMs });
  // The deadline comes first, however late its timer is: ringing at 20.1 s is a failure.
  const dueMs = deadlineMs(state);
  if (atMs > dueMs || (atMs === dueMs && input === 'tick')) return over(ENDING_AT_DEADLINE[state.phase], dueMs);

  switch (input) {
    case 'tick':
      return state;
    case 'alerting':
      if (state.phase !== 'dialing') return state;
      return kind === 'access'
        ? { ...over('rang'), setupMs: atMs }
        : { phase: 'ringing', setupMs: atMs, answerMs: null };
    case 'active':
      if (state.phase === 'talking') return state;
      if (kind === 'access') return { ...over('answered'), setupMs: atMs, answerMs: atMs };
      return { phase: 'talking', setupMs: state.setupMs ?? atMs, answerMs: atMs };
    case 'ended':
      return over('cleared');
    default:
      return over(input);
  }
}

/** A call that seemed to reach its deadline may have been cleared before, behind a slow reply. */
export function clearedAt(over: CallOver, atMs: number): CallOver {
  const wasByDeadline = Object.values<Ending>(ENDING_AT_DEADLINE).includes(over.ending);
  return wasByDeadline && atMs < over.endMs ? { ...over, ending: 'cleared', endMs: atMs } : over;
}

/**
 * Until when the vehicle must stay for a dropped calibration call to count. If a drop counted however soon the vehicle
 * left, short stops would keep their drops and lose their successes.
 */
export function minuteEndMs({ answerMs, endMs }: CallOver): number {
  return (answerMs ?? endMs) + HOLD_MS;
}
