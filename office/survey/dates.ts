// Keeps two surveys of one canton from being pooled.
import { InputError } from '../../config/input-error.ts';
import { MAX_SURVEY_DAYS, separateSurveys, type DrivenPeriod } from '../results/periods.ts';
import type { Site } from './boundary.ts';
import type { Intake } from './intake.ts';

/** None where the survey file gives both ends: that is its author's word that the days between make one survey. */
function surveysToChooseFrom(site: Site, intake: Intake): DrivenPeriod[] {
  const { from, to } = site.canton.period;
  return from !== null && to !== null ? [] : separateSurveys(intake.attemptsIn(site));
}

const MAX_CANTONS_NAMED = 10;

export function refusePooledSurveys(surveyPath: string, sites: readonly Site[], intake: Intake): void {
  const faults = sites.flatMap((site) => {
    const choices = surveysToChooseFrom(site, intake).map(
      ({ from, to, samples }) =>
        `\n  for its ${samples} ${samples === 1 ? 'sample' : 'samples'} of ${from} to ${to}:\n    from = ${from}\n    to = ${to}`,
    );
    return choices.length > 0 ? `\ncanton ${site.canton.code}${choices.join('')}` : [];
  });
  if (faults.length === 0) return;
  const more = faults.length > MAX_CANTONS_NAMED ? `\nand ${faults.length - MAX_CANTONS_NAMED} more cantons` : '';
  throw new InputError(
    `${surveyPath}: the records hold samples of two years, or over ${MAX_SURVEY_DAYS} days apart, which are not one survey. ` +
      `Choose one, and write its two lines in the canton's table:${faults.slice(0, MAX_CANTONS_NAMED).join('')}${more}`,
  );
}

/** Keeps each canton that was surveyed more than once to its latest survey, and gives those surveys. */
export function keepLatestSurveys(sites: readonly Site[], intake: Intake): Map<Site, DrivenPeriod> {
  const latest = new Map(
    sites.flatMap((site) =>
      surveysToChooseFrom(site, intake)
        .slice(-1)
        .map((period) => [site, period] as const),
    ),
  );
  for (const [site, period] of latest) intake.narrow(site, period);
  return latest;
}
