// One unit's day, from its records.
import type { CallRecord, EventRecord, UnitRecord } from '../../../agent/protocol/record.ts';
import { distanceM } from '../../../agent/protocol/stop.ts';
import { operatorKey } from '../../../config/operators.ts';
import { groupBy, pairs, sum } from '../../lists.ts';
import { MAX_LEG_MS, UNMEASURED_FROM } from '../../results/route.ts';
import { pointOf } from '../point.ts';
import type { Line } from '../survey-api.ts';
import { iso, MINUTE_MS } from '../time.ts';
import type { CallCounts, DayView, PastAlarm, StopView } from './api.ts';

type Call = CallRecord & { readonly timeMs: number };

/** A shorter halt with no calibration call is a junction or a queue. */
const LEAST_STOP_MS = 5 * MINUTE_MS;
/** A GPS position wanders by less than this while the van stands. */
const SAME_STOP_M = 100;

/** Cuts a list between each two neighbours that do not belong together. */
function runsOf(calls: readonly Call[], belong: (before: Call, after: Call) => boolean): Call[][] {
  const runs: Call[][] = [];
  for (const call of calls) {
    const before = runs.at(-1)?.at(-1);
    if (before && belong(before, call)) runs.at(-1)?.push(call);
    else runs.push([call]);
  }
  return runs;
}

const isNear = (before: Call, after: Call): boolean => distanceM(before, after) <= UNMEASURED_FROM.metres;

function routeOf(calls: readonly Call[]): Line[] {
  return runsOf(calls, (before, after) => after.timeMs - before.timeMs <= MAX_LEG_MS || isNear(before, after))
    .filter((run) => run.length > 1)
    .map((run) => run.map(({ lon, lat }) => [lon, lat]));
}

function stopOf(first: Call, last: Call, calls: readonly Call[]): StopView {
  const toMs = last.timeMs + (last.kind === 'calibration' ? (last.releaseMs ?? 0) : 0);
  const held = calls.filter(({ outcome }) => outcome === 'success').length;
  return { from: iso(first.timeMs), to: iso(toMs), lat: first.lat, lon: first.lon, calls: calls.length, held };
}

/** Where it made calibration calls, and where it made no call for a while and went on from the same place. */
function stopsOf(calls: readonly Call[]): StopView[] {
  const calibrating = runsOf(
    calls.filter(({ kind }) => kind === 'calibration'),
    (before, after) => distanceM(before, after) <= SAME_STOP_M && after.timeMs - before.timeMs <= LEAST_STOP_MS,
  ).map((run) => stopOf(run[0] as Call, run.at(-1) as Call, run));
  const standing = pairs(calls)
    .filter((step) => step.every(({ kind }) => kind === 'access'))
    .filter(([before, after]) => after.timeMs - before.timeMs >= LEAST_STOP_MS && isNear(before, after))
    .map(([before, after]) => stopOf(before, after, []));
  return [...calibrating, ...standing];
}

function distanceOf(calls: readonly Call[]): number {
  const readings = calls.flatMap(({ odometerM }) => odometerM ?? []);
  return (readings.at(-1) ?? 0) - (readings[0] ?? 0);
}

function countsOf(calls: readonly Call[]): CallCounts {
  const groups = groupBy(calls, ({ kind, outcome }) => (kind === 'access' ? outcome : 'calibration'));
  const count = (name: keyof CallCounts): number => groups.get(name)?.length ?? 0;
  return {
    success: count('success'),
    failure: count('failure'),
    void: count('void'),
    calibration: count('calibration'),
  };
}

/** From events in the order in which each stream made them. */
function alarmsOf(events: readonly EventRecord[]): PastAlarm[] {
  const alarms: { -readonly [Key in keyof PastAlarm]: PastAlarm[Key] }[] = [];
  const standing = new Map<string, (typeof alarms)[number]>();
  for (const { event, stream, time = null, code, operator, message, state } of events) {
    if (event !== 'alarm' || typeof code !== 'string') continue;
    const key = JSON.stringify([stream, code, operator]);
    const raised = state === 'cleared' ? standing.get(key) : undefined;
    const alarm = raised ?? {
      code,
      ...(typeof operator === 'string' && { operator }),
      message: typeof message === 'string' ? message : '',
      from: state === 'cleared' ? null : time,
      to: null,
    };
    if (!raised) alarms.push(alarm);
    if (state === 'cleared') {
      alarm.to = time;
      standing.delete(key);
    } else standing.set(key, alarm);
  }
  return alarms.sort((a, b) => Date.parse(a.from ?? a.to ?? '') - Date.parse(b.from ?? b.to ?? '') || 0);
}

/** The records of each stream are in the order of their seq. */
export function dayOf(records: readonly UnitRecord[]): Omit<DayView, 'day' | 'unit' | 'isCut'> {
  const calls = records
    .flatMap((record) => (record.kind === 'event' ? [] : { timeMs: Date.parse(record.time), ...record }))
    .sort((a, b) => a.timeMs - b.timeMs);
  // Each start of the agent has its own odometer, and two vans may run under one name.
  const streams = [...groupBy(calls, ({ stream }) => stream).values()];
  const timeOf = (call?: Call): string | null => (call ? iso(call.timeMs) : null);
  return {
    firstCall: timeOf(calls[0]),
    lastCall: timeOf(calls.at(-1)),
    distanceM: Math.round(sum(streams.map(distanceOf))),
    totals: countsOf(calls),
    operators: [...groupBy(calls, ({ operator }) => operatorKey(operator))]
      .map(([operator, own]) => ({ operator, ...countsOf(own) }))
      .sort((a, b) => (a.operator < b.operator ? -1 : 1)),
    route: streams.flatMap(routeOf),
    points: calls.flatMap(pointOf),
    stops: streams.flatMap(stopsOf).sort((a, b) => (a.from < b.from ? -1 : 1)),
    alarms: alarmsOf(records.filter((record) => record.kind === 'event')),
  };
}
