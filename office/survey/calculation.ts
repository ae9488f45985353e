// The steps from a survey file and records to figures, which the report and the fleet page share.
import { assessCanton, type Assessment } from '../results/assess.ts';
import { inTimeOrder, type Attempt } from '../results/attempt.ts';
import { departementOf } from '../results/canton-code.ts';
import { calibrationCurve, isKeptCall, type Curve } from '../results/curve.ts';
import { groupBy } from '../lists.ts';
import type { Probe } from '../results/spread.ts';
import type { Layers } from '../geo/layer.ts';
import { loadSite, type Geography, type Site } from './geography.ts';
import type { Intake } from './intake.ts';
import type { Survey } from './survey.ts';

const PROBES_A_CANTON = 2500;

export async function loadSites(survey: Survey, layers: Layers): Promise<Site[]> {
  const sites: Site[] = [];
  for (const canton of survey.cantons) sites.push(await loadSite(canton, layers));
  return sites;
}

export interface Departement {
  readonly sites: readonly Site[];
  /** The calls that the curve keeps, in time order, each with the canton where it was made. */
  readonly calls: readonly { readonly call: Attempt; readonly site: Site }[];
  readonly curve: Curve;
}

/** 3.2.1: the cantons of one département pool their calibration calls. */
export function* departementsOf(allSites: readonly Site[], intake: Intake): Generator<Departement> {
  for (const sites of groupBy(allSites, ({ canton }) => departementOf(canton.code)).values()) {
    const calls = sites
      .flatMap((site) =>
        intake
          .attemptsIn(site)
          .filter(isKeptCall)
          .map((call) => ({ call, site })),
      )
      .sort((a, b) => inTimeOrder(a.call, b.call))
      // Boundaries from two sources may overlap, and a call there counts once.
      .filter(({ call }, index, all) => index === 0 || inTimeOrder(call, all[index - 1]?.call ?? call) !== 0);
    yield { sites, calls, curve: calibrationCurve(calls.map(({ call }) => call)) };
  }
}

export function probesOf({ zone }: Site, { covered }: Pick<Geography, 'covered'>): Probe[] {
  return zone.grid(PROBES_A_CANTON).map(({ x, y }) => ({ x, y, covered: covered.contains({ x, y }) }));
}

export interface Inputs {
  readonly survey: Survey;
  readonly intake: Intake;
  readonly curve: Curve;
  readonly site: Site;
  readonly geography: Pick<Geography, 'covered' | 'townHalls'>;
  readonly probes?: readonly Probe[];
}

export function assessSite({ survey, intake, curve, site, geography, probes }: Inputs): Assessment {
  return assessCanton({
    attempts: intake.attemptsIn(site),
    curve,
    isCovered: (place) => geography.covered.contains(place),
    townHalls: geography.townHalls,
    minDistanceKm: site.canton.minDistanceKm,
    threshold: survey.threshold,
    probes,
    gaps: intake.gaps(),
  });
}
