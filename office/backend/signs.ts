// What no single status shows: that two units share an id, or that a unit's clock is wrong.
import { MOST_BEHIND_MS } from '../database/selection.ts';
import { MINUTE_MS } from './time.ts';

/** One status, as a sign of the run of the agent that sent it. */
export interface Sighting {
  readonly stream: string;
  readonly uptimeS: number;
  /** By the unit's GPS. */
  readonly ownMs: number | null;
  readonly receivedMs: number;
  readonly retained: boolean;
}

interface Run {
  readonly stream: string;
  readonly uptimeS: number;
  readonly startMs: number | null;
}

export interface Signs {
  /** The last few that were heard, the latest first. */
  readonly runs: readonly Run[];
  readonly twin: { readonly sinceMs: number; readonly lastMs: number } | null;
  readonly clock: { readonly sinceMs: number; readonly aheadMs: number } | null;
}

export const NO_SIGNS: Signs = { runs: [], twin: null, clock: null };

const KEPT_RUNS = 4;
/** Several times the gap between the statuses of an idle unit. */
const TWIN_STANDS_MS = 60 * MINUTE_MS;
const MOST_AHEAD_MS = 10 * MINUTE_MS;

/** Negative where the unit's clock is behind. Null if the status gives no reason to doubt that clock. */
export function clockErrorMs({ ownMs, receivedMs, retained }: Omit<Sighting, 'stream' | 'uptimeS'>): number | null {
  const aheadMs = (ownMs ?? receivedMs) - receivedMs;
  return aheadMs > MOST_AHEAD_MS || (!retained && aheadMs < -MOST_BEHIND_MS) ? aheadMs : null;
}

export function standingTwin({ twin }: Signs, nowMs: number): Signs['twin'] {
  return twin && nowMs - twin.lastMs < TWIN_STANDS_MS ? twin : null;
}

/** A restart never goes back to an earlier stream. So a run that speaks again after another did is a second unit. */
export function withSighting(signs: Signs, sighting: Sighting): Signs {
  const { stream, uptimeS, ownMs, receivedMs, retained } = sighting;
  const [latest] = signs.runs;
  const known = signs.runs.find((run) => run.stream === stream);
  // The broker repeats a retained status, and each of several backends reads every status.
  if (known && (uptimeS < known.uptimeS || (uptimeS === known.uptimeS && (retained || known !== latest)))) return signs;

  // A backend that lags behind another may bring the last status of a run after the first of the next.
  const cameBefore = ownMs !== null && ownMs <= (latest?.startMs ?? -Infinity);
  const isTwin = known !== undefined && known !== latest && !cameBefore;
  if (known && known !== latest && !isTwin) return signs;

  const aheadMs = clockErrorMs(sighting);
  const clock = aheadMs === null ? null : { sinceMs: signs.clock?.sinceMs ?? receivedMs, aheadMs };
  const run = { stream, uptimeS, startMs: ownMs === null || clock ? null : ownMs - uptimeS * 1000 };
  return {
    runs: [run, ...signs.runs.filter((other) => other !== known)].slice(0, KEPT_RUNS),
    twin: isTwin ? { sinceMs: standingTwin(signs, receivedMs)?.sinceMs ?? receivedMs, lastMs: receivedMs } : signs.twin,
    clock: ownMs === null ? signs.clock : clock,
  };
}
