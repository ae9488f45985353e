import { setFlagsFromString } from 'node:v8';

/** The agent mostly waits, so it trades speed for memory. */
export function keepMemorySmall(): void {
  // Left alone, the young generation doubles up to 32 MiB.
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--optimize-for-size');
  // The first use of each compiler brings megabytes of its own code into memory.
  for (const compiler of ['opt', 'sparkplug', 'maglev']) setFlagsFromString(`--no-${compiler}`);
  // Small buffers are otherwise cut from slabs of 8 KiB, and one that is kept holds its whole slab. The MQTT library
  // keeps one for each length of packet that it has ever sent, up to 16,384 of them.
  Buffer.poolSize = 0;
}
