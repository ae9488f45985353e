import { DAY_MS, localMs } from '../../agent/protocol/hours.ts';
import { InputError } from '../../config/input-error.ts';
import type { Window } from '../../config/settings.ts';
import { MINUTE_MS } from './time.ts';

/** Days of the week, from 0 for Monday. */
export type WorkingDays = ReadonlySet<number>;

const WEEK = [0, 1, 2, 3, 4, 5, 6];
const DAY_NAMES = [
  ['monday', 'lundi'],
  ['tuesday', 'mardi'],
  ['wednesday', 'mercredi'],
  ['thursday', 'jeudi'],
  ['friday', 'vendredi'],
  ['saturday', 'samedi'],
  ['sunday', 'dimanche'],
];

export const MONDAY_TO_FRIDAY: WorkingDays = new Set(WEEK.slice(0, 5));

/** Reads "mon-fri" or "mon,wed-sat", also in French or in full. */
export function parseWorkingDays(text: string): WorkingDays {
  const dayOf = (name: string): number =>
    DAY_NAMES.findIndex((names) => name.length >= 3 && names.some((full) => full.startsWith(name)));
  const days = text.split(/[,;]/).flatMap((span) => {
    const ends = span.split(/[-\u2013]/).map((name) => dayOf(name.trim().toLowerCase()));
    const [first = -1, last = first] = ends;
    if (ends.length > 2 || ends.includes(-1))
      throw new InputError(`--working-days ${text}: "${span}" is no day. Write it as mon-fri, or as mon,wed-sat.`);
    return WEEK.slice(0, ((last - first + 7) % 7) + 1).map((offset) => (first + offset) % 7);
  });
  return new Set(days);
}

/** Counts the local days since 1 January 1970. */
export const dayNumber = (utcMs: number, timezone: string): number => Math.floor(localMs(utcMs, timezone) / DAY_MS);

/** Day 0 was a Thursday. */
export const isWorkingDay = (day: number, days: WorkingDays): boolean => days.has((day + 3) % 7);

export const dayLengthMs = (windows: readonly Window[]): number =>
  windows.reduce((sum, { fromMinute, toMinute }) => sum + (toMinute - fromMinute) * MINUTE_MS, 0);

/** The time between two moments that lies inside the windows, on the working days and on the day numbered `extraDay`. */
export function workingMs(
  fromMs: number,
  toMs: number,
  windows: readonly Window[],
  timezone: string,
  days: WorkingDays,
  extraDay: number | null = null,
): number {
  const sinceEpochMs = (utcMs: number): number => {
    const day = dayNumber(utcMs, timezone);
    const clockMs = localMs(utcMs, timezone) % DAY_MS;
    const ofThisWeek = WEEK.slice(0, day % 7).filter((offset) => isWorkingDay(offset, days)).length;
    const isAfterExtra = extraDay !== null && extraDay < day && !isWorkingDay(extraDay, days);
    const daysBefore = Math.floor(day / 7) * days.size + ofThisWeek + Number(isAfterExtra);
    const todayMs = (isWorkingDay(day, days) || day === extraDay ? windows : []).reduce(
      (sum, { fromMinute, toMinute }) =>
        sum + Math.max(Math.min(clockMs, toMinute * MINUTE_MS) - fromMinute * MINUTE_MS, 0),
      0,
    );
    return daysBefore * dayLengthMs(windows) + todayMs;
  };
  return Math.max(0, sinceEpochMs(toMs) - sinceEpochMs(fromMs));
}
