import { spawnSync } from 'node:child_process';

/** The user that the service runs as. */
export const SERVICE_USER = 'cantonnier';

export interface Account {
  readonly name: string;
  readonly uid: number;
  readonly gid: number;
}

export const isRoot = (): boolean => process.geteuid?.() === 0;

/** By name or by number. Null if the system knows no such user. */
export function findAccount(user: string | number): Account | null {
  const { status, stdout } = spawnSync('getent', ['passwd', String(user)], { encoding: 'utf8', timeout: 5_000 });
  if (status !== 0) return null;
  const [name = '', , uid, gid] = stdout.split(':');
  return { name, uid: Number(uid), gid: Number(gid) };
}

// Node has it on Linux, but its types leave it out.
const posix = process as typeof process & { initgroups?: (user: string, group: number) => void };

/** For good: root's rights cannot be taken back. */
export function become({ name, uid, gid }: Account): void {
  if (findAccount(uid)) posix.initgroups?.(name, gid);
  else process.setgroups?.([gid]);
  process.setgid?.(gid);
  process.setuid?.(uid);
}
