import { counting } from '../day.ts';
import type { Journal } from '../journal.ts';
import { without, type Intent } from '../memory.ts';
import { NO_LEVEL } from '../protocol/level.ts';
import { OUTCOME_OF_REASON, type CalibrationRecord, type Reason } from '../protocol/record.ts';

/** What a turn adds to its intent to make a record. */
export type TurnResult = { readonly reason: Reason } & Partial<
  Omit<CalibrationRecord, keyof Intent | 'v' | 'unit' | 'stream' | 'seq' | 'outcome' | 'reason' | 'rang'>
>;

/** A record before the journal gives it its identity. */
export type TurnRecord = Intent & TurnResult & Pick<CalibrationRecord, 'outcome' | 'setupMs' | 'rat' | 'levelDbm'>;

export function recordOf(intent: Intent, { reason, setupMs = null, ...rest }: TurnResult): TurnRecord {
  const rang = intent.kind === 'calibration' ? { rang: setupMs !== null } : {};
  return { ...intent, outcome: OUTCOME_OF_REASON[reason], reason, ...rang, setupMs, ...NO_LEVEL, ...rest };
}

/** One write removes the intent and adds the record, so that a power cut leaves exactly one of the two. */
export function replaceIntent(journal: Journal, id: string, record: TurnRecord): Promise<boolean> {
  return journal.record(record, ({ intents, today }) => ({
    intents: without(intents, id),
    today: counting(today, record),
  }));
}

/** Each intent that a power cut left behind becomes a record of the new stream, whose odometer knows nothing of it. */
export async function recordInterrupted(journal: Journal): Promise<void> {
  for (const [id, intent] of Object.entries(journal.memory.intents)) {
    if (intent) await replaceIntent(journal, id, recordOf({ ...intent, odometerM: null }, { reason: 'interrupted' }));
  }
}
