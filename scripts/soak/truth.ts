import type { AirCell } from '../../hal/sim/air.ts';
import type { Episode } from './faults.ts';

/** What the simulation knows of one modem's day. Times are on the monotonic clock. */
export interface Truth {
  readonly startUtcMs: number;
  /** Those that struck this modem, or the whole unit. */
  readonly episodes: readonly Episode[];
  readonly answerNumber: string;
  readonly plmn: string;
  /** The cells that this modem heard, at each of its measurements in a span. */
  readonly heard: (fromMs: number, toMs: number) => (readonly AirCell[])[];
  /** Whether the operator could serve the van at that moment. */
  readonly hasCoverage: (atMs: number) => boolean;
  readonly isMoving: (atMs: number) => boolean;
}

export const when = ({ startUtcMs }: Truth, atMs: number): string => new Date(startUtcMs + atMs).toISOString();

/** The faults that were present at some time of a span. */
export function faultsDuring({ episodes }: Truth, fromMs: number, toMs: number): Episode[] {
  return episodes.filter((episode) => episode.fromMs <= toMs && episode.soundMs >= fromMs);
}
