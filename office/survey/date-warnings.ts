// The doubts about a canton's inputs that only show once its records are read.
import { localDay } from '../../agent/protocol/hours.ts';
import type { Assessment } from '../results/assess.ts';
import { isNearAny, separateSurveys } from '../results/periods.ts';
import type { Departement } from './calculation.ts';
import type { InputWarning } from './input-warnings.ts';

export function dateWarnings(
  { figures, samples }: Assessment,
  { calls, sampledDays }: Departement,
  mapDate: string | null,
): InputWarning[] {
  const { firstDay, lastDay } = figures;
  if (firstDay === null || lastDay === null) return [];
  const warnings: InputWarning[] = [];
  if (mapDate !== null && mapDate > firstDay) warnings.push({ kind: 'map-date', date: mapDate, firstDay });
  if (separateSurveys(samples).length > 0) warnings.push({ kind: 'long-survey', firstDay, lastDay });
  const years = [firstDay, lastDay].map((day) => day.slice(0, 4));
  // The cantons of a département share their calls, and may be driven months apart.
  const isOld = (day: string): boolean => !years.includes(day.slice(0, 4)) || !isNearAny(day, sampledDays);
  const count = calls.filter(({ call }) => isOld(localDay(call.timeMs))).length;
  if (count > 0) warnings.push({ kind: 'old-calibration', count });
  return warnings;
}
