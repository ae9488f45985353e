import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { isInRam } from '../../hal/mounts.ts';
import { CLI } from '../../scripts/bench/harness.ts';

export { CLI, freePort, listening, until } from '../../scripts/bench/harness.ts';

// Debian 13 keeps /tmp in RAM, where a unit's store raises an alarm.
const SCRATCH_ROOT = isInRam(tmpdir()) ? '/var/tmp' : tmpdir();

/** A folder that goes when the test ends. */
export function scratch() {
  const folder = mkdtempSync(join(SCRATCH_ROOT, 'cantonnier-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** Starts a program that is killed when the test ends. */
export function start(command: string, args: string[], options = {}) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const out: Buffer[] = [];
  const err: Buffer[] = [];
  child.stdout?.on('data', (chunk) => out.push(chunk));
  child.stderr?.on('data', (chunk) => err.push(chunk));
  const exited = once(child, 'close').then(([code]) => code as number | null);
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), exited);
  onTestFinished(async () => void (await stop('SIGKILL')));
  return {
    child,
    exited,
    stop,
    bytes: () => Buffer.concat(out),
    stdout: () => Buffer.concat(out).toString(),
    stderr: () => Buffer.concat(err).toString(),
  };
}

/** Runs a program to its end. */
export async function run(command: string, args: string[], options = {}) {
  const program = start(command, args, options);
  const code = await program.exited;
  return { code, stdout: program.stdout(), stderr: program.stderr() };
}

export const startCli = (args: string[], options = {}) => start(process.execPath, [CLI, ...args], options);
export const cli = (args: string[], options = {}) => run(process.execPath, [CLI, ...args], options);
