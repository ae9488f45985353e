import { constants } from 'node:fs';
import { access, copyFile, mkdir, mkdtemp, rm, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { filesIn, spaceOf, unlessMissing } from './files.ts';
import { isTable, LAYOUT } from './level-files.ts';

// On a Raspberry Pi, /tmp is on the very card that is full or read-only. This one is in memory.
const MEMORY_FOLDER = '/dev/shm';

async function roomiestScratchFolder(): Promise<string> {
  const roomIn = async (folder: string): Promise<number> => {
    await access(folder, constants.W_OK);
    return (await spaceOf(folder)).freeBytes;
  };
  const [temporary = 0, memory = 0] = await Promise.all(
    [tmpdir(), MEMORY_FOLDER].map((folder) => roomIn(folder).catch(() => 0)),
  );
  return memory > temporary ? MEMORY_FOLDER : tmpdir();
}

/** A data folder that can be opened without touching the real one. Tables never change, so they are only linked. */
export async function scratchCopy(dataDir: string): Promise<string> {
  const database = resolve(dataDir, LAYOUT.database);
  const names = await filesIn(database);
  if (names.length === 0) throw new Error(`${dataDir} has no store yet`);
  const copy = await mkdtemp(join(await roomiestScratchFolder(), 'cantonnier-'));
  try {
    await mkdir(join(copy, LAYOUT.database));
    for (const name of names) {
      await (isTable(name) ? symlink : copyFile)(join(database, name), join(copy, LAYOUT.database, name));
    }
    for (const name of [LAYOUT.witness, LAYOUT.repairing])
      await unlessMissing(copyFile(join(dataDir, name), join(copy, name)));
    return copy;
  } catch (error) {
    await rm(copy, { recursive: true, force: true });
    throw error;
  }
}
