import { copyFile, link, mkdir, open, readdir, rename, rm, stat, statfs } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf } from '../../hal/errors.ts';
import type { Space } from './medium.ts';

export async function unlessMissing<T>(reading: Promise<T>): Promise<T | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

export async function filesIn(folder: string): Promise<string[]> {
  const entries = (await unlessMissing(readdir(folder, { withFileTypes: true }))) ?? [];
  return entries.filter((entry) => !entry.isDirectory()).map(({ name }) => name);
}

async function writeSynced(path: string, chunks: readonly (string | Buffer)[], mode?: number): Promise<void> {
  const file = await open(path, 'w', mode);
  try {
    for (const chunk of chunks) await file.appendFile(chunk);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** After a power cut the file is whole or absent. */
export async function writeAtomically(path: string, text: string, mode?: number): Promise<void> {
  await writeSynced(`${path}.new`, [text], mode);
  await rename(`${path}.new`, path);
  const folder = await open(dirname(path), 'r');
  await folder.sync().finally(() => folder.close());
}

/** LevelDB never changes a file that it has finished, so a hard link is a copy, and one that a full disk has room for. */
export async function keepCopies(from: string, to: string, names: readonly string[]): Promise<void> {
  await mkdir(to, { recursive: true });
  const keep = (name: string): Promise<void> =>
    link(join(from, name), join(to, name)).catch(() => copyFile(join(from, name), join(to, name)));
  await Promise.all(names.map((name) => unlessMissing(keep(name))));
}

export async function spaceOf(folder: string): Promise<Space> {
  const { bavail, blocks, bsize } = await statfs(folder);
  return { freeBytes: bavail * bsize, totalBytes: blocks * bsize };
}

const CHUNK_BYTES = 64 * 1024;
const RESERVE_BYTES = 4 * 1024 * 1024;

export async function holdReserve(path: string): Promise<boolean> {
  const { freeBytes, totalBytes } = await spaceOf(dirname(path));
  const chunks = Math.floor(Math.min(RESERVE_BYTES, totalBytes / 8) / CHUNK_BYTES);
  if (((await unlessMissing(stat(path)))?.size ?? -1) >= chunks * CHUNK_BYTES) return true;
  // With no room beside it, the next write would only free it again.
  if (freeBytes < 1.5 * chunks * CHUNK_BYTES) return false;
  try {
    await writeSynced(path, Array<Buffer>(chunks).fill(Buffer.alloc(CHUNK_BYTES, 0x55)));
    return true;
  } catch {
    await rm(path, { force: true });
    return false;
  }
}
