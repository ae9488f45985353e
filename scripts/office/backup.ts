import { plural } from '../../office/backend/page/format.ts';
import { backUp, restore } from '../../office/database/backup.ts';
import { print, warn } from '../output.ts';

export async function backUpDatabase(db: string, out: string): Promise<void> {
  await print(`${out} holds ${plural(await backUp(db, out), 'record')}, and was checked page by page.\n`);
}

export async function restoreDatabase(db: string, backup: string): Promise<void> {
  const { records, keptAs, erased } = await restore(db, backup, Date.now());
  const sentences = [
    `${db} now holds ${plural(records, 'record')}.`,
    erased ? `${plural(erased, 'record')} of the backup had been erased since, and stayed so.` : null,
    keptAs && `The database that it replaces is kept as ${keptAs}.`,
    'Start the backend: the units will send what the backup lacks.',
    'Those of release 0.1.0 must be told to, with "cantonnier fleet send --all resend since=DATE".',
  ];
  await print(`${sentences.filter(Boolean).join('\n')}\n`);
  if (erased === null)
    warn(
      `${keptAs} cannot be read. If records were erased since the backup, erase them again, or give their trace to "cantonnier erase --again".`,
    );
}
