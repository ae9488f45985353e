import type { TownHall } from '../results/assess.ts';
import type { Checks, Verdict } from '../results/checks.ts';
import type { CallRecord } from '../../agent/protocol/record.ts';
import type { CallsWanted } from '../results/remaining.ts';
import { toLonLat } from '../geo/crs.ts';
import { Layers } from '../geo/layer.ts';
import { vertices, type Path } from '../geo/shapes.ts';
import { assessSite, departementsOf, loadSites, type Inputs } from '../survey/calculation.ts';
import { nextSteps } from './english.ts';
import { loadGeography, type Site } from '../survey/geography.ts';
import { Intake } from '../survey/intake.ts';
import { loadSurvey } from '../survey/survey.ts';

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
  readonly checks: Checks;
  readonly verdict: Verdict;
  readonly nextSteps: string[];
}

export interface SurveyProgress {
  readonly operator: string;
  /** The local days that span all the cantons' dates. Null where any leaves that end open. */
  readonly from: string | null;
  readonly to: string | null;
  readonly cantons: CantonOutline[];
  /** By the report's own calculation. The records may be in any order, repeated, or none. */
  compute(records: Iterable<CallRecord>): CantonProgress[];
}

const namedPlace = ({ name, x, y }: TownHall): NamedPlace => ({ name, ...toLonLat(x, y) });

function closedLonLat(ring: Path): [number, number][] {
  const corners = vertices(ring).map(([x, y]): [number, number] => {
    const { lon, lat } = toLonLat(x, y);
    return [Number(lon.toFixed(6)), Number(lat.toFixed(6))];
  });
  return [...corners, ...corners.slice(0, 1)];
}

function progressOf(inputs: Inputs): CantonProgress {
  const { code, name, minDistanceKm } = inputs.site.canton;
  const { figures, samples, townHallsMissed } = assessSite(inputs);
  return {
    code,
    name,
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
  };
}

function openEnd(days: readonly (string | null)[], end: 0 | -1): string | null {
  return days.includes(null) ? null : (days.toSorted().at(end) ?? null);
}

/** Loads a survey and its geography once, to follow it while it is driven. */
export async function openSurveyProgress(surveyPath: string): Promise<SurveyProgress> {
  const survey = loadSurvey(surveyPath);
  const geographies = new Map<Site, Inputs['geography']>();
  const layers = new Layers();
  try {
    for (const site of await loadSites(survey, layers)) {
      const { covered, townHalls } = await loadGeography(site, layers);
      geographies.set(site, { covered, townHalls });
    }
  } finally {
    layers.close();
  }
  const sites = [...geographies.keys()];
  const periods = survey.cantons.map(({ period }) => period);
  const [starts, ends] = [periods.map(({ from }) => from), periods.map(({ to }) => to)];

  return {
    operator: survey.operator,
    from: openEnd(starts, 0),
    to: openEnd(ends, -1),
    cantons: [...geographies].map(([{ canton, zone }, { townHalls }]) => ({
      code: canton.code,
      name: canton.name,
      outline: zone.rings.map(closedLonLat),
      townHalls: townHalls?.map(namedPlace) ?? [],
    })),
    compute(records) {
      const intake = new Intake(survey.operator, sites);
      for (const record of records) intake.add(record);
      return [...departementsOf(sites, intake)].flatMap(({ sites: own, curve }) =>
        own.flatMap((site) => {
          const geography = geographies.get(site);
          return geography ? progressOf({ survey, intake, curve, site, geography }) : [];
        }),
      );
    },
  };
}
