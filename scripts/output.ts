import { once } from 'node:events';
import { constants } from 'node:os';

/** Waits for a slow reader, so that a long export does not pile up in memory. */
export async function print(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

/** For progress, which must stay out of what a command prints for a pipe. */
export function log(line: string): void {
  process.stderr.write(`${line}\n`);
}

export function warn(message: string): void {
  process.stderr.write(`Warning: ${message}\n`);
}

export function stopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => process.once('SIGTERM', resolve).once('SIGINT', resolve));
}

/** A signal would end the process without its exit handlers, which remove an unpacked dossier. */
export function exitOnSignals(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
  }
}
