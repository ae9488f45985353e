import { existsSync, statSync } from 'node:fs';
import { userInfo } from 'node:os';
import type { Journal } from '../journal.ts';
import { backlogOf } from '../store/ledger.ts';
import type { Medium } from '../store/medium.ts';
import { isLow } from '../store/retention.ts';
import type { Store } from '../store/store.ts';
import { messageOf } from '../../hal/errors.ts';
import { failure, ok, warning, type Finding, type Findings } from './finding.ts';

// Node has it on Linux, but its types leave it out.
const posix = process as typeof process & { initgroups?: (user: string, group: number) => void };

/** Under sudo, becomes the owner of the data folder: the checks then meet the agent's rights, and leave no file of root's. */
export function* actAsOwner(dataDir: string): Generator<Finding> {
  if (process.getuid?.() !== 0 || !existsSync(dataDir)) return;
  const { uid, gid } = statSync(dataDir);
  if (uid === 0) return;
  process.seteuid?.(uid);
  const { username } = userInfo();
  process.seteuid?.(0);
  posix.initgroups?.(username, gid);
  process.setgid?.(gid);
  process.setuid?.(uid);
  yield ok('user', `checking as ${username}, who owns the data folder`);
}

export async function* checkStore(dataDir: string, medium: Medium, store: Store, journal: Journal): Findings {
  try {
    await journal.open();
    const { paused } = journal.memory;
    if (!(await journal.remember(() => ({ paused })))) throw new Error(journal.fault ?? '');
    const space = await medium.space();
    const text = `${dataDir} is writable; ${backlogOf(store.ledger)} records wait; ${Math.floor(space.freeBytes / 2 ** 20)} MB are free`;
    yield isLow(space) ? warning('store', `${text}. Free some space`) : ok('store', text);
    if (paused)
      yield warning('store', 'the unit was paused by a command, and will not measure until it is sent "resume"');
  } catch (error) {
    yield failure('store', `${messageOf(error).replace(/\.$/, '')}. Check data_dir, its rights and the card`);
  }
}
