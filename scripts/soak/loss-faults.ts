import { indexOfKey } from '../../agent/store/entry.ts';
import type { Fault } from './faults.ts';

const MINUTE_MS = 60_000;

/** The faults that could lose a record once it is made, on the card or in the office. */
export const LOSS_FAULTS: Readonly<Record<string, Fault>> = {
  // A power cut at a random moment meets a write once in 300 times, so this one waits for a write.
  'torn write': {
    stopsCalls: true,
    part: 'van',
    longestMs: 3 * MINUTE_MS,
    inject({ rig, random }) {
      const awaitsRecord = random.chance(0.7);
      const cut = (): void => {
        rig.card.onSyncing = () => undefined;
        rig.cutPower();
      };
      rig.card.onSyncing = (changes) => {
        if (!awaitsRecord || changes.some(([key]) => indexOfKey(key) !== null)) cut();
      };
      return () => {
        cut();
        rig.clock.after(1, () => void rig.start());
      };
    },
  },
  'read-only card': {
    stopsCalls: true,
    part: 'card',
    longestMs: 20 * MINUTE_MS,
    inject({ rig: { card } }) {
      card.isReadOnly = true;
      return () => void (card.isReadOnly = false);
    },
  },
  // The backup is taken as the fault begins, and put back as it ends. One in five is an empty database.
  'backend restored': {
    stopsCalls: false,
    part: 'database',
    longestMs: 180 * MINUTE_MS,
    inject({ rig: { office }, random }) {
      const backup = random.chance(0.2) ? undefined : office.backUp();
      return () => office.restore(backup);
    },
  },
};
