import { InputError } from '../../config/input-error.ts';
import { readText } from '../../config/text.ts';

/** A secret comes from a file or the environment, never from an argument, which every user of the machine can see. */
export function readSecret(path: string | undefined, variable: string): string | undefined {
  if (path === undefined) return process.env[variable]?.trim() ? process.env[variable].trim() : undefined;
  const secret = readText(path).trim();
  if (secret === '') throw new InputError(`${path}: the file is empty. Write the secret in it, on one line.`);
  return secret;
}
