import { existsSync, lchownSync, lstatSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isWithin, realPathOf } from '../../hal/mounts.ts';
import { LAYOUT } from '../store/level-files.ts';
import { become, findAccount, isRoot, type Account } from './account.ts';
import type { Service } from './service.ts';

const isTheAgents = (name: string): boolean =>
  Object.values<string>(LAYOUT).includes(name.replace(/\.new$/, '')) ||
  /^(FORMAT(\.new)?|agent\.sock|damaged-\d+)$/.test(name);

/** The service's user, or with no service the owner of the data folder. */
function agentAccount(service: Service | null, dataDir: string): Account | null {
  if (service) return findAccount(service.user);
  if (!existsSync(dataDir)) return null;
  const { uid, gid } = statSync(dataDir);
  return findAccount(uid) ?? { name: `user ${uid}`, uid, gid };
}

/** Links are never followed, and only what is root's changes hands. Gives how many files did. */
function giveBack(path: string, account: Account): number {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (stats?.uid === 0) lchownSync(path, account.uid, account.gid);
  const names = stats?.isDirectory() ? readdirSync(path) : [];
  return names.reduce((count, name) => count + giveBack(join(path, name), account), stats?.uid === 0 ? 1 : 0);
}

/** Readies the data folder as systemd would, and mends what release 0.1.0 left there when it was run as root. */
function handOver(dataDir: string, account: Account, service: Service | null): number {
  const state = service?.stateFolders.find((folder) => isWithin(dataDir, folder));
  if (state !== undefined) {
    mkdirSync(state, { recursive: true, mode: 0o750 });
    return giveBack(realPathOf(state), account);
  }
  const names = existsSync(dataDir) ? readdirSync(dataDir).filter(isTheAgents) : [];
  return names.reduce((count, name) => count + giveBack(join(dataDir, name), account), 0);
}

export interface Change {
  readonly account: Account;
  /** How many of root's files were given to it. */
  readonly filesGiven: number;
}

/** Under sudo, becomes the agent's user: a command then meets the agent's rights, and leaves no file of root's. */
export function actAsAgent(service: Service | null, dataDir: string): Change | null {
  const account = isRoot() ? agentAccount(service, dataDir) : null;
  if (!account || account.uid === 0) return null;
  let filesGiven = 0;
  try {
    filesGiven = handOver(dataDir, account, service);
  } catch {
    // A read-only card, or a data_dir that is a file: opening the store says so, with its remedy.
  }
  become(account);
  return { account, filesGiven };
}
