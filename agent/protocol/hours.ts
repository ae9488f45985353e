import type { Window } from '../../config/settings.ts';

export const FRENCH_TIMEZONE = 'Europe/Paris';

/** 2.1.2: every day of the week. */
export const LEGAL_WINDOWS: readonly Window[] = [
  { fromMinute: 8 * 60, toMinute: 12 * 60 },
  { fromMinute: 14 * 60, toMinute: 18 * 60 },
];

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

const formats = new Map<string, Intl.DateTimeFormat>();

function offsetMs(utcMs: number, timezone: string): number {
  let format = formats.get(timezone);
  if (!format)
    formats.set(timezone, (format = new Intl.DateTimeFormat('en', { timeZone: timezone, timeZoneName: 'longOffset' })));
  const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(utcMs)) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * HOUR_MS + Number(minutes) * MINUTE_MS);
}

// Clocks change on a quarter of an hour, and records come in runs: one look-up serves a whole quarter.
let last = { quarter: NaN, timezone: '', offsetMs: 0 };

/** The wall-clock time, as milliseconds whose UTC fields read as the local ones. */
export function localMs(utcMs: number, timezone: string = FRENCH_TIMEZONE): number {
  const quarter = Math.floor(utcMs / (15 * MINUTE_MS));
  if (quarter !== last.quarter || timezone !== last.timezone) {
    last = { quarter, timezone, offsetMs: offsetMs(utcMs, timezone) };
  }
  return utcMs + last.offsetMs;
}

/** The local date, as 2027-06-15. */
export function localDay(utcMs: number, timezone: string = FRENCH_TIMEZONE): string {
  return new Date(localMs(utcMs, timezone)).toISOString().slice(0, 10);
}

/** Whether something that starts at `utcMs` and lasts `durationMs` lies inside one window. */
export function withinHours(
  utcMs: number,
  durationMs = 0,
  windows: readonly Window[] = LEGAL_WINDOWS,
  timezone: string = FRENCH_TIMEZONE,
): boolean {
  const startMs = localMs(utcMs, timezone) % DAY_MS;
  return windows.some(
    ({ fromMinute, toMinute }) =>
      startMs >= fromMinute * MINUTE_MS && startMs + Math.max(durationMs, 1) <= toMinute * MINUTE_MS,
  );
}

/** The minute of the day at which the last window closes. */
export const closingMinute = (windows: readonly Window[]): number =>
  Math.max(...windows.map(({ toMinute }) => toMinute));

export const isAfterHours = (utcMs: number, windows: readonly Window[], timezone: string): boolean =>
  localMs(utcMs, timezone) % DAY_MS >= closingMinute(windows) * MINUTE_MS;
