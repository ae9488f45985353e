import type { EventRecord } from '../../agent/protocol/record.ts';
import { operatorKey } from '../../config/operators.ts';
import type { Hindrance, Notice } from '../results/unmeasured.ts';

/** The alarms under which no call is dialled. */
const HINDERING_ALARMS: readonly Hindrance[] = ['gps', 'modem', 'sim', 'disk'];

function hindranceOf({ event, code, name, state, step }: EventRecord): Hindrance | undefined {
  if (event === 'alarm') return HINDERING_ALARMS.find((alarm) => alarm === code);
  if (event === 'modem' && step !== undefined) return 'modem';
  return event === 'command' && name === 'pause' && state === 'successful' ? 'paused' : undefined;
}

/** What an event says of why this operator's modem made no call, if anything. */
export function noticeOf(record: EventRecord, operator: string): Notice | null {
  const cause = hindranceOf(record);
  // A unit's second modem for one operator is "orange#2".
  const isAnothers =
    typeof record.operator === 'string' && operatorKey(record.operator.replace(/#\d+$/, '')) !== operator;
  return cause === undefined || isAnothers ? null : { stream: record.stream, seq: record.seq, cause };
}
