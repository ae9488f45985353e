import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

export const ROOT = resolve(import.meta.dirname, '../..');

export function findTool(name: string, moreFolders: string[] = []) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/usr/local/sbin', ...moreFolders];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** For `describe.skipIf`: true, with a message, where a program is not installed. Under CI that is a failure. */
export function lacks(name: string, debianPackage = name, moreFolders: string[] = []) {
  if (findTool(name, moreFolders)) return false;
  const message = `${name} is not installed: apt-get install ${debianPackage}`;
  if (process.env.CI === 'true') throw new Error(message);
  process.stderr.write(`Skipping tests. ${message}\n`);
  return true;
}

/** For `describe.skipIf`: true, with a message, where a test cannot have mounts and processes of its own. */
export function lacksNamespaces() {
  if (spawnSync('unshare', ['-mpf', 'true']).status === 0) return false;
  process.stderr.write('Skipping tests. Mount and process namespaces need root, on Linux.\n');
  return true;
}

/** Public data is read in place, from the folder that CANTONNIER_DATA names or from beside the checkout. */
export function publicData(...parts: string[]) {
  return join(process.env.CANTONNIER_DATA ?? join(ROOT, '../shared/data'), ...parts);
}

/** For `describe.skipIf`: true, with a message, where that public data is absent. */
export function lacksData(...parts: string[]) {
  if (existsSync(publicData(...parts))) return false;
  process.stderr.write(`Skipping tests. The public data ${parts.join('/')} is absent: set CANTONNIER_DATA.\n`);
  return true;
}
