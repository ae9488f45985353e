import { existsSync } from 'node:fs';
import { ENVIRONMENT_FILE, parseEnvironment, type Environment } from './environment.ts';
import { InputError } from './input-error.ts';
import { readText } from './text.ts';

/** Where the files and the variables that a config names are found. */
export interface Sources {
  readonly locate: (path: string) => string;
  readonly environment: Environment;
}

export interface SecretSource {
  readonly value?: string | undefined;
  readonly file?: string | undefined;
  readonly env?: string | undefined;
}

/**
 * Reads the secret that `<key>`, `<key>_file` or `<key>_env` gives. No error quotes it. A variable that is not set is
 * looked for where the service gets it, so that every command sees the same.
 */
export function readSecret(
  place: string,
  { value, file, env }: SecretSource,
  { locate, environment }: Sources,
): string | undefined {
  if ([value, file, env].filter((source) => source !== undefined).length > 1) {
    throw new InputError(`${place}: is given more than once. Keep one of the value, its _file and its _env.`);
  }
  if (file !== undefined) return readKeyedFile(`${place}_file`, locate(file)).trim();
  if (env === undefined) return value;
  if (environment[env]) return environment[env];
  const path = locate(ENVIRONMENT_FILE);
  const secret = existsSync(path) ? parseEnvironment(readKeyedFile(`${place}_env`, path))[env] : undefined;
  if (!secret) throw new InputError(`${place}_env: the variable ${env} is not set. Set it in ${path}, or use a file.`);
  return secret;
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
