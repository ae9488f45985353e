import { isCallResult } from './at-lines.ts';
import { bodies, decimal, splitFields } from './fields.ts';

export type CallProgress = 'dialing' | 'alerting' | 'active' | 'ended';
/** `changed` says only that the list of calls is worth reading again. */
export type CallNotice = CallProgress | 'changed';

export interface ListedCall {
  readonly id: number;
  readonly outgoing: boolean;
  readonly state: CallProgress | 'other';
}

const CLCC_STATES: Readonly<Record<string, CallProgress>> = { 0: 'active', 2: 'dialing', 3: 'alerting', 6: 'ended' };

/** The voice calls of +CLCC rows. An EC25 on LTE lists its data bearer too: `+CLCC: 1,1,0,1,0,"",128`. */
export function parseCallList(lines: readonly string[]): ListedCall[] {
  return bodies(lines, '+CLCC')
    .map(splitFields)
    .filter(([, , , mode]) => decimal(mode) === 0)
    .map(([id, direction, state = '']) => ({
      id: Number(id),
      outgoing: decimal(direction) === 0,
      state: CLCC_STATES[state] ?? 'other',
    }));
}

/** A row that is cut or garbled says nothing of our call, and above all not that it has ended. */
export function isCallListWhole(lines: readonly string[]): boolean {
  return bodies(lines, '+CLCC').every((body) => splitFields(body).length >= 5);
}

/** The notices that several families share. */
export function parseCommonCallNotice(line: string): CallNotice | null {
  if (isCallResult(line) || /^VOICE CALL: ?END/.test(line)) return 'ended';
  if (line === 'MO RING') return 'alerting';
  if (line === 'MO CONNECTED') return 'active';
  const [call] = parseCallList([line]);
  if (!call?.outgoing) return null;
  return call.state === 'other' ? 'changed' : call.state;
}
