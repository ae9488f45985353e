// The backend's own alarms about a unit.
import type { GoneDay } from '../database/absences.ts';
import type { AlarmView, SetAsideKind } from './api.ts';
import type { AlarmValues, Coded } from './codes.ts';
import { backendAlarmText } from './page/words/units.ts';
import { standingTwin, type Signs } from './signs.ts';
import type { SetAsideCount } from './store/set-aside.ts';
import { iso } from './time.ts';

const DAYS_IN_ALARM = 5;

const SET_ASIDE_CODES = {
  conflict: 'conflict',
  record: 'bad-record',
  payload: 'bad-payload',
  seal: 'bad-seal',
  key: 'changed-key',
} as const satisfies Record<SetAsideKind, keyof AlarmValues>;

function alarm(coded: Coded<AlarmValues>, sinceMs: number): AlarmView {
  return { ...coded, message: backendAlarmText('en', coded), since: iso(sinceMs) };
}

export function setAsideAlarms(counts: readonly SetAsideCount[]): AlarmView[] {
  return counts.map(({ kind, count, sinceMs }) => alarm({ code: SET_ASIDE_CODES[kind], values: { count } }, sinceMs));
}

export function goneAlarms(gone: readonly GoneDay[]): AlarmView[] {
  if (gone.length === 0) return [];
  const days = gone.slice(-DAYS_IN_ALARM).map(({ day, records }) => ({ day, records }));
  const values = { days, earlierDays: gone.length - days.length };
  return [alarm({ code: 'records-gone', values }, Math.min(...gone.map(({ sinceMs }) => sinceMs)))];
}

export function signAlarms(signs: Signs, nowMs: number): AlarmView[] {
  const { clock } = signs;
  const twin = standingTwin(signs, nowMs);
  return [
    twin && alarm({ code: 'twin', values: {} }, twin.sinceMs),
    clock && alarm({ code: 'clock', values: { aheadS: Math.round(clock.aheadMs / 1000) } }, clock.sinceMs),
  ].filter((raised) => raised !== null);
}
