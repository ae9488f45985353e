import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { ROOT } from './tools.ts';

export const CLI = join(ROOT, 'dist/scripts/cantonnier.js');

/** A folder that goes when the test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'cantonnier-'));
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

/** Polls until `probe` gives something, and says what was awaited if it never does. */
export async function until<T>(what: string, probe: () => T | Promise<T>, timeoutMs = 30_000) {
  for (const deadline = performance.now() + timeoutMs; performance.now() < deadline; await sleep(50)) {
    const value = await probe();
    if (value) return value as NonNullable<T>;
  }
  throw new Error(`Waited ${timeoutMs} ms for ${what}`);
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export function listening(port: number) {
  return until(`port ${port} to listen`, async () => {
    const socket = connect(port, '127.0.0.1');
    return once(socket, 'connect').then(
      () => Boolean(socket.destroy()),
      () => false,
    );
  });
}
