import { print, warn } from '../output.ts';
import { storedRecordLines } from '../../office/database/stored-records.ts';
import { warnOfMisdated } from './misdated.ts';
import { readSelection, selectionText, type SelectionFlags } from '../commands/selection.ts';

const CHUNK_LENGTH = 64 * 1024;

export async function exportDatabase(db: string, flags: SelectionFlags): Promise<void> {
  const selection = readSelection(flags);
  let chunk = '';
  let isEmpty = true;
  for await (const line of storedRecordLines(db, selection ?? {})) {
    isEmpty = false;
    if ((chunk += `${line}\n`).length < CHUNK_LENGTH) continue;
    await print(chunk);
    chunk = '';
  }
  await print(chunk);
  if (isEmpty && selection) warn(`there is no record ${selectionText(selection)}. Check the id and the days.`);
  if (selection) await warnOfMisdated(db, selection, 'export');
}
