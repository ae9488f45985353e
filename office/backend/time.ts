import { realClock, withDeadline } from '../../hal/clock.ts';

export const MINUTE_MS = 60_000;

export function iso(utcMs: number): string {
  return new Date(utcMs).toISOString();
}

export function isoOrNull(utcMs: number | null): string | null {
  return utcMs === null ? null : iso(utcMs);
}

/** The later of two moments, either of which may be unknown. */
export function later(oneMs: number | null, otherMs: number | null): number | null {
  return oneMs === null || otherMs === null ? (oneMs ?? otherMs) : Math.max(oneMs, otherMs);
}

/** Whether `work` ended, well or not, before the deadline. */
export function endsWithin(work: Promise<unknown>, deadlineMs: number): Promise<boolean> {
  return withDeadline(realClock, deadlineMs, 'the end', Promise.allSettled([work])).then(Boolean, () => false);
}
