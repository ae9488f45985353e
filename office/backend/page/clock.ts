import type { FleetView } from '../api.ts';

/** The backend's time and the fleet's time zone, which may not be the reader's. */
export type Clock = Pick<FleetView, 'time' | 'timezone'>;

export function localDate(time: string, { timezone }: Clock): string {
  // Swedish dates are written as ISO's.
  return new Date(time).toLocaleDateString('sv-SE', { timeZone: timezone });
}

/** "09:00", with the date in front unless it is today's. */
export function when(time: string | null, clock: Clock): string {
  if (time === null) return 'unknown';
  const hour = new Date(time).toLocaleTimeString('en-GB', { timeZone: clock.timezone, timeStyle: 'short' });
  const day = localDate(time, clock);
  return day === localDate(clock.time, clock) ? hour : `${day} ${hour}`;
}
