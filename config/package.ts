import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

function findRoot(folder: string): string {
  if (existsSync(join(folder, 'package.json'))) return folder;
  if (dirname(folder) === folder) throw new Error('the package has no package.json. Install it again.');
  return findRoot(dirname(folder));
}

/** The same folder whether the code runs from its sources or from dist/. */
export const PACKAGE_ROOT = findRoot(import.meta.dirname);

export const VERSION = (JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')) as { version: string })
  .version;
