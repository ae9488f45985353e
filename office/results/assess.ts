import type { Point } from '../point.ts';
import { inTimeOrder, isSample, type Attempt, type Sample } from './attempt.ts';
import { runChecks, verdictOf, type Checks, type Rates, type Verdict } from './checks.ts';
import type { Bin, Curve } from './curve.ts';
import { localDay } from '../../agent/protocol/hours.ts';
import { accessibilityRate, byZone, coverageRate } from './rates.ts';
import { remainingWork, type Remaining } from './remaining.ts';
import { passes, routeOf, type Route } from './route.ts';
import type { Gap } from './seq-index.ts';
import { spreadOf, type Probe, type Spread } from './spread.ts';
import { warningsOf, type Warning } from './warnings.ts';

export interface TownHall extends Point {
  readonly name: string;
}

export interface CantonSurvey {
  /** The audited operator's attempts of both kinds, inside the canton and the survey's dates, each once. */
  readonly attempts: readonly Attempt[];
  /** The département's. */
  readonly curve: Curve;
  readonly isCovered: (place: Point) => boolean;
  /** Null where they are not known, which fails that check. */
  readonly townHalls: readonly TownHall[] | null;
  readonly minDistanceKm: number;
  /** The pass mark, in percent. */
  readonly threshold: number;
  readonly probes?: readonly Probe[];
  readonly gaps?: readonly Gap[];
}

export interface Figures extends Rates {
  /** The local days of the first and last samples. */
  readonly firstDay: string | null;
  readonly lastDay: string | null;
  readonly curve: readonly Bin[];
  readonly distanceKm: number;
  readonly townHallsMissed: readonly string[];
  readonly checks: Checks;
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
  readonly route: Route;
  readonly townHallsMissed: readonly TownHall[];
}

/** Annex 2's results for one canton (2.2, 3.3), with the checks and the verdict. */
export function assessCanton(survey: CantonSurvey): Assessment {
  const { curve, townHalls, minDistanceKm, threshold, probes = [], gaps = [] } = survey;
  // The spread comes last: before `covered`, it gives each object a shape of its own, and all that follows is slower.
  const attempts = survey.attempts
    .map((attempt) => ({ covered: survey.isCovered(attempt), ...attempt }))
    .sort(inTimeOrder);
  const samples = attempts.filter(isSample);
  const rates = {
    accessibility: byZone(samples, accessibilityRate),
    coverage: byZone(samples, (ofZone) => coverageRate(ofZone, curve)),
  };
  const route = routeOf(samples);
  const townHallsMissed = townHalls?.filter((townHall) => !passes(route, townHall)) ?? [];
  const checks = runChecks(rates, {
    distanceKm: route.distanceKm,
    minDistanceKm,
    townHalls: townHalls && { passed: townHalls.length - townHallsMissed.length, total: townHalls.length },
  });
  const spread = spreadOf(samples, probes);
  const dayOf = (sample?: Sample): string | null => (sample ? localDay(sample.timeMs) : null);
  const figures = {
    firstDay: dayOf(samples[0]),
    lastDay: dayOf(samples.at(-1)),
    ...rates,
    curve: curve.bins,
    distanceKm: route.distanceKm,
    townHallsMissed: townHallsMissed.map(({ name }) => name),
    checks,
    threshold,
    verdict: verdictOf(rates, checks, threshold),
    remaining: remainingWork(samples, curve, rates, checks),
    spread,
    warnings: warningsOf({ attempts, samples, spread, gaps }),
  };
  return { figures, samples, route, townHallsMissed };
}
