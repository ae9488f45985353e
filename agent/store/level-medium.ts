import { constants, existsSync } from 'node:fs';
import { mkdir, open, readdir, readFile, rm, type FileHandle } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { Level } from 'level';
import { InputError } from '../../config/input-error.ts';
import { codeOf, messageOf } from '../../hal/errors.ts';
import { filesIn, holdReserve, keepCopies, spaceOf, unlessMissing, writeAtomically } from './files.ts';
import { checkFormat, stateFormat } from './format.ts';
import { bytesToRepair, hiddenDamage, isLog, isTable, LAYOUT } from './level-files.ts';
import { wholeWrites } from './level-log.ts';
import { KEPT_IN, type Change, type Medium, type Space, type StandIn } from './medium.ts';
import { scratchCopy } from './scratch-copy.ts';

// What `level` is on Node, which its types leave out because a browser has neither.
type Database = Level & { compactRange(from: string, to: string): Promise<void> };
const repairDatabase = (path: string): Promise<void> =>
  (Level as unknown as { repair(path: string): Promise<void> }).repair(path);

// Small buffers: the board has little memory, and a short log keeps opening quick.
const TUNING = { writeBufferSize: 256 * 1024, cacheSize: 128 * 1024, maxFileSize: 1024 * 1024, maxOpenFiles: 74 };
// LevelDB maps each table that it reads into memory, and unmaps it only when it closes. Its compactions read too.
const READS_BEFORE_UNMAPPING = 50_000;
const READS_A_WRITE = 10;
// A manifest that has lost its end has forgotten the newest tables.
const NEWEST_TABLES = 16;
const MEGABYTE = 1024 * 1024;

const causeOf = (error: unknown): unknown => (error instanceof Error && error.cause) || error;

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
    const atRisk = [...names.filter(isLog), ...names.filter(isTable).sort().slice(-NEWEST_TABLES)];
    await this.keepOriginals(atRisk);
    const damage =
      (await hiddenDamage(this.path('database'), names)) ??
      (existsSync(this.path('repairing')) ? 'a repair was left unfinished' : await this.openOrDiagnose());
    const report = damage && `${damage}${KEPT_IN}${await this.repair()}`;
    await this.forgetUnchanged(atRisk);
    return report;
  }

  async close(): Promise<void> {
    const { handle, witness } = this;
    this.handle = this.witness = null;
    await handle?.close();
    await witness?.close();
  }

  async get(keys: string[]): Promise<(string | undefined)[]> {
    await this.countReads(keys.length);
    return this.database.getMany(keys);
  }

  last(keys: { gte: string; lte: string }): Promise<[string, string][]> {
    return this.database.iterator({ ...keys, reverse: true, limit: 20 }).all();
  }

  async write(changes: readonly Change[], sync: boolean): Promise<void> {
    await this.countReads(READS_A_WRITE);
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
    await keepCopies(this.path('before'), join(aside, LAYOUT.before), await filesIn(this.path('before')));
    return aside;
  }

  /** A file stands for as long as the repair is owed. It names the copy, so that each new try makes no other. */
  async repair(): Promise<string> {
    await this.close();
    const marker = await open(this.path('repairing'), 'a+');
    const earlier = await marker.readFile('utf8').finally(() => marker.close());
    await this.requireRoomToRepair();
    const aside = earlier ? join(this.dataDir, earlier) : await this.setAside();
    await writeAtomically(this.path('repairing'), basename(aside));
    await repairDatabase(this.path('database'));
    await this.openDatabase();
    // A repair puts every table on one level, where a look-up can meet an old value before the new one.
    await this.compact('', '~');
    await rm(this.path('repairing'));
    return aside;
  }

  async loggedChanges(): Promise<Change[]> {
    const names = (await filesIn(this.path('before'))).filter(isLog).sort();
    const logs = await Promise.all(names.map((name) => readFile(join(this.path('before'), name))));
    return logs.flatMap(wholeWrites).flat();
  }

  async standIn(): Promise<StandIn & { folder: string }> {
    const folder = await scratchCopy(this.dataDir);
    const medium = new LevelMedium(folder);
    return {
      folder,
      medium,
      discard: () => medium.close().finally(() => rm(folder, { recursive: true, force: true })),
    };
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

  /** Opening deletes the logs that it has replayed and the tables that it takes for strays, even when it has misread them. */
  private async keepOriginals(names: string[]): Promise<void> {
    await rm(this.path('before'), { recursive: true, force: true });
    await keepCopies(this.path('database'), this.path('before'), names);
  }

  /** A link to a table that is still in use would keep its space taken once it is pruned. */
  private async forgetUnchanged(kept: string[]): Promise<void> {
    const tables = kept.filter((name) => isTable(name) && existsSync(join(this.path('database'), name)));
    await Promise.all(tables.map((name) => rm(join(this.path('before'), name), { force: true })));
  }

  /** Short of room, LevelDB's repair drops each log that it cannot turn into a table, and reports success. */
  private async requireRoomToRepair(): Promise<void> {
    const neededBytes = await bytesToRepair(this.path('database'));
    if ((await this.space()).freeBytes >= neededBytes) return;
    throw new Error(`it is damaged, and its repair needs ${Math.ceil(neededBytes / MEGABYTE)} MB of free space`);
  }

  private async countReads(reads: number): Promise<void> {
    if ((this.readsSinceOpen += reads) < READS_BEFORE_UNMAPPING) return;
    await this.close();
    await this.openDatabase();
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
