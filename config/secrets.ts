import { InputError } from './input-error.ts';
import { readText } from './text.ts';

export interface SecretSource {
  readonly value?: string | undefined;
  readonly file?: string | undefined;
  readonly env?: string | undefined;
}

/** Reads the secret that `<key>`, `<key>_file` or `<key>_env` gives. No error quotes it. */
export function readSecret(place: string, { value, file, env }: SecretSource): string | undefined {
  if ([value, file, env].filter((source) => source !== undefined).length > 1) {
    throw new InputError(`${place}: is given more than once. Keep one of the value, its _file and its _env.`);
  }
  if (file !== undefined) return readKeyedFile(`${place}_file`, file).trim();
  if (env === undefined) return value;
  const fromEnvironment = process.env[env];
  if (!fromEnvironment) throw new InputError(`${place}_env: the variable ${env} is not set. Set it, or use a file.`);
  return fromEnvironment;
}

/** Reads a file that a config key names, and names that key if it cannot. */
export function readKeyedFile(place: string, path: string): string {
  try {
    return readText(path);
  } catch (error) {
    throw new InputError(`${place}: ${(error as Error).message}`, { cause: error });
  }
}

/** A URL fit for a message or a log: no password, and no query, which may hold one. */
export function withoutSecrets(url: string): string {
  return url.replace(/^([^/]*\/\/[^:/]*):.*@/, '$1@').replace(/\?.*/, '');
}
