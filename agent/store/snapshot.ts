import { copyFile, mkdir, mkdtemp, rm, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { filesIn, unlessMissing } from './files.ts';
import { checkFormat } from './format.ts';
import { isTable } from './level-files.ts';
import { LAYOUT, LevelMedium } from './level-medium.ts';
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
  const database = join(dataDir, LAYOUT.database);
  const names = await filesIn(database);
  if (names.length === 0) return null;

  const copy = await mkdtemp(join(tmpdir(), 'cantonnier-'));
  const store = new Store(new LevelMedium(copy), (damage) =>
    onDamage({ ...damage, message: damage.message.replace(/(;|, which) .*kept in .*/, '').replaceAll(copy, dataDir) }),
  );
  try {
    await mkdir(join(copy, LAYOUT.database));
    for (const name of names) {
      await (isTable(name) ? symlink : copyFile)(join(database, name), join(copy, LAYOUT.database, name));
    }
    await unlessMissing(copyFile(join(dataDir, LAYOUT.witness), join(copy, LAYOUT.witness)));
    await store.open();
    return await read(store);
  } finally {
    await store.close();
    await rm(copy, { recursive: true, force: true });
  }
}
