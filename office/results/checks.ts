import type { ByZone, CoverageRate, Rate } from './rates.ts';

/** 2.1.4 */
export const MIN_SAMPLES = 500;
/** 2.1.4 */
export const MIN_DISTANCE_KM = 150;
/** 2.2 and 3.3, in points. */
export const PRECISION_LIMIT = 3;
/** 3.2.1, in points. */
export const CALIBRATION_LIMIT = 3;
/** Ours: the share of the covered zone to be within reach of a sample (2.1.4), in percent. */
export const MIN_SPREAD = 75;
/** Ours: the share of the road driven that may be unmeasured, in percent. */
const UNMEASURED_LIMIT = 5;

export interface Rates {
  readonly accessibility: ByZone<Rate>;
  readonly coverage: ByZone<CoverageRate>;
}

export interface Check {
  readonly pass: boolean;
  /** Null where it cannot be worked out, which fails the check, or where the caller did not ask for it, which does not. */
  readonly value: number | null;
  readonly limit: number;
}

export const CHECK_NAMES = [
  'samples',
  'distance',
  'town-halls',
  'spread',
  'unmeasured',
  'precision',
  'calibration',
] as const;
export type CheckName = (typeof CHECK_NAMES)[number];
export type AllChecks = Readonly<Record<CheckName, Check>>;
/** What a verdict needs. A program written against release 0.1.0 has these five only. */
export type Checks = Pick<AllChecks, 'samples' | 'distance' | 'town-halls' | 'precision' | 'calibration'>;

export interface Drive {
  /** The measured route. */
  readonly distanceKm: number;
  readonly minDistanceKm: number;
  /** Counted by commune. Null where the town halls are not known. */
  readonly townHalls: { readonly passed: number; readonly total: number } | null;
  /** In percent; `reached` is null where nothing is declared covered. Without it, the spread is not checked. */
  readonly spread?: { readonly reached: number | null; readonly least: number };
  /** Without it, the unmeasured road is not checked. */
  readonly unmeasuredKm?: number;
}

const atLeast = (value: number | null, limit: number): Check => ({
  pass: value !== null && value >= limit,
  value,
  limit,
});
const under = (value: number | null, limit: number): Check => ({ pass: value !== null && value < limit, value, limit });
const notAsked = (limit: number): Check => ({ pass: true, value: null, limit });

function unmeasuredCheck({ distanceKm, unmeasuredKm }: Drive): Check {
  if (unmeasuredKm === undefined) return notAsked(UNMEASURED_LIMIT);
  const drivenKm = distanceKm + unmeasuredKm;
  return under(drivenKm > 0 ? (100 * unmeasuredKm) / drivenKm : null, UNMEASURED_LIMIT);
}

export function runChecks({ accessibility, coverage }: Rates, drive: Drive): AllChecks {
  const checked = [accessibility.canton, accessibility.covered, coverage.canton, coverage.covered];
  const precisions = checked.flatMap(({ precision }) => precision ?? []);
  const { calibrationImpact, uncalibrated } = coverage.canton;
  return {
    samples: atLeast(accessibility.canton.n, MIN_SAMPLES),
    distance: atLeast(drive.distanceKm, drive.minDistanceKm),
    'town-halls': atLeast(drive.townHalls?.passed ?? null, drive.townHalls?.total ?? 0),
    spread: drive.spread ? atLeast(drive.spread.reached, drive.spread.least) : notAsked(MIN_SPREAD),
    unmeasured: unmeasuredCheck(drive),
    precision: under(precisions.length === checked.length ? Math.max(...precisions) : null, PRECISION_LIMIT),
    calibration: under(calibrationImpact === null ? null : calibrationImpact + (uncalibrated ?? 0), CALIBRATION_LIMIT),
  };
}
