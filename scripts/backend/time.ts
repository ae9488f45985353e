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
export async function endsWithin(work: Promise<unknown>, deadlineMs: number): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<boolean>((settle) => (timer = setTimeout(settle, deadlineMs, false)));
  const ended = await Promise.race([Promise.allSettled([work]).then(() => true), late]);
  clearTimeout(timer);
  return ended;
}
