// What a crew still has to do. These are estimates: they assume that further calls fare like those already made.
import type { Sample } from './attempt.ts';
import { callsWanted, type CallsWanted } from './calls-wanted.ts';
import { CALIBRATION_LIMIT, MIN_SAMPLES, PRECISION_LIMIT, type Checks, type Rates } from './checks.ts';
import type { Curve } from './curve.ts';
import { proportionPrecision, type CoverageRate, type Rate } from './rates.ts';

export interface Remaining {
  /** More samples in the canton, driven as the others were. */
  readonly samples: number;
  readonly distanceKm: number;
  readonly calibration: readonly CallsWanted[];
}

/** The least error to ask of the curve, in points: below it, more samples are quicker to make than more calls. */
const LEAST_IMPACT = 2;
/** An estimate aims at this share of a limit, so that the crew need not come back. */
const AIM = 0.9;

function samplesForAccessibility({ n, rate }: Rate): number {
  if (rate === null) return 0;
  let needed = n;
  while (proportionPrecision(rate / 100, needed) >= PRECISION_LIMIT) needed++;
  return needed;
}

/** The square of the part of a precision that comes from sampling. */
const samplingPart = ({ precision, calibrationImpact }: CoverageRate): number =>
  (precision ?? 0) ** 2 - (calibrationImpact ?? 0) ** 2;

/** The curve's error that the sampling leaves room for. */
function impactAim(rate: CoverageRate): number {
  return Math.max(LEAST_IMPACT, AIM * Math.sqrt(Math.max(0, PRECISION_LIMIT ** 2 - samplingPart(rate))));
}

function samplesForCoverage(rate: CoverageRate): number {
  const { n, precision, calibrationImpact } = rate;
  if (precision === null || calibrationImpact === null || precision < PRECISION_LIMIT) return n;
  const room = PRECISION_LIMIT ** 2 - Math.min(calibrationImpact, impactAim(rate)) ** 2;
  return Math.floor((n * samplingPart(rate)) / room) + 1;
}

function samplesWanted({ accessibility, coverage }: Rates): number {
  const made = accessibility.canton.n;
  const needs = (['canton', 'covered'] as const).map((zone) => {
    const needed = Math.max(samplesForAccessibility(accessibility[zone]), samplesForCoverage(coverage[zone]));
    return needed === 0 ? 0 : Math.ceil((needed * made) / accessibility[zone].n);
  });
  return Math.max(MIN_SAMPLES, made, ...needs) - made;
}

function calibrationWanted(
  samples: readonly Sample[],
  curve: Curve,
  { coverage }: Rates,
  checks: Checks,
): CallsWanted[] {
  const imprecise = [coverage.canton, coverage.covered].some(({ precision }) => (precision ?? 0) >= PRECISION_LIMIT);
  if (checks.calibration.pass && !imprecise) return [];

  // No call can make up for the samples that rang with no level.
  const levelless = samples.filter(({ rang, rat, levelDbm }) => rang && (rat === null || levelDbm === null));
  const room = CALIBRATION_LIMIT - (100 * levelless.length) / samples.length;
  const { canton, covered } = coverage;
  const goals = [
    { samples, impact: canton.calibrationImpact, aim: Math.min(impactAim(canton), room > 0 ? AIM * room : Infinity) },
    { samples: samples.filter((sample) => sample.covered), impact: covered.calibrationImpact, aim: impactAim(covered) },
  ];
  return callsWanted(samples, curve, goals, !checks.calibration.pass);
}

export function remainingWork(samples: readonly Sample[], curve: Curve, rates: Rates, checks: Checks): Remaining {
  return {
    samples: samplesWanted(rates),
    distanceKm: Math.max(0, checks.distance.limit - (checks.distance.value ?? 0)),
    calibration: calibrationWanted(samples, curve, rates, checks),
  };
}
