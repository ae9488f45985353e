// What there is to tell, from what is seen now and what has been told. It does no I/O.
import { DAY_MS, LEGAL_WINDOWS, localDay, localMs } from '../../../agent/protocol/hours.ts';
import { parseWindow } from '../../../config/settings.ts';
import { groupBy } from '../../lists.ts';
import type { CantonView, UnitView } from '../api.ts';
import { MINUTE_MS } from '../time.ts';
import { dayNumber, isWorkingDay, type WorkingDays } from '../working-time.ts';
import { isDue, isTimeToTell, NO_CONCERN, observed, told, type Concern, type Finding } from './concern.ts';
import { NO_TROUBLES, tellingMs, troublesSeen, troublesTold, type Troubles } from './troubles.ts';

export type News =
  | { readonly event: 'act' | 'well'; readonly units: readonly UnitView[] }
  | { readonly event: 'broker-lost'; readonly fault: string }
  | { readonly event: 'broker-back' }
  | { readonly event: 'canton-complete'; readonly cantons: readonly CantonView[] }
  | {
      readonly event: 'summary';
      readonly day: string;
      readonly units: readonly UnitView[];
      readonly cantons: readonly CantonView[];
    };

/** It is stored, so that a restart or a second backend tells nothing twice. */
export interface Memory {
  readonly units: readonly (readonly [unit: string, Troubles])[];
  readonly lastToldMs: Readonly<Record<'act' | 'well', number | null>>;
  readonly broker: Concern;
  /** Those that were told complete, each with the start of its survey. */
  readonly cantons: readonly string[];
  /** The local day whose summary is still to come. */
  readonly openDay: string | null;
  readonly summarisedDay: string | null;
}

export const BLANK_MEMORY: Memory = {
  units: [],
  lastToldMs: { act: null, well: null },
  broker: NO_CONCERN,
  cantons: [],
  openDay: null,
  summarisedDay: null,
};

export interface Sight {
  readonly nowMs: number;
  readonly timezone: string;
  readonly workingDays: WorkingDays;
  readonly brokerFault: string | null;
  /** Null while this backend cannot hear them or store what it hears, since their silence then says nothing. */
  readonly units: readonly UnitView[] | null;
  /** False until the units have had time to connect again. */
  readonly isSettled: boolean;
  readonly cantons: readonly CantonView[];
}

interface Decision {
  readonly memory: Memory;
  readonly news: readonly News[];
}

/** Longer than a restart of the broker. */
const BROKER_HOLD_MS = 2 * MINUTE_MS;
/** The units' last statuses of the day are in by then. */
const SUMMARY_AFTER_MS = 15 * MINUTE_MS;

function aboutBroker(memory: Memory, { brokerFault: fault, nowMs }: Sight): Decision {
  // Among several backends, one that hears the broker starts the wait anew for one that does not.
  const finding: Finding =
    fault === null ? { kind: 'well' } : { kind: 'trouble', holdMs: BROKER_HOLD_MS, proofMs: BROKER_HOLD_MS };
  const broker = observed(memory.broker, finding, nowMs);
  if (!isDue(broker, nowMs)) return { memory: { ...memory, broker }, news: [] };
  const news: News = fault === null ? { event: 'broker-back' } : { event: 'broker-lost', fault };
  return { memory: { ...memory, broker: told(broker, nowMs) }, news: [news] };
}

function aboutUnits(memory: Memory, { units, isSettled, nowMs }: Sight): Decision {
  if (units === null) return { memory, news: [] };
  const before = new Map(memory.units);
  const watched = units.map((view) => ({
    view,
    troubles: troublesSeen(before.get(view.unit) ?? NO_TROUBLES, view, nowMs),
  }));
  const lastToldMs = { ...memory.lastToldMs };
  const news: News[] = [];
  for (const event of isSettled ? (['act', 'well'] as const) : []) {
    const duesMs = watched.flatMap(({ troubles }) => tellingMs(troubles, event) ?? []);
    if (!isTimeToTell(duesMs, lastToldMs[event], nowMs)) continue;
    const due = watched.filter(({ troubles }) => (tellingMs(troubles, event) ?? Infinity) <= nowMs);
    for (const item of due) item.troubles = troublesTold(item.troubles, item.view, event, nowMs);
    lastToldMs[event] = nowMs;
    news.push({ event, units: due.map(({ view }) => view) });
  }
  const kept = watched
    .filter(({ troubles }) => troubles.concerns.length > 0)
    .map(({ view, troubles }) => [view.unit, troubles] as const)
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return { memory: { ...memory, units: kept, lastToldMs }, news };
}

/** The van may leave only once the canton is complete for every operator. */
function aboutCantons(memory: Memory, { cantons }: Sight): Decision {
  const keyOf = (views: readonly CantonView[]): string => `${views[0]?.code ?? ''} ${views[0]?.period?.from ?? ''}`;
  const fresh = [...groupBy(cantons, ({ code }) => code).values()].filter(
    (views) => views.every(({ complete }) => complete) && !memory.cantons.includes(keyOf(views)),
  );
  if (fresh.length === 0) return { memory, news: [] };
  return {
    memory: { ...memory, cantons: [...memory.cantons, ...fresh.map(keyOf)] },
    news: [{ event: 'canton-complete', cantons: fresh.flat() }],
  };
}

function summaryClockMs(units: readonly UnitView[]): number {
  const windows = units.flatMap(({ hours }) => hours.flatMap((text) => parseWindow(text) ?? []));
  const closingMinute = (windows.length > 0 ? windows : LEGAL_WINDOWS).reduce(
    (last, { toMinute }) => Math.max(last, toMinute),
    0,
  );
  return Math.min(closingMinute * MINUTE_MS + SUMMARY_AFTER_MS, DAY_MS - MINUTE_MS);
}

/** Only of a day that the backend saw, so that its first start, some evening, sends none. */
function aboutDay(memory: Memory, { units, cantons, isSettled, nowMs, timezone, workingDays }: Sight): Decision {
  const day = localDay(nowMs, timezone);
  if (!units?.length || memory.summarisedDay === day) return { memory, news: [] };
  if (localMs(nowMs, timezone) % DAY_MS < summaryClockMs(units))
    return { memory: { ...memory, openDay: day }, news: [] };
  const hasCalled = units.some(
    ({ today }) => today && today.success + today.failure + today.void + today.calibration > 0,
  );
  const wasWorked = hasCalled || isWorkingDay(dayNumber(nowMs, timezone), workingDays);
  if (memory.openDay !== day || !isSettled || !wasWorked) return { memory, news: [] };
  return {
    memory: { ...memory, openDay: null, summarisedDay: day },
    news: [{ event: 'summary', day, units, cantons }],
  };
}

export function decide(memory: Memory, sight: Sight): Decision {
  return [aboutBroker, aboutUnits, aboutCantons, aboutDay].reduce<Decision>(
    (soFar, step) => {
      const next = step(soFar.memory, sight);
      return { memory: next.memory, news: [...soFar.news, ...next.news] };
    },
    { memory, news: [] },
  );
}
