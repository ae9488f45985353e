import type { UnitRecord } from '../../agent/protocol/record.ts';
import { toLonLat } from '../geo/crs.ts';
import { Layers } from '../geo/layer.ts';
import { groupBy } from '../lists.ts';
import type { CallsWanted } from '../results/calls-wanted.ts';
import { departementOf } from '../results/canton-code.ts';
import { CHECK_NAMES, type AllChecks } from '../results/checks.ts';
import type { DrivenPeriod } from '../results/periods.ts';
import type { TownHall } from '../results/town-halls.ts';
import type { Verdict } from '../results/verdict.ts';
import type { Site } from '../survey/boundary.ts';
import {
  assessSite,
  departementsOf,
  loadSites,
  outlineOf,
  sitesFor,
  type Departement,
  type Inputs,
} from '../survey/calculation.ts';
import { dateWarnings } from '../survey/date-warnings.ts';
import { keepLatestSurveys } from '../survey/dates.ts';
import { loadGeography, type Geography } from '../survey/geography.ts';
import { Intake } from '../survey/intake.ts';
import { loadSurveys, type Survey } from '../survey/survey.ts';
import { nextSteps } from './english.ts';
import * as fr from './french.ts';
import { inputWords } from './input-words.ts';
import { stepsOf } from './steps.ts';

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
  /** The same sentences, as the report has them. */
  readonly french: { readonly nextSteps: string[]; readonly doubts: string[] };
}

/** One département's progress, from the records that it has been given so far. */
export interface Standing {
  /** Records may come in any order, and more than once. */
  add(record: UnitRecord): void;
  /** For each canton and operator, by the report's own calculation. */
  cantons(): CantonProgress[];
}

/** Its cantons pool their calibration calls (3.2.1), and owe nothing to those of another. */
export interface FollowedDepartement {
  readonly sites: readonly Site[];
  newStanding(): Standing;
}

export interface SurveyProgress {
  readonly operators: readonly string[];
  readonly cantons: CantonOutline[];
  readonly departements: readonly FollowedDepartement[];
}

const namedPlace = ({ name, x, y }: TownHall): NamedPlace => ({ name, ...toLonLat(x, y) });

/** What is kept of a canton's files while it is followed. */
type Kept = Pick<Geography, 'ground' | 'mapDate' | 'warnings'>;

function progressOf(inputs: Inputs, departement: Departement, kept: Kept, period: DrivenPeriod | null): CantonProgress {
  const { code, name, minDistanceKm } = inputs.site.canton;
  const assessment = assessSite(inputs);
  const { figures, samples, townHallsMissed } = assessment;
  const doubts = [...dateWarnings(assessment, departement, kept.mapDate), ...kept.warnings]
    .map(inputWords)
    .filter(({ isGrave }) => isGrave);
  const steps = stepsOf(figures);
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
      CHECK_NAMES.every((check) => figures.checks[check].pass) && steps.every(({ kind }) => kind === 'too-close'),
    period,
    doubts: doubts.map(({ english }) => english),
    french: { nextSteps: steps.map(fr.stepText), doubts: doubts.map(({ french }) => french) },
  };
}

/** One operator's survey, with its files. */
interface Followed {
  readonly survey: Survey;
  readonly geographies: ReadonlyMap<Site, Kept>;
}

/** Is shown each canton's files once, while they are at hand. */
export type OnGeography = (site: Site, geography: Geography) => void;

async function loadFollowed(surveys: readonly [Survey, ...Survey[]], onGeography?: OnGeography): Promise<Followed[]> {
  const layers = new Layers();
  try {
    const sites = await loadSites(surveys[0], layers);
    const followed = surveys.map((survey) => ({ survey, geographies: new Map<Site, Kept>() }));
    const sitesOf = surveys.map((survey) => sitesFor(survey, sites));
    // Canton by canton, so that its roads are read once for all the operators.
    for (const index of sites.keys()) {
      for (const [rank, { survey, geographies }] of followed.entries()) {
        const site = sitesOf[rank]?.[index] as Site;
        const geography = await loadGeography(site, layers, survey.operator);
        geographies.set(site, { ground: geography.ground, mapDate: geography.mapDate, warnings: geography.warnings });
        if (rank === 0) onGeography?.(site, geography);
      }
    }
    return followed;
  } finally {
    layers.close();
  }
}

function progressOfOperator({ survey, geographies }: Followed, intake: Intake): CantonProgress[] {
  const sites = [...geographies.keys()];
  // The records that have come since the last time may begin a later survey.
  intake.widen();
  const latest = keepLatestSurveys(sites, intake);
  return [...departementsOf(sites, intake)].flatMap((departement) =>
    [...geographies].map(([site, kept]) => {
      const inputs = { survey, intake, curve: departement.curve, site, ground: kept.ground, gaps: intake.gaps() };
      return progressOf(inputs, departement, kept, latest.get(site) ?? null);
    }),
  );
}

/** `followed` has the cantons of one département only. */
function newStanding(followed: readonly Followed[]): Standing {
  const operators = followed.map(({ survey }) => survey.operator);
  const audits = followed.map((own) => ({
    own,
    intake: new Intake(own.survey.operator, [...own.geographies.keys()], operators),
  }));
  return {
    add(record) {
      for (const { intake } of audits) intake.add(record);
    },
    cantons() {
      const all = audits.flatMap(({ own, intake }) => progressOfOperator(own, intake));
      return [...groupBy(all, ({ code }) => code).values()].flat();
    },
  };
}

function departementsFollowed(followed: readonly Followed[]): FollowedDepartement[] {
  const parts = followed.flatMap(({ survey, geographies }) =>
    [...groupBy(geographies, ([{ canton }]) => departementOf(canton.code))].map(([departement, own]) => ({
      departement,
      survey,
      geographies: new Map(own),
    })),
  );
  return [...groupBy(parts, ({ departement }) => departement).values()].map((own) => ({
    sites: [...(own[0]?.geographies.keys() ?? [])],
    newStanding: () => newStanding(own),
  }));
}

/** Loads a survey and its geography once, to follow it while it is driven. */
export async function openSurveyProgress(surveyPath: string, onGeography?: OnGeography): Promise<SurveyProgress> {
  const surveys = loadSurveys(surveyPath);
  const followed = await loadFollowed(surveys, onGeography);
  return {
    operators: surveys.map(({ operator }) => operator),
    cantons: [...(followed[0]?.geographies ?? [])].map(([{ canton, zone }, { ground }]) => ({
      code: canton.code,
      name: canton.name,
      outline: outlineOf(zone),
      townHalls: ground.townHalls?.map(namedPlace) ?? [],
    })),
    departements: departementsFollowed(followed),
  };
}
