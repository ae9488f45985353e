import type { Selection } from '../../agent/protocol/selection.ts';
import { InputError } from '../../config/input-error.ts';
import { messageOf } from '../../hal/errors.ts';
import { unknownUnit } from '../../office/backend/orders.ts';
import { plural } from '../../office/backend/page/format.ts';
import { retireUnit } from '../../office/backend/store/units.ts';
import { withDatabase } from '../../office/database/database.ts';
import { dropRemnants, erase, eraseAgain, readTrace, tally, type Tally } from '../../office/database/erase.ts';
import type { Database } from '../../office/database/sql.ts';
import { readTraceFile, traceText } from '../../office/database/trace-file.ts';
import { print, warn } from '../output.ts';
import { warnOfMisdated } from './misdated.ts';
import { readSelection, selectionText, type SelectionFlags } from '../commands/selection.ts';

export interface EraseFlags extends SelectionFlags {
  readonly db: string;
  readonly dryRun?: boolean;
  readonly trace?: boolean;
  readonly again?: string;
}

async function requireKnown(database: Database, { unit }: Selection): Promise<void> {
  const known = (await database.all<{ unit: string }>('SELECT unit FROM units ORDER BY unit')).map((row) => row.unit);
  if (unit !== null && !known.includes(unit)) throw unknownUnit(unit, known, 400);
}

async function tidy(database: Database): Promise<void> {
  await dropRemnants(database).catch((error: unknown) =>
    warn(`the erased bytes may still be in the file (${messageOf(error)}). Free some disk, and erase again.`),
  );
}

function clockDoubts({ arrivedLater }: Tally): string[] {
  return [...arrivedLater].map(
    ([unit, records]) =>
      `Of ${unit}, ${plural(records, 'record')} arrived long after those days. If its clock is behind, they are recent.`,
  );
}

function effectOnReports({ byOperator }: Tally): string[] {
  if (byOperator.size === 0) return ['No call is among them, so no rate changes.'];
  const calibrates = [...byOperator.values()].some(({ calibration }) => calibration > 0);
  return [
    'A report made from this database afterwards lacks:',
    ...[...byOperator].map(
      ([operator, { access, calibration, firstDay, lastDay }]) =>
        `  ${operator}: ${plural(access, 'accessibility call')} and ${plural(calibration, 'calibration call')}, from ${firstDay} to ${lastDay}`,
    ),
    'The cantons where they were made lose those samples and that distance, so their rates and verdicts may change.',
    'Where a run of the agent keeps later records, the report warns that some are missing.',
    ...(calibrates
      ? ['The calibration calls leave the curve, which changes the coverage rate of other cantons too.']
      : []),
  ];
}

async function preview(db: string, selection: Selection): Promise<string[]> {
  const found = await withDatabase(db, 'read', async (database) => {
    await requireKnown(database, selection);
    return tally(database, selection);
  });
  return [
    `This would erase ${plural(found.records, 'record')} ${selectionText(selection)}. Nothing was changed.`,
    ...clockDoubts(found),
    ...effectOnReports(found),
  ];
}

async function eraseSelection(db: string, selection: Selection): Promise<string[]> {
  // As a reader first, because a writer would create a database where the name is mistyped.
  await withDatabase(db, 'read', (database) => requireKnown(database, selection));
  const found = await withDatabase(db, 'write', async (database) => {
    const { unit, from, to } = selection;
    const nowMs = Date.now();
    const erased = await erase(database, selection, nowMs);
    if (unit !== null && (from ?? to) === null)
      await database.write((transaction) => retireUnit(transaction, unit, nowMs));
    await tidy(database);
    return erased;
  });
  return [
    `Erased ${plural(found.records, 'record')} ${selectionText(selection)}.`,
    ...clockDoubts(found),
    ...effectOnReports(found),
    'Reports, exports and backups that were already made still hold them, and so do the units, until their keep_days.',
    'This database will not take them again. "cantonnier erase --trace" lists what was erased, and when.',
  ];
}

async function repeat(db: string, path: string): Promise<string[]> {
  const trace = readTraceFile(path);
  // A writer would create a database where the name is mistyped.
  await withDatabase(db, 'read', () => Promise.resolve());
  const records = await withDatabase(db, 'write', async (database) => {
    const erased = await eraseAgain(database, trace, Date.now());
    await tidy(database);
    return erased;
  });
  return [`Repeated ${plural(trace.erasures.length, 'erasure')}, which took ${plural(records, 'record')}.`];
}

/** `cantonnier erase`. */
export async function eraseFromDatabase(flags: EraseFlags): Promise<void> {
  const { db, dryRun, trace, again } = flags;
  const say = (lines: readonly string[]): Promise<void> => print(`${lines.join('\n')}\n`);
  if (trace) return print(traceText(await withDatabase(db, 'read', readTrace)));
  if (again !== undefined) return say(await repeat(db, again));
  const selection = readSelection(flags);
  if (!selection) throw new InputError('say what to erase, with --before DAY, with --from and --to, or with --unit.');
  await say(await (dryRun ? preview : eraseSelection)(db, selection));
  await warnOfMisdated(db, selection, 'erase');
}
