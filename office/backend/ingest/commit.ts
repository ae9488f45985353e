import { noteReplies } from '../store/commands.ts';
import { noteGone, noteUnreadable } from '../../database/absences.ts';
import { unerased } from '../../database/erasures.ts';
import { insertRecords, type ReceivedRecord } from '../../database/records.ts';
import { keepAside, type SetAside } from '../store/set-aside.ts';
import type { Database, Transaction } from '../../database/sql.ts';
import { groupBy } from '../../lists.ts';
import { noteNews } from '../store/units.ts';
import type { Signs } from '../signs.ts';
import { withCarriedStatuses } from './carried.ts';
import { afterErasures } from './erased.ts';
import type { Intake } from './intake.ts';
import { checkSeals } from './seals.ts';

export interface Committed {
  readonly stored: number;
  readonly duplicates: number;
  /** By unit, how many records fell under an erasure that was ordered before they came. */
  readonly erasedOnArrival: ReadonlyMap<string, number>;
  readonly setAside: readonly SetAside[];
  /** Of each unit that has sent a status. */
  readonly signs: ReadonlyMap<string, Signs>;
  /** The acks and the answers that are now due, with those of the statuses that came in batches. */
  readonly owed: readonly Pick<Intake, 'unit' | 'acks' | 'question'>[];
}

function conflict({ record, line }: ReceivedRecord): SetAside {
  return {
    unit: record.unit,
    channel: 'records',
    kind: 'conflict',
    reason: `record ${record.seq} of stream ${record.stream} is already stored with other content`,
    content: Buffer.from(line),
  };
}

async function noteAbsences(transaction: Transaction, intake: Intake, nowMs: number): Promise<void> {
  const { unit, acks, setAside, gone } = intake;
  for (const { stream, from, to } of setAside.length > 0 ? acks : [])
    await noteUnreadable(transaction, unit, [stream, from, to], nowMs);
  for (const span of gone) await noteGone(transaction, unit, span, nowMs);
}

/** Stores what several messages brought, all or nothing, for the price of one sync. */
export function commit(database: Database, group: readonly Intake[], nowMs: number): Promise<Committed> {
  const records = group.flatMap((intake) => intake.records);
  const replies = group.flatMap((intake) => intake.replies);
  return database.write(async (transaction) => {
    const opened = await withCarriedStatuses(transaction, group);
    const { kept, covers } = await afterErasures(transaction, opened);
    const news = kept.flatMap((intake) => intake.news ?? []);
    const { wanted, late } = await unerased(transaction, records, covers, nowMs);
    const { stored, duplicates, conflicts } = await insertRecords(transaction, wanted, nowMs);
    const doubts = await checkSeals(transaction, wanted);
    const setAside = [...kept.flatMap((intake) => intake.setAside), ...conflicts.map(conflict), ...doubts];
    await keepAside(transaction, setAside, nowMs);
    for (const intake of group) await noteAbsences(transaction, intake, nowMs);
    const signs = await noteNews(transaction, news, nowMs);
    await noteReplies(transaction, replies, nowMs);
    const erasedOnArrival = new Map(
      [...groupBy(late, ({ record }) => record.unit)].map(([unit, own]) => [unit, own.length]),
    );
    return { stored, duplicates, erasedOnArrival, setAside, signs, owed: opened };
  });
}
