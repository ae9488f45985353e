import { constants } from 'node:fs';
import { mkdir, open, readdir, readFile, rename, rm, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { Level } from 'level';
import { InputError } from '../../config/input-error.ts';
import { codeOf, messageOf } from '../../hal/errors.ts';
import { filesIn, holdReserve, keepCopies, spaceOf, unlessMissing } from './files.ts';
import { checkFormat, stateFormat } from './format.ts';
import type { Change, Medium, Space } from './medium.ts';

// What `level` is on Node, which its types leave out because a browser has neither.
type Database = Level & { compactRange(from: string, to: string): Promise<void> };
const repairDatabase = (path: string): Promise<void> =>
  (Level as unknown as { repair(path: string): Promise<void> }).repair(path);

// Small buffers: the board has little memory, and a short log keeps opening quick.
const TUNING = { writeBufferSize: 256 * 1024, cacheSize: 128 * 1024, maxFileSize: 1024 * 1024, maxOpenFiles: 74 };
// LevelDB maps each table that it reads into memory, and unmaps it only when it closes.
const READS_BEFORE_UNMAPPING = 50_000;
const LOG_BLOCK_BYTES = 32_768;
const LOG_HEADER_BYTES = 7;

export const LAYOUT = {
  database: 'records',
  witness: 'witness',
  reserve: 'reserve',
  replayed: 'replayed-logs',
} as const;

const isLog = (name: string): boolean => name.endsWith('.log');
const causeOf = (error: unknown): unknown => (error instanceof Error && error.cause) || error;

/** A log is cut into blocks, each under a header that would split the entry that runs across it. */
function withoutBlockHeaders(log: Buffer): Buffer {
  const blocks = [];
  for (let at = 0; at < log.length; at += LOG_BLOCK_BYTES) {
    blocks.push(log.subarray(at + LOG_HEADER_BYTES, at + LOG_BLOCK_BYTES));
  }
  return Buffer.concat(blocks);
}

/** LevelDB in a unit's data folder. */
export class LevelMedium implements Medium {
  private handle: Database | null = null;
  private witness: FileHandle | null = null;
  private readsSinceOpen = 0;

  constructor(private readonly dataDir: string) {}

  async open(): Promise<string | null> {
    const hasFormat = await checkFormat(this.dataDir);
    await mkdir(this.dataDir, { recursive: true });
    if (!hasFormat) await stateFormat(this.dataDir);
    const names = await filesIn(this.path('database'));
    await this.keepLogs(names.filter(isLog));
    // Without CURRENT, LevelDB would start an empty database and delete the tables as strays.
    const isHeadless = !names.includes('CURRENT') && names.some((name) => /\.(ldb|sst|log)$/.test(name));
    const damage = isHeadless ? 'its CURRENT file was missing' : await this.openOrDiagnose();
    if (damage === null) return null;
    const aside = await this.setAside();
    await this.repair();
    return `${damage}; the damaged files are kept in ${aside}`;
  }

  async close(): Promise<void> {
    const { handle, witness } = this;
    this.handle = this.witness = null;
    await handle?.close();
    await witness?.close();
  }

  async get(keys: string[]): Promise<(string | undefined)[]> {
    if (this.readsSinceOpen >= READS_BEFORE_UNMAPPING) {
      await this.close();
      await this.openDatabase();
    }
    this.readsSinceOpen += keys.length;
    return this.database.getMany(keys);
  }

  last(keys: { gte: string; lte: string }): Promise<[string, string][]> {
    return this.database.iterator({ ...keys, reverse: true, limit: 20 }).all();
  }

  write(changes: readonly Change[], sync: boolean): Promise<void> {
    const operations = changes.map(([key, value]) =>
      value === null ? ({ type: 'del', key } as const) : ({ type: 'put', key, value } as const),
    );
    return this.database.batch(operations, { sync });
  }

  compact(fromKey: string, toKey: string): Promise<void> {
    return this.database.compactRange(fromKey, toKey);
  }

  async setAside(): Promise<string> {
    const taken = (await readdir(this.dataDir)).map((name) => Number(/^damaged-(\d+)$/.exec(name)?.[1] ?? 0));
    const aside = join(this.dataDir, `damaged-${Math.max(0, ...taken) + 1}`);
    await keepCopies(this.path('database'), aside, await filesIn(this.path('database')));
    await keepCopies(this.path('replayed'), join(aside, LAYOUT.replayed), await filesIn(this.path('replayed')));
    return aside;
  }

  async repair(): Promise<void> {
    await this.close();
    await repairDatabase(this.path('database'));
    await this.openDatabase();
  }

  async replayedLogs(): Promise<Buffer[]> {
    const names = (await filesIn(this.path('replayed'))).sort();
    return Promise.all(
      names.map(async (name) => withoutBlockHeaders(await readFile(join(this.path('replayed'), name)))),
    );
  }

  readWitness(): Promise<string | undefined> {
    return unlessMissing(readFile(this.path('witness'), 'utf8'));
  }

  /** In place and at a fixed length, so that it needs no space and is never empty. */
  async writeWitness(text: string): Promise<void> {
    this.witness ??= await open(this.path('witness'), constants.O_WRONLY | constants.O_CREAT);
    await this.witness.write(text.padEnd(80), 0);
  }

  space(): Promise<Space> {
    return spaceOf(this.dataDir);
  }

  holdReserve(): Promise<boolean> {
    return holdReserve(this.path('reserve'));
  }

  releaseReserve(): Promise<void> {
    return rm(this.path('reserve'), { force: true });
  }

  private path(part: keyof typeof LAYOUT): string {
    return join(this.dataDir, LAYOUT[part]);
  }

  private get database(): Database {
    if (!this.handle) throw new Error('the database is closed');
    return this.handle;
  }

  /** Opening skips the rest of a log's block after one flipped bit, without a word, and then deletes the log. */
  private async keepLogs(logs: string[]): Promise<void> {
    const next = `${this.path('replayed')}.new`;
    await rm(next, { recursive: true, force: true });
    await keepCopies(this.path('database'), next, logs);
    await rm(this.path('replayed'), { recursive: true, force: true });
    await rename(next, this.path('replayed'));
  }

  private async openDatabase(): Promise<void> {
    const database = new Level(this.path('database'), TUNING) as Database;
    await database.open().catch((error: unknown) => {
      throw causeOf(error);
    });
    this.handle = database;
    this.readsSinceOpen = 0;
  }

  private async openOrDiagnose(): Promise<string | null> {
    try {
      await this.openDatabase();
      return null;
    } catch (error) {
      if (codeOf(error) === 'LEVEL_LOCKED') {
        throw new InputError(`${this.dataDir}: another agent is using this data folder. Stop it, or change data_dir.`);
      }
      // A flipped bit in CURRENT names a manifest that does not exist.
      if (codeOf(error) === 'LEVEL_CORRUPTION' || /No such file|comparator/.test(messageOf(error)))
        return messageOf(error);
      throw error;
    }
  }
}
