import { constants } from 'node:fs';
import { access, mkdir } from 'node:fs/promises';
import { InputError } from '../../config/input-error.ts';
import { codeOf } from '../../hal/errors.ts';

const REMEDIES: Readonly<Record<string, string>> = {
  EACCES: "this user may not write there. Run as the agent's user, or choose another folder",
  EEXIST: 'is a file. Name a folder',
  ENOTDIR: 'lies under a file. Name a folder',
  ENOENT: 'cannot be created. Name another folder',
};

/** Refuses a folder that the config got wrong. A disk that is full or read-only is no such fault: the agent waits it out. */
export async function checkDataDir(configPath: string, dataDir: string): Promise<void> {
  try {
    await mkdir(dataDir, { recursive: true });
    await access(dataDir, constants.W_OK);
  } catch (error) {
    const remedy = REMEDIES[String(codeOf(error))];
    if (remedy) throw new InputError(`${configPath}: unit.data_dir: ${dataDir}: ${remedy}.`);
  }
}
