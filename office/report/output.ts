import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '../../config/input-error.ts';

const STAGING_PREFIX = '.cantonnier-unfinished-';

const FOLDER_FAULTS: Readonly<Record<string, string>> = {
  EEXIST: 'it is a file, not a folder',
  ENOTDIR: 'a part of the path is a file, not a folder',
  EACCES: 'permission denied',
  EROFS: 'the file system is read-only',
};

/** An output folder that receives all of a run's files or none: they are staged inside it, then moved into place. */
export class Output {
  readonly folder: string;
  private readonly staging: string;
  /** The outermost folder that this run had to make. */
  private readonly made: string | undefined;
  private readonly staged: string[] = [];

  constructor(folder: string) {
    this.folder = resolve(folder);
    try {
      this.made = fs.mkdirSync(this.folder, { recursive: true });
      this.staging = fs.mkdtempSync(join(this.folder, STAGING_PREFIX));
    } catch (error) {
      const { code = '', message } = error as NodeJS.ErrnoException;
      throw new InputError(`${folder}: cannot write there: ${FOLDER_FAULTS[code] ?? message}. Choose another --out.`);
    }
  }

  /** `name` is relative to the folder, and never comes from a user's text. */
  write(name: string, content: string | Uint8Array): void {
    fs.writeFileSync(this.stage(name), content);
  }

  /** Gives the path at which to write a file that is too large to hold. */
  stage(name: string): string {
    return join(this.staging, String(this.staged.push(name)));
  }

  commit(): void {
    // Whatever stands in the way is found before the first file is replaced.
    for (const name of this.staged) {
      const target = join(this.folder, name);
      const parent = fs.statSync(dirname(target), { throwIfNoEntry: false });
      if (parent && !parent.isDirectory()) throw inTheWay(dirname(target), 'file');
      if (fs.lstatSync(target, { throwIfNoEntry: false })?.isDirectory()) throw inTheWay(target, 'folder');
      if (parent) fs.accessSync(dirname(target), fs.constants.W_OK);
    }
    this.staged.forEach((name, index) => {
      fs.mkdirSync(dirname(join(this.folder, name)), { recursive: true });
      fs.renameSync(join(this.staging, String(index + 1)), join(this.folder, name));
    });
    // This run's staging, and that of any run that was killed.
    for (const name of fs.readdirSync(this.folder).filter((entry) => entry.startsWith(STAGING_PREFIX))) {
      fs.rmSync(join(this.folder, name), { recursive: true });
    }
  }

  abandon(): void {
    fs.rmSync(this.staging, { recursive: true, force: true });
    for (let folder = this.folder; this.made && folder.startsWith(this.made); folder = dirname(folder)) {
      if (!removeIfEmpty(folder)) return;
    }
  }
}

function inTheWay(path: string, kind: string): InputError {
  return new InputError(`${path}: this ${kind} is in the way of the results. Move it, or choose another --out.`);
}

export function removeIfEmpty(folder: string): boolean {
  const isEmpty = fs.readdirSync(folder).length === 0;
  if (isEmpty) fs.rmdirSync(folder);
  return isEmpty;
}

/** Runs `write`, and puts its files in place only if it succeeds. */
export async function writeAllOrNothing<Result>(
  folder: string,
  write: (output: Output) => Result | Promise<Result>,
): Promise<Result> {
  const output = new Output(folder);
  try {
    const result = await write(output);
    output.commit();
    return result;
  } catch (error) {
    output.abandon();
    throw error;
  }
}
