import type { ByZone, CoverageRate, Rate } from './rates.ts';

/** 2.1.4 */
export const MIN_SAMPLES = 500;
/** 2.1.4 */
export const MIN_DISTANCE_KM = 150;
/** 2.2 and 3.3, in points. */
export const PRECISION_LIMIT = 3;
/** 3.2.1, in points. */
export const CALIBRATION_LIMIT = 3;
/** The decision sets no pass mark. This is the one that ARCEP used until 2020. */
export const DEFAULT_THRESHOLD = 95;

export interface Rates {
  readonly accessibility: ByZone<Rate>;
  readonly coverage: ByZone<CoverageRate>;
}

export interface Check {
  readonly pass: boolean;
  /** Null where it cannot be worked out, which fails the check. */
  readonly value: number | null;
  readonly limit: number;
}

export const CHECK_NAMES = ['samples', 'distance', 'town-halls', 'precision', 'calibration'] as const;
export type CheckName = (typeof CHECK_NAMES)[number];
export type Checks = Readonly<Record<CheckName, Check>>;

export const VERDICTS = ['consistent', 'inconsistent', 'inconclusive'] as const;
export type Verdict = (typeof VERDICTS)[number];

export interface Drive {
  readonly distanceKm: number;
  readonly minDistanceKm: number;
  /** Null where the town halls are not known. */
  readonly townHalls: { readonly passed: number; readonly total: number } | null;
}

const atLeast = (value: number | null, limit: number): Check => ({
  pass: value !== null && value >= limit,
  value,
  limit,
});
const under = (value: number | null, limit: number): Check => ({ pass: value !== null && value < limit, value, limit });

export function runChecks({ accessibility, coverage }: Rates, drive: Drive): Checks {
  const checked = [accessibility.canton, accessibility.covered, coverage.canton, coverage.covered];
  const precisions = checked.flatMap(({ precision }) => precision ?? []);
  const { calibrationImpact, uncalibrated } = coverage.canton;
  return {
    samples: atLeast(accessibility.canton.n, MIN_SAMPLES),
    distance: atLeast(drive.distanceKm, drive.minDistanceKm),
    'town-halls': atLeast(drive.townHalls?.passed ?? null, drive.townHalls?.total ?? 0),
    precision: under(precisions.length === checked.length ? Math.max(...precisions) : null, PRECISION_LIMIT),
    calibration: under(calibrationImpact === null ? null : calibrationImpact + (uncalibrated ?? 0), CALIBRATION_LIMIT),
  };
}

/** Whether the whole of a rate's interval lies under the mark. */
export function fallsShort({ rate, precision }: Rate, threshold: number): boolean {
  return rate !== null && precision !== null && rate + precision < threshold;
}

/** Part 1: accessibility alone can show a map wrong, but only coverage can show it right. */
export function verdictOf({ accessibility, coverage }: Rates, checks: Checks, threshold: number): Verdict {
  const coverageFallsShort = checks.calibration.pass && fallsShort(coverage.covered, threshold);
  if (checks.samples.pass && (fallsShort(accessibility.covered, threshold) || coverageFallsShort))
    return 'inconsistent';
  const reachesMark = coverage.covered.rate !== null && coverage.covered.rate >= threshold;
  return reachesMark && CHECK_NAMES.every((name) => checks[name].pass) ? 'consistent' : 'inconclusive';
}
