import type { FleetView } from '../api.ts';
import { ago } from './format.ts';
import { say } from './language.ts';
import { frenchDate } from './words/wording.ts';

/** The backend's time and the fleet's time zone, which may not be the reader's. */
export type Clock = Pick<FleetView, 'time' | 'timezone'>;

export function localDate(time: string, { timezone }: Clock): string {
  // Swedish dates are written as ISO's.
  return new Date(time).toLocaleDateString('sv-SE', { timeZone: timezone });
}

export const dateText = (day: string): string => say(day, frenchDate(day));

/** "09:00", or "9 h 00". */
export function hourText(time: string, { timezone }: Clock): string {
  const hour = new Date(time).toLocaleTimeString('en-GB', { timeZone: timezone, timeStyle: 'short' });
  return say(hour, hour.replace(/^0?(\d+):/, '$1\u00a0h\u00a0'));
}

/** The hour, with the date in front unless it is today's. */
export function when(time: string | null, clock: Clock): string {
  if (time === null) return say('unknown', 'date inconnue');
  const [day, hour] = [localDate(time, clock), hourText(time, clock)];
  return day === localDate(clock.time, clock) ? hour : say(`${day} ${hour}`, `le ${frenchDate(day)} à ${hour}`);
}

export function lastHeard(time: string | null, clock: Clock): string {
  if (time === null) return say('never heard', 'aucun contact');
  const english = ago(time, clock.time);
  return say(`heard ${english}`, `contact il y a ${english.replace(' ago', '').replace('days', 'jours')}`);
}
