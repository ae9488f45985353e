// The doubts about a canton's inputs that only show once its records are read.
import { localDay } from '../../agent/protocol/hours.ts';
import type { Assessment } from '../results/assess.ts';
import { separateSurveys } from '../results/periods.ts';
import type { Departement } from './calculation.ts';
import type { InputWarning } from './input-warnings.ts';

export function dateWarnings(
  { figures, samples }: Assessment,
  { calls }: Departement,
  mapDate: string | null,
): InputWarning[] {
  const { firstDay, lastDay } = figures;
  if (firstDay === null || lastDay === null) return [];
  const warnings: InputWarning[] = [];
  if (mapDate !== null && mapDate > firstDay) warnings.push({ kind: 'map-date', date: mapDate, firstDay });
  if (separateSurveys(samples).length > 0) warnings.push({ kind: 'long-survey', firstDay, lastDay });
  const years = [firstDay, lastDay].map((day) => day.slice(0, 4));
  const count = calls.filter(({ call }) => !years.includes(localDay(call.timeMs).slice(0, 4))).length;
  if (count > 0) warnings.push({ kind: 'old-calibration', count });
  return warnings;
}
