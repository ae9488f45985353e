import { indexOfKey, unwrap } from '../../agent/store/entry.ts';
import type { Change, Medium, StandIn } from '../../agent/store/medium.ts';
import { sleep } from '../../hal/clock.ts';
import type { Random } from '../../hal/sim/random.ts';
import { mapDisk, type Disk } from './disks.ts';
import type { Life } from './life.ts';

const TOTAL_BYTES = 64 * 1024 * 1024;
const RESERVE_BYTES = 256 * 1024;

/** An SD card that takes its time, fills up and turns read-only, with the faults that were measured on real LevelDB. */
export class Card {
  /** What other programs have filled. */
  foreignBytes = 0;
  isReadOnly = false;
  /** Called while a write is being synced, which is when a power cut tears it. */
  onSyncing: (changes: readonly Change[]) => void = () => undefined;
  /** Every record that the agent was told is safe, by its number. */
  readonly promised = new Map<number, string>();
  /** The numbers of those that the agent has deleted. */
  readonly pruned = new Set<number>();

  private readonly sizes = new Map<string, number>();
  private usedBytes = 0;
  private hasReserve = false;

  constructor(
    private readonly random: Random,
    readonly disk: Disk = mapDisk(random),
  ) {}

  get freeBytes(): number {
    return Math.max(0, TOTAL_BYTES - this.usedBytes - this.foreignBytes - (this.hasReserve ? RESERVE_BYTES : 0));
  }

  fill(): void {
    this.foreignBytes += this.freeBytes;
  }

  mount(life: Life): Medium {
    const { database } = this.disk;
    // After one failed write, LevelDB acknowledges later ones that are gone at the next opening.
    let isPoisoned = false;
    life.onCut(() => this.disk.cutPower());
    const later = async <T>(work: () => T | Promise<T>): Promise<T> => {
      await sleep(life, 1);
      return work();
    };

    return {
      open: () =>
        later(() => {
          this.requireSpace();
          isPoisoned = false;
          return database.open();
        }),
      close: () => later(() => database.close()),
      get: (keys) => later(() => database.get(keys)),
      last: (keys) => later(() => database.last(keys)),
      write: async (changes, sync) => {
        await sleep(life, 1);
        isPoisoned ||= this.isReadOnly || this.freeBytes === 0;
        this.requireSpace();
        if (!isPoisoned) await database.write(changes, sync);
        this.account(changes);
        if (sync) await this.sync(life, changes);
      },
      compact: (fromKey, toKey) => later(() => database.compact(fromKey, toKey)),
      setAside: () => later(() => database.setAside()),
      repair: () => later(() => database.repair()),
      loggedChanges: () => later(() => database.loggedChanges()),
      standIn: () => later(async () => inMemory(life, await database.standIn())),
      readWitness: () => later(() => database.readWitness()),
      writeWitness: (text) => database.writeWitness(text),
      space: () => later(() => ({ freeBytes: this.freeBytes, totalBytes: TOTAL_BYTES })),
      holdReserve: () => later(() => (this.hasReserve ||= !this.isReadOnly && this.freeBytes >= 1.5 * RESERVE_BYTES)),
      releaseReserve: () =>
        later(() => {
          this.requireWritable();
          this.hasReserve = false;
        }),
    };
  }

  private requireWritable(): void {
    if (this.isReadOnly) throw new Error('IO error: Read-only file system');
  }

  private requireSpace(): void {
    this.requireWritable();
    if (this.freeBytes === 0) throw new Error('IO error: No space left on device');
  }

  private account(changes: readonly Change[]): void {
    for (const [key, value] of changes) {
      this.usedBytes += (value?.length ?? 0) - (this.sizes.get(key) ?? 0);
      this.sizes.set(key, value?.length ?? 0);
      const index = indexOfKey(key);
      if (index !== null && value === null) this.pruned.add(index);
    }
  }

  private async sync(life: Life, changes: readonly Change[]): Promise<void> {
    this.onSyncing(changes);
    await sleep(life, this.random.between(2, 40));
    this.disk.synced();
    for (const [key, value] of changes) {
      const index = indexOfKey(key);
      if (index !== null && value !== null) this.promised.set(index, unwrap(key, value) ?? '');
    }
  }
}

/** A stand-in is in the board's memory, and goes with its power. */
function inMemory(life: Life, { medium, discard }: StandIn): StandIn {
  const withdraw = life.onCut(() => void discard());
  return { medium, discard: () => (withdraw(), discard()) };
}
