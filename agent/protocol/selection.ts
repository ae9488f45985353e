import { localDay } from './hours.ts';

/** The records of one unit or of all, between two local days. Both days are included, and null sets no limit. */
export interface Selection {
  readonly unit: string | null;
  readonly from: string | null;
  readonly to: string | null;
  readonly timezone: string;
}

export function isSelected({ unit, from, to, timezone }: Selection, ofUnit: string, timeMs: number): boolean {
  if (unit !== null && unit !== ofUnit) return false;
  const day = localDay(timeMs, timezone);
  return (from === null || day >= from) && (to === null || day <= to);
}

/** Null for an event that has none, or a line that is damaged. */
export function timeMsIn(json: string): number | null {
  try {
    const { time } = JSON.parse(json) as { time?: unknown };
    return typeof time === 'string' && !Number.isNaN(Date.parse(time)) ? Date.parse(time) : null;
  } catch {
    return null;
  }
}
