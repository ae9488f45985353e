// French time and the decision's hours, worked out apart from the agent's own code so that the audit can judge it.

const HOUR_MS = 3_600_000;

function lastSundayMs(year: number, month: number): number {
  const lastDay = new Date(Date.UTC(year, month, 0, 1));
  return lastDay.getTime() - lastDay.getUTCDay() * 24 * HOUR_MS;
}

/** Summer time runs from the last Sunday of March to that of October, at 01:00 UTC. */
export function parisOffsetMs(utcMs: number): number {
  const year = new Date(utcMs).getUTCFullYear();
  return (utcMs >= lastSundayMs(year, 3) && utcMs < lastSundayMs(year, 10) ? 2 : 1) * HOUR_MS;
}

/** Whether a call lies within 08:00-12:00 or 14:00-18:00. */
export function isLegalTime(utcMs: number, durationMs: number): boolean {
  const hour = ((utcMs + parisOffsetMs(utcMs)) / HOUR_MS) % 24;
  return [8, 14].some((opens) => hour >= opens && hour + durationMs / HOUR_MS <= opens + 4);
}
