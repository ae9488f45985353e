import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';

interface Mount {
  readonly point: string;
  readonly type: string;
  readonly source: string;
  readonly options: string;
}

export const isWithin = (path: string, folder: string): boolean => `${path}/`.startsWith(folder.replace(/\/?$/, '/'));

/** Where a path leads once its links are followed, even if its last parts do not exist yet. */
export function realPathOf(named: string): string {
  const path = resolve(named);
  if (existsSync(path)) return realpathSync(path);
  return join(realPathOf(dirname(path)), basename(path));
}

/** proc(5): `36 35 98:0 / /mnt rw,noatime shared:1 - ext4 /dev/root rw`, with a space in a path written `\040`. */
function parseMounts(mountinfo: string): Mount[] {
  const unescape = (text = ''): string =>
    text.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
  return mountinfo
    .split('\n')
    .filter(Boolean)
    .map((line) => {
      const [own = [], [type = '', source = '', options] = []] = line.split(' - ').map((half) => half.split(' '));
      return { point: unescape(own[4]), type, source, options: unescape(options) };
    });
}

/** The deepest mount that holds a path, and of several on one point the last, which hides the others. */
const mountOf = (mounts: readonly Mount[], path: string): Mount | undefined =>
  mounts
    .filter(({ point }) => isWithin(path, point))
    .sort((a, b) => a.point.length - b.point.length)
    .at(-1);

const isRam = (mount?: Mount): boolean =>
  /^(tmpfs|ramfs|devtmpfs)$/.test(mount?.type ?? '') || /^\/dev\/z?ram\d/.test(mount?.source ?? '');

/** Whether what is written at a real path is gone after a restart, by the kernel's mounts and its command line. */
export function liesInRam(path: string, mountinfo: string, cmdline: string): boolean {
  const mounts = parseMounts(mountinfo);
  const mount = mountOf(mounts, path);
  if (mount?.type !== 'overlay') return isRam(mount);
  // An overlay writes to its upper folder. Before Bookworm, raspi-config's could not be seen from the running system.
  const upper = /(?:^|,)upperdir=([^,]+)/.exec(mount.options)?.[1] ?? '';
  return isRam(mountOf(mounts, upper)) || (upper === '/upper/data' && /(^|\s)boot=overlay(\s|$)/.test(cmdline));
}

export function isInRam(path: string): boolean {
  const read = (file: string): string => (existsSync(file) ? readFileSync(file, 'utf8') : '');
  return liesInRam(realPathOf(path), read('/proc/self/mountinfo'), read('/proc/cmdline'));
}
