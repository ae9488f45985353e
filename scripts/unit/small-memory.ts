import { setFlagsFromString } from 'node:v8';

/** The agent mostly waits, so it trades speed for memory. */
export function keepMemorySmall(): void {
  // Left alone, the young generation doubles up to 32 MiB.
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--optimize-for-size');
  // The first use of each compiler brings megabytes of its own code into memory.
  for (const compiler of ['opt', 'sparkplug', 'maglev']) setFlagsFromString(`--no-${compiler}`);
}
