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
