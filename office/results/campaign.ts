// Where a year's audits stand against article 2.
import { correctionDeadline, daysApart, deadlinesOf, type Deadlines } from './calendar.ts';
import type { Verdict } from './verdict.ts';

export interface ListedCanton {
  readonly code: string;
  readonly name: string;
  /** The day on which its survey is planned to end. */
  readonly planned: string | null;
}

export interface Audit {
  readonly code: string;
  readonly name: string;
  readonly firstDay: string;
  readonly lastDay: string;
  readonly verdict: Verdict;
  /** A map can be found inconsistent by a survey that fails some. Without them, they are taken to pass. */
  readonly checks?: Readonly<Record<string, { readonly pass: boolean }>>;
}

export interface CantonStanding<Own extends Audit = Audit> extends ListedCanton {
  /** Why it is audited: the regulator's list, last year's inconsistency, or neither. */
  readonly origin: 'list' | 're-audit' | 'extra';
  /** `incomplete`: it was found inconsistent, which stands, by a survey that does not yet meet the protocol. */
  readonly state: 'done' | 'incomplete' | 'inconclusive' | 'to drive';
  /** Its latest. */
  readonly audit: Own | null;
  /** The last report of each of its surveys, the earliest first. */
  readonly surveys: readonly Own[];
  /** It ended after the deadline; is unfinished and the deadline has passed; or is planned for after it. */
  readonly lateness: 'late' | 'overdue' | 'will be late' | null;
  /** Not null if an audit found it inconsistent, which also puts it on next year's list. */
  readonly correctBy: string | null;
}

export interface Year<Own extends Audit> {
  readonly year: number;
  readonly today: string;
  readonly list: readonly ListedCanton[];
  readonly audits: readonly Own[];
  readonly lastYear: readonly Audit[];
}

export interface Campaign<Own extends Audit = Audit> {
  readonly year: number;
  readonly today: string;
  readonly deadlines: Deadlines;
  /** In the order of their codes. */
  readonly cantons: readonly CantonStanding<Own>[];
  /** Article 3: cantons to be done by its date, and those that were. */
  readonly earlyThird: { readonly needed: number; readonly done: number };
  /** Cantons that the pace so far would leave unfinished at the deadline. Null where there is no pace to go by. */
  readonly shortfall: number | null;
}

const byEnd = (a: Audit, b: Audit): number => a.lastDay.localeCompare(b.lastDay);

/** A report is replaced by one that overlaps it and ends no sooner, since that one carries the same survey further. */
function surveysAmong<Own extends Audit>(audits: readonly Own[]): Own[] {
  return audits
    .toSorted(byEnd)
    .filter((audit, index, all) => !all.slice(index + 1).some(({ firstDay }) => firstDay <= audit.lastDay));
}

/** A new survey does not undo the finding of an earlier one. */
function inconsistency(audits: readonly Audit[]): Audit | undefined {
  return surveysAmong(audits).find(({ verdict }) => verdict === 'inconsistent');
}

export function failedChecks({ checks = {} }: Audit): string[] {
  return Object.entries(checks).flatMap(([name, { pass }]) => (pass ? [] : name));
}

function stateOf(audit: Audit | null): CantonStanding['state'] {
  if (audit === null) return 'to drive';
  if (audit.verdict === 'inconclusive') return 'inconclusive';
  return audit.verdict === 'inconsistent' && failedChecks(audit).length > 0 ? 'incomplete' : 'done';
}

function latenessOf(
  isDone: boolean,
  ended: string | null,
  planned: string | null,
  today: string,
  deadline: string,
): CantonStanding['lateness'] {
  if (isDone) return ended !== null && ended > deadline ? 'late' : null;
  if (today > deadline) return 'overdue';
  return [ended, planned].some((day) => day !== null && day > deadline) ? 'will be late' : null;
}

/** Fewer days of driving than this say little of the pace. */
const MIN_PACE_DAYS = 14;

function shortfallOf(due: readonly CantonStanding[], today: string, deadline: string): number | null {
  const done = due.filter(({ state }) => state === 'done').length;
  const [start] = due.flatMap(({ audit }) => audit?.firstDay ?? []).sort();
  if (start === undefined || done === 0 || today > deadline || daysApart(start, today) < MIN_PACE_DAYS) return null;
  return Math.max(0, due.length - done - Math.floor((done * daysApart(today, deadline)) / daysApart(start, today)));
}

export function campaignOf<Own extends Audit>({ year, today, list, audits, lastYear }: Year<Own>): Campaign<Own> {
  const deadlines = deadlinesOf(year);
  const of = <Any extends Audit>(all: readonly Any[], code: string): Any[] => all.filter((one) => one.code === code);
  const reaudits = lastYear.filter(({ code }) => inconsistency(of(lastYear, code)));
  const codes = [...new Set([...list, ...reaudits, ...audits].map(({ code }) => code))].sort();

  const cantons = codes.map((code): CantonStanding<Own> => {
    const own = of(audits, code);
    const surveys = surveysAmong(own);
    const audit = surveys.at(-1) ?? null;
    const listed = list.find((canton) => canton.code === code);
    const [reaudit] = of(reaudits, code);
    const origin = reaudit ? 're-audit' : listed ? 'list' : 'extra';
    const state = stateOf(audit);
    const planned = listed?.planned ?? null;
    const lateness = latenessOf(state === 'done', audit?.lastDay ?? null, planned, today, deadlines.audits);
    const finding = inconsistency(own);
    return {
      code,
      name: listed?.name || (audit?.name ?? reaudit?.name ?? ''),
      planned,
      origin,
      state,
      audit,
      surveys,
      lateness: origin === 'extra' ? null : lateness,
      correctBy: finding ? correctionDeadline(finding.lastDay) : null,
    };
  });

  const due = cantons.filter(({ origin }) => origin !== 'extra');
  const early = due.filter(({ state, audit }) => state === 'done' && audit && audit.lastDay <= deadlines.earlyThird);
  return {
    year,
    today,
    deadlines,
    cantons,
    earlyThird: { needed: Math.ceil(due.length / 3), done: early.length },
    shortfall: shortfallOf(due, today, deadlines.audits),
  };
}
