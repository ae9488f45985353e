import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../config/input-error.ts';
import { PACKAGE_ROOT } from '../../config/package.ts';
import { codeOf } from '../../hal/errors.ts';

const TOOL_TIMEOUT_MS = 20 * 60_000;

/** Runs a program to its end, and gives what it printed. `debianPackage` is named if the program is missing. */
export function runTool(command: string, args: readonly string[], debianPackage: string, env = process.env): string {
  const options = { cwd: PACKAGE_ROOT, env, encoding: 'utf8', timeout: TOOL_TIMEOUT_MS } as const;
  const { error, status, stdout, stderr } = spawnSync(command, args, options);
  if (codeOf(error) === 'ENOENT') {
    throw new InputError(`${command} is not installed. On Debian, run "sudo apt-get install ${debianPackage}".`);
  }
  if (status !== 0) throw new Error(`${command} failed: ${error?.message ?? stderr.trim()}`);
  return stdout;
}

export const readSource = (path: string): string => readFileSync(join(PACKAGE_ROOT, path), 'utf8');

export function put(path: string, content: string | Uint8Array, mode = 0o644): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content, { mode });
}
