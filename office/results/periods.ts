// Ours: a survey judges one map at one time. Samples made long apart are those of two surveys, and must not be pooled.
import { localDay } from '../../agent/protocol/hours.ts';
import { groupBy, maxBy, pairs, sum } from '../lists.ts';
import { isSample, type Attempt } from './attempt.ts';
import { daysApart } from './calendar.ts';

export const MAX_SURVEY_DAYS = 60;

/** Local days, both included, on which a canton was driven. */
export interface DrivenPeriod {
  readonly from: string;
  readonly to: string;
  readonly samples: number;
}

const yearOf = (day: string): string => day.slice(0, 4);

/** Whether a day could belong to one survey with any of these. */
export function isNearAny(day: string, others: readonly string[]): boolean {
  return others.some((other) => yearOf(other) === yearOf(day) && Math.abs(daysApart(day, other)) <= MAX_SURVEY_DAYS);
}

/** Days in order, cut at each new year, then at the longest pause until no part is too long. */
function split(days: readonly string[]): (readonly string[])[] {
  const [first = '', last = ''] = [days[0], days.at(-1)];
  if (yearOf(first) !== yearOf(last)) return [...groupBy(days, yearOf).values()].flatMap(split);
  const [, resumed] = maxBy(pairs(days), (pause) => daysApart(...pause)) ?? [];
  if (resumed === undefined || daysApart(first, last) <= MAX_SURVEY_DAYS) return [days];
  return [days.filter((day) => day < resumed), days.filter((day) => day >= resumed)].flatMap(split);
}

/**
 * The surveys among which a canton's samples fall, the earliest first, each with the calibration calls around it.
 * There are none to tell apart where all the samples are of one year and within 60 days.
 */
export function separateSurveys(attempts: readonly Attempt[]): DrivenPeriod[] {
  const byDay = groupBy(attempts, ({ timeMs }) => localDay(timeMs));
  const samplesOn = (day: string): number => byDay.get(day)?.filter(isSample).length ?? 0;
  const days = [...byDay.keys()].sort();
  if (split(days.filter((day) => samplesOn(day) > 0)).length === 1) return [];
  return split(days)
    .map((own) => ({ from: own[0] ?? '', to: own.at(-1) ?? '', samples: sum(own.map(samplesOn)) }))
    .filter(({ samples }) => samples > 0);
}
