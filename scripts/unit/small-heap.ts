import { setFlagsFromString } from 'node:v8';

/** The agent mostly waits, so it trades speed for memory. Called before its code is loaded, which is when the heap would grow. */
export function keepHeapSmall(): void {
  // Left alone, the young generation doubles up to 32 MiB.
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--optimize-for-size');
}
