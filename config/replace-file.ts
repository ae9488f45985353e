import { closeSync, fchmodSync, fchownSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

export interface Rights {
  readonly mode: number;
  readonly owner?: { readonly uid: number; readonly gid: number } | undefined;
}

/** Makes the names in a folder last through a power cut. */
export function syncFolder(path: string): void {
  // Windows cannot open a folder as a file.
  if (process.platform === 'win32') return;
  const folder = openSync(path, 'r');
  try {
    fsyncSync(folder);
  } finally {
    closeSync(folder);
  }
}

/** After a power cut the file is the old one or the new one. At no moment does it give more rights than `mode`. */
export function replaceFile(path: string, text: string, { mode, owner }: Rights): void {
  const draft = `${path}.new`;
  rmSync(draft, { force: true });
  const file = openSync(draft, 'wx', owner ? 0o600 : mode);
  try {
    if (owner) {
      fchownSync(file, owner.uid, owner.gid);
      fchmodSync(file, mode);
    }
    writeFileSync(file, text);
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
  renameSync(draft, path);
  syncFolder(dirname(path));
}
