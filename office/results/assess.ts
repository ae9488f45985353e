import { localDay } from '../../agent/protocol/hours.ts';
import type { Point } from '../point.ts';
import { inTimeOrder, isSample, mayHideFailure, type Attempt, type Sample } from './attempt.ts';
import { MIN_SPREAD, runChecks, type AllChecks, type Rates } from './checks.ts';
import type { Bin, Curve } from './curve.ts';
import { failuresOf, type CommuneAt, type Failures } from './failures.ts';
import { accessibilityInterval, coverageInterval, roadLengths } from './interval.ts';
import { accessibilityRate, byZone, coverageRate } from './rates.ts';
import { remainingWork, type Remaining } from './remaining.ts';
import { routeInCanton, type Route, type WasOutside } from './route.ts';
import type { Gap } from './seq-index.ts';
import { communesOutOfReach, spreadOf, type Probe, type Spread } from './spread.ts';
import { communesMissed, eachOnItsOwn, type CommuneToVisit, type TownHall } from './town-halls.ts';
import { unmeasuredRoad, type Notice, type Unmeasured } from './unmeasured.ts';
import { verdictOf, type Verdict } from './verdict.ts';
import { warningsOf, type Warning } from './warnings.ts';

export interface CantonSurvey {
  /** The audited operator's attempts of both kinds, inside the canton and the survey's dates, each once. */
  readonly attempts: readonly Attempt[];
  /** The département's. */
  readonly curve: Curve;
  readonly isCovered: (place: Point) => boolean;
  /** Null where they are not known, which fails that check. */
  readonly townHalls: readonly TownHall[] | null;
  /** The same by commune. Without it, the route must pass every town hall. */
  readonly communes?: readonly CommuneToVisit[];
  readonly communeAt?: CommuneAt;
  readonly minDistanceKm: number;
  /** The pass mark, in percent. */
  readonly threshold: number;
  /** Points of the canton's area. With neither these nor `roadProbes`, the spread is not checked. */
  readonly probes?: readonly Probe[];
  /** Points along its roads, on which the spread is then checked. */
  readonly roadProbes?: readonly Probe[];
  /** In percent. */
  readonly minSpread?: number;
  readonly gaps?: readonly Gap[];
  /** Without it, a trip out of the canton and back is taken for unmeasured road. */
  readonly wasOutside?: WasOutside;
  readonly notices?: readonly Notice[];
}

export interface Figures extends Rates {
  /** The local days of the first and last samples. */
  readonly firstDay: string | null;
  readonly lastDay: string | null;
  readonly curve: readonly Bin[];
  readonly distanceKm: number;
  readonly unmeasured: Unmeasured;
  /** The communes that the route did not visit. */
  readonly townHallsMissed: readonly string[];
  /** Those of them for which no town hall is given. */
  readonly townHallsUnknown: readonly string[];
  /** The communes where some of the covered zone is far from any sample, those with most first. */
  readonly outOfReach: readonly string[];
  readonly failures: Failures;
  readonly checks: AllChecks;
  readonly threshold: number;
  readonly verdict: Verdict;
  readonly remaining: Remaining;
  readonly spread: Spread;
  readonly warnings: readonly Warning[];
}

export interface Assessment {
  readonly figures: Figures;
  /** In time order. */
  readonly samples: readonly Sample[];
  /** The void attempts that may hide a failure. */
  readonly voids: readonly Attempt[];
  readonly route: Route;
  readonly townHallsMissed: readonly TownHall[];
}

function ratesOf(samples: readonly Sample[], route: Route, curve: Curve): Rates {
  const lengths = roadLengths(route);
  return {
    accessibility: byZone(samples, (own) => ({
      ...accessibilityRate(own),
      interval: accessibilityInterval(own, lengths),
    })),
    coverage: byZone(samples, (own) => ({
      ...coverageRate(own, curve),
      interval: coverageInterval(own, lengths, curve),
    })),
  };
}

/** Annex 2's results for one canton (2.2, 3.3), with the checks and the verdict. */
export function assessCanton(survey: CantonSurvey): Assessment {
  const { curve, townHalls, minDistanceKm, threshold, probes = [], roadProbes, gaps = [], notices = [] } = survey;
  const { communes = eachOnItsOwn(townHalls ?? []), communeAt = () => null, minSpread = MIN_SPREAD } = survey;
  // `covered` comes first: after a spread, V8 gives each object a hidden class of its own, which slows all that follows.
  const attempts = survey.attempts
    .map((attempt) => ({ covered: survey.isCovered(attempt), ...attempt }))
    .sort(inTimeOrder);
  const samples = attempts.filter(isSample);
  const route = routeInCanton(samples, survey.wasOutside);
  const rates = ratesOf(samples, route, curve);
  const unmeasured = unmeasuredRoad(route, { attempts, notices, gaps, wasOutside: survey.wasOutside });
  const missed = communesMissed(route, communes);
  const spread = spreadOf(samples, probes, roadProbes);
  const reached = roadProbes ? (spread.coveredRoads ?? null) : spread.covered;
  const checks = runChecks(rates, {
    distanceKm: route.distanceKm,
    minDistanceKm,
    townHalls: townHalls && { passed: communes.length - missed.length, total: communes.length },
    spread: roadProbes || probes.length > 0 ? { reached, least: minSpread } : undefined,
    unmeasuredKm: unmeasured.km,
  });
  const dayOf = (sample?: Sample): string | null => (sample ? localDay(sample.timeMs) : null);
  const figures = {
    firstDay: dayOf(samples[0]),
    lastDay: dayOf(samples.at(-1)),
    ...rates,
    curve: curve.bins,
    distanceKm: route.distanceKm,
    unmeasured,
    townHallsMissed: missed.map(({ name }) => name),
    townHallsUnknown: missed.filter((commune) => commune.townHalls.length === 0).map(({ name }) => name),
    outOfReach: communesOutOfReach(samples, roadProbes ?? probes, communeAt),
    failures: failuresOf(samples, communeAt),
    checks,
    threshold,
    verdict: verdictOf(rates, checks, threshold),
    remaining: remainingWork(samples, curve, rates, checks),
    spread,
    warnings: warningsOf({ attempts, samples, spread, gaps }),
  };
  return {
    figures,
    samples,
    voids: attempts.filter(mayHideFailure),
    route,
    townHallsMissed: missed.flatMap((commune) => commune.townHalls),
  };
}
