import { print } from '../output.ts';
import { storedRecordLines } from '../../office/database/stored-records.ts';

const CHUNK_LENGTH = 64 * 1024;

export async function exportDatabase(db: string): Promise<void> {
  let chunk = '';
  for await (const line of storedRecordLines(db)) {
    if ((chunk += `${line}\n`).length < CHUNK_LENGTH) continue;
    await print(chunk);
    chunk = '';
  }
  await print(chunk);
}
