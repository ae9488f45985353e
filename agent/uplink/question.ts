import { intersect, subtract, union, type Ranges } from '../messages/ranges.ts';
import type { Run } from '../store/catalogue.ts';
import type { Ledger } from '../store/ledger.ts';

/** What one question asks about. */
export interface Choice {
  readonly runs: readonly Run[];
  readonly records: Ranges;
  /**
   * The records that the backend took last. A restore that loses any other loses these too, so they never count as
   * compared, and the next question asks about them again.
   */
  readonly canaries: Ranges;
  /** Whether some that were never compared did not fit. */
  readonly leavesSome: boolean;
  readonly spotCheckedFrom: number;
}

// A hole that no restore made, such as a row deleted by hand, is only found by going round the old streams.
const SPOT_CHECKS = 8;

/** The canaries, then what was never compared, newest first, then a few old runs in turn. `runs` are oldest first. */
export function chooseRuns(
  runs: readonly Run[],
  { compared, spotCheckedFrom }: Pick<Ledger, 'compared' | 'spotCheckedFrom'>,
  canaries: Ranges,
  most: number,
): Choice {
  const newestFirst = runs.toReversed();
  const due = new Set([
    ...newestFirst.filter(({ range }) => intersect([range], canaries).length > 0),
    ...newestFirst.filter(({ range }) => subtract([range], compared).length > 0),
  ]);
  const old = newestFirst.filter((run) => !due.has(run));
  const inTurn = [
    ...old.filter(({ range }) => range[0] < spotCheckedFrom),
    ...old.filter(({ range }) => range[0] >= spotCheckedFrom),
  ];
  const spotChecks = inTurn.slice(0, Math.max(0, Math.min(SPOT_CHECKS, most - due.size)));
  const chosen = [...due, ...spotChecks].slice(0, most);
  return {
    runs: chosen,
    records: union(
      [],
      chosen.map(({ range }) => range),
    ),
    canaries,
    leavesSome: due.size > most,
    spotCheckedFrom: spotChecks.at(-1)?.range[0] ?? spotCheckedFrom,
  };
}
