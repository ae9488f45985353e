import { join } from 'node:path';
import { filesIn } from './files.ts';
import { checkFormat } from './format.ts';
import { LAYOUT } from './level-files.ts';
import { LevelMedium } from './level-medium.ts';
import { withoutCopy } from './recovery.ts';
import { Store, type Damage } from './store.ts';

/**
 * Reads a store whose agent is not running, through a stand-in that leaves it untouched. Opened in place, it would lock
 * the agent out, fail on a full or read-only card, and under sudo be left with files that the agent cannot write.
 * Gives null if there is no store.
 */
export async function withSnapshot<T>(
  dataDir: string,
  onDamage: (damage: Damage) => void,
  read: (store: Store) => Promise<T>,
): Promise<T | null> {
  await checkFormat(dataDir);
  if ((await filesIn(join(dataDir, LAYOUT.database))).length === 0) return null;

  const standIn = await new LevelMedium(dataDir).standIn();
  const store = new Store(standIn.medium, (damage) =>
    onDamage({ ...damage, message: withoutCopy(damage.message).replaceAll(standIn.folder, dataDir) }),
  );
  try {
    await store.open();
    return await read(store);
  } finally {
    await store.close().finally(() => standIn.discard());
  }
}
