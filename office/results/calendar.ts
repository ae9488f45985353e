// The yearly cycle of articles 1 to 3. Days are local, as 2027-06-15.
// Ours: "before 31 October" is read as "by 31 October", and so for every date.
import { DAY_MS } from '../../agent/protocol/hours.ts';

/** Article 2: the regulator's list. Re-audits come on top. */
export const MAX_LISTED_CANTONS = 380;

export interface Deadlines {
  /** Article 2: the regulator fixes the list. */
  readonly list: string;
  /** Article 3: the results of a first third are sent. It bound the year 2007 only. */
  readonly earlyThird: string;
  /** Article 2: every canton is audited. */
  readonly audits: string;
  /** Article 2: the results are sent. */
  readonly results: string;
  /** Article 1: the latest map is sent. */
  readonly map: string;
}

export function deadlinesOf(year: number): Deadlines {
  return {
    list: `${year}-03-15`,
    earlyThird: `${year}-10-01`,
    audits: `${year}-10-31`,
    results: `${year}-12-15`,
    map: `${year + 1}-01-31`,
  };
}

/** Article 2: three months after the survey's end. Ours: the month's last day where it has no such date. */
export function correctionDeadline(lastDay: string): string {
  const [year = NaN, month = NaN, day = NaN] = lastDay.split('-').map(Number);
  const sameDay = Date.UTC(year, month + 2, day);
  const endOfMonth = Date.UTC(year, month + 3, 0);
  return new Date(Math.min(sameDay, endOfMonth)).toISOString().slice(0, 10);
}

export const daysApart = (from: string, to: string): number => (Date.parse(to) - Date.parse(from)) / DAY_MS;
