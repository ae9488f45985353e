/** A fault in what the user gave. Its message names the place, the cause and the remedy; the command exits 2. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

const FILE_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder. Check the path',
  EEXIST: 'this is a file. Name a folder',
  ENOTDIR: 'a part of the path is not a folder. Check the path',
  EACCES: 'permission denied. Give this user access to it, or run as its owner or with sudo',
  EISDIR: 'this is a folder. Name a file',
};

/** Words a failure to open a file that the user named. */
export function fileError(path: string, error: unknown): InputError {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new InputError(`${path}: ${FILE_FAULTS[code] ?? message}.`, { cause: error });
}
