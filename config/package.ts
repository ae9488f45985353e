import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

function findRoot(folder: string): string {
  if (existsSync(join(folder, 'package.json'))) return folder;
  if (dirname(folder) === folder) throw new Error('the package has no package.json. Install it again.');
  return findRoot(dirname(folder));
}

/** The same folder whether the code runs from its sources or from dist/. */
export const PACKAGE_ROOT = findRoot(import.meta.dirname);

const manifest = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')) as {
  version: string;
  vanOnly?: boolean;
};

export const VERSION = manifest.version;

/** True in the Debian package, which has none of the office's code. */
export const IS_VAN_ONLY = manifest.vanOnly === true;
