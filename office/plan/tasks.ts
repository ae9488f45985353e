// What each canton of a survey is to be planned for: everything, or what its records leave.
import { InputError } from '../../config/input-error.ts';
import { groupBy } from '../lists.ts';
import type { Assessment } from '../results/assess.ts';
import { departementOf } from '../results/canton-code.ts';
import type { Layers } from '../geo/layer.ts';
import { warningText } from '../report/english.ts';
import { printable } from '../report/summary.ts';
import type { Site } from '../survey/boundary.ts';
import { assessSite, departementsOf, sitesFor } from '../survey/calculation.ts';
import { refusePooledSurveys } from '../survey/dates.ts';
import { loadGeography } from '../survey/geography.ts';
import { Intake } from '../survey/intake.ts';
import { readRecords, type RecordSources } from '../survey/records.ts';
import type { Survey } from '../survey/survey.ts';
import type { PlanInputs } from './canton-plan.ts';
import { remainingOf, shareLevelStops } from './remaining.ts';
import { CALLS_A_STOP, STOPS_A_DEPARTEMENT, type StopWanted } from './stops.ts';

export type Task = { readonly site: Site } & Pick<PlanInputs, 'remaining' | 'stops' | 'levelStops'>;

/** 3.2.1: the cantons of one département pool their calibration calls, so they share its stops. */
export function wholeTasks(sites: readonly Site[]): Task[] {
  return [...groupBy(sites, ({ canton }) => departementOf(canton.code)).values()].flatMap((own) =>
    own.map((site) => ({ site, remaining: null, stops: Math.ceil(STOPS_A_DEPARTEMENT / own.length), levelStops: [] })),
  );
}

interface Reading {
  readonly surveys: readonly Survey[];
  readonly sites: readonly Site[];
  readonly layers: Layers;
  readonly log: (line: string) => void;
}

/** One operator's standing in one canton. */
interface Standing {
  readonly code: string;
  readonly operator: string;
  readonly assessment: Assessment;
  readonly levelStops: readonly StopWanted[];
}

async function standingsOf(sources: RecordSources & { survey: string }, reading: Reading): Promise<Standing[]> {
  const { surveys, layers, log } = reading;
  const operators = surveys.map(({ operator }) => operator);
  const audits = surveys.map((survey) => {
    const sites = sitesFor(survey, reading.sites);
    return { survey, sites, intake: new Intake(survey.operator, sites, operators) };
  });
  const warnings = await readRecords(sources, (record) => audits.forEach(({ intake }) => intake.add(record)));
  for (const warning of warnings) log(`Warning: ${warningText(warning)}`);
  if (!audits.some(({ intake }) => intake.hasSample)) {
    const found = new Set(audits.flatMap(({ intake }) => intake.whereabouts().map((line) => `\n  ${printable(line)}`)));
    throw new InputError(
      `${sources.survey}: the records hold no sample for this survey. To plan from the start, leave them out. ` +
        `Or check its operator, cantons and dates against what was found:${[...found].join('')}`,
    );
  }

  const standings: Standing[] = [];
  for (const { survey, sites, intake } of audits) {
    refusePooledSurveys(sources.survey, sites, intake);
    for (const { sites: own, curve } of departementsOf(sites, intake)) {
      const assessed: { code: string; assessment: Assessment }[] = [];
      for (const site of own) {
        const { ground } = await loadGeography(site, layers, survey.operator, log);
        assessed.push({ code: site.canton.code, assessment: assessSite({ survey, intake, curve, site, ground }) });
      }
      const shares = shareLevelStops(assessed.map(({ assessment }) => assessment));
      standings.push(
        ...assessed.map((one, index) => ({ ...one, operator: survey.operator, levelStops: shares[index] ?? [] })),
      );
    }
  }
  return standings;
}

/** A canton in which an operator has no sample yet is planned whole. */
export async function remainingTasks(sources: RecordSources & { survey: string }, reading: Reading): Promise<Task[]> {
  const byCanton = groupBy(await standingsOf(sources, reading), ({ code }) => code);
  return wholeTasks(reading.sites).map((whole) => {
    const { code } = whole.site.canton;
    const standings = byCanton.get(code) ?? [];
    const unsampled = standings
      .filter(({ assessment }) => assessment.samples.length === 0)
      .map(({ operator }) => operator);
    if (unsampled.length > 0) {
      reading.log(`Canton ${code} has no sample of ${unsampled.join(', ')}, so all of it is planned.`);
      return whole;
    }
    const remaining = remainingOf(standings.map(({ assessment }) => assessment));
    return {
      site: whole.site,
      remaining,
      stops: Math.ceil(((remaining.calls / CALLS_A_STOP) * whole.stops) / STOPS_A_DEPARTEMENT),
      levelStops: standings.flatMap(({ levelStops }) => levelStops),
    };
  });
}
