import { LevelMedium } from '../../agent/store/level-medium.ts';
import type { Change } from '../../agent/store/medium.ts';

/** A store that is deleted at the end of its run need not wait thousands of times for the disk. */
export class ThrowawayMedium extends LevelMedium {
  override write(changes: readonly Change[]): Promise<void> {
    return super.write(changes, false);
  }
}
