import { appendFileSync, mkdtempSync, readdirSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isLog, LAYOUT } from '../../agent/store/level-files.ts';
import { LevelMedium } from '../../agent/store/level-medium.ts';
import type { Change, Medium } from '../../agent/store/medium.ts';
import type { Random } from '../../hal/sim/random.ts';
import type { VirtualClock } from '../../hal/sim/virtual-clock.ts';

export type Database = Omit<Medium, 'space' | 'holdReserve' | 'releaseReserve'>;

/** What lies on a simulated card: a database, and what a power cut does to it. */
export interface Disk {
  /** A write to it is not synced until `synced` is called. */
  readonly database: Database;
  synced(): void;
  cutPower(): void;
  remove(): Promise<void>;
}

function apply(entries: Map<string, string>, changes: readonly Change[]): void {
  for (const [key, value] of changes) {
    if (value === null) entries.delete(key);
    else entries.set(key, value);
  }
}

/** A map whose writes are atomic. It is quick, and knows nothing of LevelDB's files. */
export function mapDisk(random: Random, durable = new Map<string, string>()): Disk {
  let view = new Map<string, string>();
  let unsynced: (readonly Change[])[] = [];
  let witness: string | undefined;
  const keep = (writes: number): void => {
    for (const changes of unsynced.slice(0, writes)) apply(durable, changes);
    unsynced = [];
  };
  const done = <T>(value: T): Promise<T> => Promise.resolve(value);
  const database: Database = {
    open() {
      keep(Infinity);
      view = new Map(durable);
      return done(null);
    },
    close: () => done(undefined),
    get: (keys) => done(keys.map((key) => view.get(key))),
    last: ({ gte, lte }) =>
      done(
        [...view]
          .filter(([key]) => key >= gte && key <= lte)
          .sort(([a], [b]) => (a < b ? 1 : -1))
          .slice(0, 20),
      ),
    write(changes) {
      apply(view, changes);
      unsynced.push(changes);
      return done(undefined);
    },
    compact: () => done(undefined),
    setAside: () => done('aside'),
    repair: () => done('aside'),
    loggedChanges: () => done([]),
    standIn() {
      const copy = new Map(durable);
      for (const changes of unsynced) apply(copy, changes);
      const unused = (): Promise<never> => Promise.reject(new Error('a stand-in has no disk of its own'));
      const medium = { ...mapDisk(random, copy).database, space: unused, holdReserve: unused, releaseReserve: unused };
      return done({ medium, discard: () => done(undefined) });
    },
    readWitness: () => done(witness),
    writeWitness: (text) => done(void (witness = text)),
  };
  return {
    database,
    synced: () => keep(Infinity),
    // It keeps some of the unsynced writes, in order, and maybe the one under way.
    cutPower: () => keep(Math.floor(random.between(0, unsynced.length + 1))),
    remove: () => done(undefined),
  };
}

/** A real medium under a virtual clock, which stands still while it or its stand-in works. */
export function holdingClock(clock: VirtualClock, medium: Medium): Medium {
  const open = medium.standIn.bind(medium);
  medium.standIn = async () => {
    const standIn = await open();
    return { medium: clock.holding(standIn.medium), discard: () => clock.hold(standIn.discard()) };
  };
  return clock.holding(medium);
}

/** Real LevelDB in a temporary folder. A power cut ends its log at any byte since the last sync. */
export class LevelDisk implements Disk {
  readonly database: Database;
  /** The power cuts that took bytes from the log. */
  tears = 0;

  private readonly dataDir = mkdtempSync(join(tmpdir(), 'cantonnier-soak-'));
  private readonly medium = new LevelMedium(this.dataDir);
  private syncedLog = { path: '', bytes: 0 };
  private witnesses: string[] = [];

  constructor(
    private readonly clock: VirtualClock,
    private readonly random: Random,
  ) {
    const medium = holdingClock(clock, this.medium);
    this.database = {
      open: () => medium.open().finally(() => this.synced()),
      close: () => medium.close(),
      get: (keys) => medium.get(keys),
      last: (keys) => medium.last(keys),
      // The machine's own disk need not be synced: it is `cutPower` that says what survives.
      write: (changes) => medium.write(changes, false),
      compact: (fromKey, toKey) => medium.compact(fromKey, toKey),
      setAside: () => medium.setAside(),
      repair: () => medium.repair(),
      loggedChanges: () => medium.loggedChanges(),
      standIn: () => medium.standIn(),
      readWitness: () => medium.readWitness(),
      writeWitness: (text) => {
        this.witnesses = [...this.witnesses.slice(-2), text];
        return medium.writeWitness(text);
      },
    };
  }

  synced(): void {
    this.syncedLog = this.newestLog();
  }

  cutPower(): void {
    void this.clock.hold(this.medium.close().then(() => this.tear()));
  }

  async remove(): Promise<void> {
    await this.medium.close();
    rmSync(this.dataDir, { recursive: true });
  }

  private tear(): void {
    const { random, witnesses } = this;
    // The witness is never synced, so an earlier one may be what the card has.
    if (witnesses.length > 0) writeFileSync(join(this.dataDir, LAYOUT.witness), random.pick(witnesses).padEnd(80));
    const { path, bytes } = this.newestLog();
    const safeBytes = path === this.syncedLog.path ? this.syncedLog.bytes : 0;
    const keptBytes = Math.floor(random.between(safeBytes, bytes + 1));
    if (keptBytes >= bytes) return;
    this.tears++;
    truncateSync(path, keptBytes);
    // A filesystem may have recorded the new length and not the bytes.
    if (random.chance(0.3)) appendFileSync(path, Buffer.alloc(bytes - keptBytes));
    this.synced();
  }

  private newestLog(): { path: string; bytes: number } {
    const folder = join(this.dataDir, LAYOUT.database);
    const name = statSync(folder, { throwIfNoEntry: false }) && readdirSync(folder).filter(isLog).sort().at(-1);
    return name ? { path: join(folder, name), bytes: statSync(join(folder, name)).size } : { path: '', bytes: 0 };
  }
}
