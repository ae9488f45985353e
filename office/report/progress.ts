import { CHECK_NAMES, type AllChecks } from '../results/checks.ts';
import type { DrivenPeriod } from '../results/periods.ts';
import type { TownHall } from '../results/town-halls.ts';
import type { Verdict } from '../results/verdict.ts';
import type { UnitRecord } from '../../agent/protocol/record.ts';
import type { CallsWanted } from '../results/remaining.ts';
import { groupBy } from '../lists.ts';
import { toLonLat } from '../geo/crs.ts';
import { Layers } from '../geo/layer.ts';
import { vertices, type Path } from '../geo/shapes.ts';
import {
  assessSite,
  departementsOf,
  loadSites,
  sitesFor,
  type Departement,
  type Inputs,
} from '../survey/calculation.ts';
import { nextSteps } from './english.ts';
import { inputWords } from './input-words.ts';
import { stepsOf } from './steps.ts';
import type { Site } from '../survey/boundary.ts';
import { keepLatestSurveys } from '../survey/dates.ts';
import { loadGeography, type Geography } from '../survey/geography.ts';
import { dateWarnings } from '../survey/date-warnings.ts';
import { Intake } from '../survey/intake.ts';
import { loadSurveys, type Survey } from '../survey/survey.ts';

/** In WGS84. */
export interface NamedPlace {
  readonly name: string;
  readonly lon: number;
  readonly lat: number;
}

export interface CantonOutline {
  readonly code: string;
  readonly name: string;
  /** Closed rings in WGS84, to be filled even-odd. */
  readonly outline: [lon: number, lat: number][][];
  readonly townHalls: NamedPlace[];
}

export interface CantonProgress {
  readonly code: string;
  readonly name: string;
  readonly operator: string;
  readonly samples: number;
  /** In all: 500, or an estimate of what the precision will take. */
  readonly samplesNeeded: number;
  readonly distanceKm: number;
  /** In all. */
  readonly distanceNeededKm: number;
  readonly townHallsLeft: NamedPlace[];
  /** The worst of the four that are checked, in points. Null until all four rates exist. */
  readonly precision: number | null;
  readonly levelsToCalibrate: readonly CallsWanted[];
  readonly checks: AllChecks;
  readonly verdict: Verdict;
  readonly nextSteps: string[];
  /** Every check passes, and more driving is not likely to change the verdict. */
  readonly complete: boolean;
  /** The survey that is followed, where the records hold earlier ones. */
  readonly period: DrivenPeriod | null;
  /** The doubts about the survey's files that may make the verdict wrong. */
  readonly doubts: string[];
}

export interface SurveyProgress {
  readonly operators: readonly string[];
  /** The local days that span all the cantons' dates. Null where any leaves that end open. */
  readonly from: string | null;
  readonly to: string | null;
  readonly cantons: CantonOutline[];
  /** For each canton and operator, by the report's own calculation. The records may be in any order, repeated, or none. */
  compute(records: readonly UnitRecord[]): CantonProgress[];
}

const namedPlace = ({ name, x, y }: TownHall): NamedPlace => ({ name, ...toLonLat(x, y) });

function closedLonLat(ring: Path): [number, number][] {
  const corners = vertices(ring).map(([x, y]): [number, number] => {
    const { lon, lat } = toLonLat(x, y);
    return [Number(lon.toFixed(6)), Number(lat.toFixed(6))];
  });
  return [...corners, ...corners.slice(0, 1)];
}

/** What is kept of a canton's files while it is followed. */
type Kept = Pick<Geography, 'ground' | 'mapDate' | 'warnings'>;

function progressOf(inputs: Inputs, departement: Departement, kept: Kept, period: DrivenPeriod | null): CantonProgress {
  const { code, name, minDistanceKm } = inputs.site.canton;
  const assessment = assessSite(inputs);
  const { figures, samples, townHallsMissed } = assessment;
  const doubts = [...dateWarnings(assessment, departement, kept.mapDate), ...kept.warnings].map(inputWords);
  return {
    code,
    name,
    operator: inputs.survey.operator,
    samples: samples.length,
    samplesNeeded:
      figures.remaining.samples > 0 ? samples.length + figures.remaining.samples : figures.checks.samples.limit,
    distanceKm: figures.distanceKm,
    distanceNeededKm: minDistanceKm,
    townHallsLeft: townHallsMissed.map(namedPlace),
    precision: figures.checks.precision.value,
    levelsToCalibrate: figures.remaining.calibration,
    checks: figures.checks,
    verdict: figures.verdict,
    nextSteps: nextSteps(figures),
    complete:
      CHECK_NAMES.every((check) => figures.checks[check].pass) &&
      stepsOf(figures).every(({ kind }) => kind === 'too-close'),
    period,
    doubts: doubts.filter(({ isGrave }) => isGrave).map(({ english }) => english),
  };
}

function openEnd(days: readonly (string | null)[], end: 0 | -1): string | null {
  return days.includes(null) ? null : (days.toSorted().at(end) ?? null);
}

/** One operator's survey, with its files. */
interface Followed {
  readonly survey: Survey;
  readonly geographies: ReadonlyMap<Site, Kept>;
}

async function loadFollowed(surveys: readonly [Survey, ...Survey[]]): Promise<Followed[]> {
  const layers = new Layers();
  try {
    const sites = await loadSites(surveys[0], layers);
    const followed: Followed[] = [];
    for (const survey of surveys) {
      const geographies = new Map<Site, Kept>();
      for (const site of sitesFor(survey, sites)) {
        const { ground, mapDate, warnings } = await loadGeography(site, layers, survey.operator);
        geographies.set(site, { ground, mapDate, warnings });
      }
      followed.push({ survey, geographies });
    }
    return followed;
  } finally {
    layers.close();
  }
}

function progressOfOperator({ survey, geographies }: Followed, records: readonly UnitRecord[]): CantonProgress[] {
  const sites = [...geographies.keys()];
  const intake = new Intake(survey.operator, sites);
  for (const record of records) intake.add(record);
  const latest = keepLatestSurveys(sites, intake);
  return [...departementsOf(sites, intake)].flatMap((departement) =>
    departement.sites.flatMap((site) => {
      const kept = geographies.get(site);
      if (!kept) return [];
      const inputs = { survey, intake, curve: departement.curve, site, ground: kept.ground };
      return progressOf(inputs, departement, kept, latest.get(site) ?? null);
    }),
  );
}

/** Loads a survey and its geography once, to follow it while it is driven. */
export async function openSurveyProgress(surveyPath: string): Promise<SurveyProgress> {
  const surveys = loadSurveys(surveyPath);
  const followed = await loadFollowed(surveys);
  const periods = surveys[0].cantons.map(({ period }) => period);
  const [starts, ends] = [periods.map(({ from }) => from), periods.map(({ to }) => to)];

  return {
    operators: surveys.map(({ operator }) => operator),
    from: openEnd(starts, 0),
    to: openEnd(ends, -1),
    cantons: [...(followed[0]?.geographies ?? [])].map(([{ canton, zone }, { ground }]) => ({
      code: canton.code,
      name: canton.name,
      outline: zone.rings.map(closedLonLat),
      townHalls: ground.townHalls?.map(namedPlace) ?? [],
    })),
    compute(records) {
      const all = followed.flatMap((own) => progressOfOperator(own, records));
      return [...groupBy(all, ({ code }) => code).values()].flat();
    },
  };
}
