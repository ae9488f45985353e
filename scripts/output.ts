import { once } from 'node:events';

/** Waits for a slow reader, so that a long export does not pile up in memory. */
export async function print(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

export function warn(message: string): void {
  process.stderr.write(`Warning: ${message}\n`);
}

export function stopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => process.once('SIGTERM', resolve).once('SIGINT', resolve));
}
