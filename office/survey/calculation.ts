// The steps from a survey file and records to figures, which the report and the fleet page share.
import { localDay } from '../../agent/protocol/hours.ts';
import { assessCanton, type Assessment } from '../results/assess.ts';
import { inTimeOrder, isSample, type Attempt } from '../results/attempt.ts';
import { departementOf } from '../results/canton-code.ts';
import { calibrationCurve, isKeptCall, type Curve } from '../results/curve.ts';
import { groupBy } from '../lists.ts';
import type { Gap } from '../results/seq-index.ts';
import { toPosition } from '../geo/crs.ts';
import type { Layers } from '../geo/layer.ts';
import { vertices } from '../geo/shapes.ts';
import type { Zone } from '../geo/zone.ts';
import { loadSite, type Site } from './boundary.ts';
import type { Ground } from './geography.ts';
import type { Intake } from './intake.ts';
import type { Canton, Survey } from './survey.ts';

export async function loadSites(survey: Survey, layers: Layers): Promise<Site[]> {
  const sites: Site[] = [];
  for (const canton of survey.cantons) sites.push(await loadSite(canton, layers));
  return sites;
}

/** The same boundaries, with the cantons as another operator of the same file has them. */
export function sitesFor({ cantons }: Survey, sites: readonly Site[]): Site[] {
  return sites.map((site, index) => ({ ...site, canton: cantons[index] ?? site.canton }));
}

/** The same surveys, with only the cantons whose results bear on this one's. */
export function aroundCanton(surveys: readonly [Survey, ...Survey[]], code?: string): [Survey, ...Survey[]] {
  const isNear = (canton: Canton): boolean => code === undefined || departementOf(canton.code) === departementOf(code);
  const narrowed = (survey: Survey): Survey => ({ ...survey, cantons: survey.cantons.filter(isNear) });
  return [narrowed(surveys[0]), ...surveys.slice(1).map(narrowed)];
}

/** Closed rings in WGS84, to be filled even-odd. */
export function outlineOf({ rings }: Pick<Zone, 'rings'>): [lon: number, lat: number][][] {
  return rings.map((ring) => {
    const corners = vertices(ring).map(([x, y]) => toPosition({ x, y }, 6));
    return [...corners, ...corners.slice(0, 1)];
  });
}

export interface Departement {
  readonly sites: readonly Site[];
  /** The calls that the curve keeps, in time order, each with the canton where it was made. */
  readonly calls: readonly { readonly call: Attempt; readonly site: Site }[];
  readonly curve: Curve;
  /** The local days on which any of its cantons was sampled. */
  readonly sampledDays: readonly string[];
}

/** 3.2.1: the cantons of one département pool their calibration calls. */
export function* departementsOf(allSites: readonly Site[], intake: Intake): Generator<Departement> {
  for (const sites of groupBy(allSites, ({ canton }) => departementOf(canton.code)).values()) {
    const days = new Set<string>();
    const calls = sites
      .flatMap((site) => {
        const attempts = intake.attemptsIn(site);
        for (const { timeMs } of attempts.filter(isSample)) days.add(localDay(timeMs));
        return attempts.filter(isKeptCall).map((call) => ({ call, site }));
      })
      .sort((a, b) => inTimeOrder(a.call, b.call))
      // Boundaries from two sources may overlap, and a call there counts once.
      .filter(({ call }, index, all) => index === 0 || inTimeOrder(call, all[index - 1]?.call ?? call) !== 0);
    yield { sites, calls, curve: calibrationCurve(calls.map(({ call }) => call)), sampledDays: [...days] };
  }
}

export interface Inputs {
  readonly survey: Survey;
  readonly intake: Intake;
  readonly curve: Curve;
  readonly site: Site;
  readonly ground: Ground;
  /** They can only be known from all of each stream's records, of every operator. */
  readonly gaps?: readonly Gap[];
}

export function assessSite({ survey, intake, curve, site, ground, gaps }: Inputs): Assessment {
  const attempts = intake.attemptsIn(site);
  return assessCanton({
    attempts,
    curve,
    isCovered: (place) => ground.covered.contains(place),
    townHalls: ground.townHalls,
    communes: ground.toVisit,
    communeAt: ground.communeAt,
    minDistanceKm: site.canton.minDistanceKm,
    minSpread: site.canton.minSpread,
    threshold: survey.threshold,
    probes: ground.probes,
    roadProbes: ground.roadProbes,
    gaps,
    wasOutside: intake.tripsOutOf(attempts),
    notices: intake.noticesAmong(attempts),
  });
}
