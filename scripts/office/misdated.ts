import { localDay } from '../../agent/protocol/hours.ts';
import type { Selection } from '../../agent/protocol/selection.ts';
import { plural } from '../../office/backend/page/format.ts';
import { clockErrorMs } from '../../office/backend/signs.ts';
import { withDatabase } from '../../office/database/database.ts';
import { rowsDatedOtherwise } from '../../office/database/selection.ts';
import type { Reader } from '../../office/database/sql.ts';
import { warn } from '../output.ts';

interface Misdated {
  readonly unit: string;
  readonly records: number;
  readonly from: string;
  readonly to: string;
}

/** Those ahead and those behind are counted apart, so that their days do not span all that lies between. */
async function findMisdated(reader: Reader, selection: Selection): Promise<Misdated[]> {
  const found = new Map<string, Misdated>();
  for await (const { unit, timeMs, receivedMs } of rowsDatedOtherwise(reader, selection)) {
    const aheadMs = clockErrorMs({ ownMs: timeMs, receivedMs, retained: false });
    if (aheadMs === null) continue;
    const [key, day] = [`${unit} ${Math.sign(aheadMs)}`, localDay(timeMs, selection.timezone)];
    const { records, from, to } = found.get(key) ?? { records: 0, from: day, to: day };
    found.set(key, { unit, records: records + 1, from: day < from ? day : from, to: day > to ? day : to });
  }
  return [...found.values()];
}

/** Days select by a record's own time, so they miss what a unit with a wrong clock measured on them. */
export async function warnOfMisdated(db: string, selection: Selection, command: 'erase' | 'export'): Promise<void> {
  if ((selection.from ?? selection.to) === null) return;
  const misdated = await withDatabase(db, 'read', (database) => findMisdated(database, selection));
  for (const { unit, records, from, to } of misdated) {
    warn(
      `this leaves out ${plural(records, 'record')} of ${unit} that arrived on those days with a date far from them, ` +
        `as from a wrong clock. To ${command} all that it dated so, run this again with --unit ${unit} --from ${from} --to ${to}.`,
    );
  }
}
