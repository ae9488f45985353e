import { indexOfKey, unseal } from '../../agent/store/entry.ts';
import type { Change, Medium } from '../../agent/store/medium.ts';
import { sleep } from '../../hal/clock.ts';
import type { Random } from '../../hal/sim/random.ts';
import type { Life } from './life.ts';

const TOTAL_BYTES = 64 * 1024 * 1024;
const RESERVE_BYTES = 256 * 1024;

/** An SD card under LevelDB, with the faults that were measured on the real pair. */
export class Card {
  /** What other programs have filled. */
  foreignBytes = 0;
  /** Every record that the agent was told is safe, by its number. */
  readonly promised = new Map<number, string>();

  private readonly durable = new Map<string, string>();
  private unsynced: (readonly Change[])[] = [];
  private usedBytes = 0;
  private hasReserve = false;
  private witness: string | undefined;

  constructor(private readonly random: Random) {}

  get freeBytes(): number {
    return Math.max(0, TOTAL_BYTES - this.usedBytes - this.foreignBytes - (this.hasReserve ? RESERVE_BYTES : 0));
  }

  fill(): void {
    this.foreignBytes += this.freeBytes;
  }

  mount(life: Life): Medium {
    let view = new Map<string, string>();
    // After one failed write, LevelDB acknowledges later ones that are gone at the next opening.
    let isPoisoned = false;
    // A power cut keeps some of the unsynced writes, in order, and maybe the one under way.
    life.onCut(() => this.sync(Math.floor(this.random.between(0, this.unsynced.length + 1))));
    const later = async <T>(work: () => T): Promise<T> => {
      await sleep(life, 1);
      return work();
    };
    const needSpace = (): void => {
      if (this.freeBytes === 0) throw new Error('IO error: No space left on device');
    };

    return {
      open: () =>
        later(() => {
          needSpace();
          this.sync();
          view = new Map(this.durable);
          isPoisoned = false;
          return null;
        }),
      close: () => later(() => undefined),
      get: (keys) => later(() => keys.map((key) => view.get(key))),
      last: ({ gte, lte }) =>
        later(() =>
          [...view]
            .filter(([key]) => key >= gte && key <= lte)
            .sort(([a], [b]) => (a < b ? 1 : -1))
            .slice(0, 20),
        ),
      write: async (changes, sync) => {
        isPoisoned ||= this.freeBytes === 0;
        needSpace();
        apply(view, changes);
        if (!isPoisoned) this.unsynced.push(changes);
        await sleep(life, sync ? this.random.between(2, 40) : 1);
        if (!sync) return;
        this.sync();
        for (const [key, value] of changes) {
          const index = indexOfKey(key);
          if (index !== null && value !== null) this.promised.set(index, unseal(key, value) ?? '');
        }
      },
      compact: () => later(() => undefined),
      setAside: () => later(() => 'aside'),
      repair: () => later(() => undefined),
      replayedLogs: () => later(() => []),
      readWitness: () => later(() => this.witness),
      writeWitness: (text) => Promise.resolve(void (this.witness = text)),
      space: () => later(() => ({ freeBytes: this.freeBytes, totalBytes: TOTAL_BYTES })),
      holdReserve: () => later(() => (this.hasReserve ||= this.freeBytes >= 1.5 * RESERVE_BYTES)),
      releaseReserve: () => later(() => void (this.hasReserve = false)),
    };
  }

  private sync(writes = this.unsynced.length): void {
    for (const changes of this.unsynced.slice(0, writes)) this.usedBytes += apply(this.durable, changes);
    this.unsynced = [];
  }
}

/** Gives the change in size. */
function apply(entries: Map<string, string>, changes: readonly Change[]): number {
  let bytes = 0;
  for (const [key, value] of changes) {
    bytes += (value?.length ?? 0) - (entries.get(key)?.length ?? 0);
    if (value === null) entries.delete(key);
    else entries.set(key, value);
  }
  return bytes;
}
