import { operatorKey } from '../../config/operators.ts';
import { withDeadline, type Clock } from '../../hal/clock.ts';
import type { Cycle } from '../cycle/cycle.ts';
import { localDay } from '../protocol/hours.ts';
import { kept } from '../store/ledger.ts';
import { count } from '../messages/ranges.ts';
import { markForResending } from '../store/retention.ts';
import type { Store } from '../store/store.ts';
import type { Actions } from './commands.ts';

export interface ActionParts {
  readonly clock: Clock;
  readonly timezone: string;
  readonly store: Store;
  readonly cycles: readonly Cycle[];
  readonly recentLog: () => string[];
  readonly flush: () => void;
  readonly restartAgent: () => void;
}

// The longest call, then the modem's start.
const RESTART_MS = 180_000;

export function unitActions({ clock, timezone, store, cycles, recentLog, flush, restartAgent }: ActionParts): Actions {
  return {
    pause: () => ({ amend: () => ({ paused: true }) }),
    resume: () => ({ amend: () => ({ paused: false }) }),
    configure: ({ reset, ...changes }) => ({
      amend: ({ settings }) => ({ settings: { ...(reset ? {} : settings), ...changes } }),
    }),

    async resend({ since }) {
      const isDue = (utcMs: number): boolean =>
        since.includes('T') ? utcMs >= Date.parse(since) : localDay(utcMs, timezone) >= since;
      const from = await markForResending(store, isDue);
      flush();
      const { ledger } = store;
      const reachesPruned = ledger.pruned.length > 0 && from <= (kept(ledger)[0]?.[0] ?? Infinity);
      return { result: { records: count(kept(ledger, [from, ledger.last])), olderRecordsPruned: reachesPruned } };
    },

    async 'restart-modem'({ operator }) {
      const chosen = cycles.filter(({ name }) => operator === undefined || name === operatorKey(operator));
      if (chosen.length === 0)
        throw new Error(`no such modem. This unit has: ${cycles.map(({ name }) => name).join(', ')}`);
      await withDeadline(
        clock,
        RESTART_MS,
        'the modem to come back',
        Promise.all(chosen.map((cycle) => cycle.reset('restart'))),
      );
      return {};
    },

    'restart-agent'() {
      restartAgent();
      return { unfinished: true };
    },

    diagnostics: () => ({
      result: {
        log: recentLog(),
        traces: Object.fromEntries(cycles.map((cycle) => [cycle.name, cycle.trace()])),
      },
    }),
  };
}
