// What a crew still has to do. These are estimates: they assume that further calls fare like those already made.
import type { Sample } from './attempt.ts';
import { CALIBRATION_LIMIT, MIN_SAMPLES, PRECISION_LIMIT, type Checks, type Rates } from './checks.ts';
import { binVariance, MIN_CALLS_A_BIN, supports, type Bin, type Curve } from './curve.ts';
import { groupBy, maxBy, sum } from './lists.ts';
import { binWeights, proportionPrecision, Z, type CoverageRate, type Rate } from './rates.ts';
import { RATS, type Rat } from './record.ts';

/** About `calls` more calibration calls are wanted between these levels, both included. */
export interface CallsWanted {
  readonly rat: Rat;
  readonly fromDbm: number;
  readonly toDbm: number;
  readonly calls: number;
}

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
const BAND_DB = 5;
const CALLS_A_STEP = 5;
const MAX_STEPS = 200;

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

/** A bin's worth of calls in each band that holds samples which the curve does not support. */
function callsForUnsupported(samples: readonly Sample[], curve: Curve): CallsWanted[] {
  const levels = samples.flatMap((sample) =>
    sample.rang && sample.rat !== null && sample.levelDbm !== null && !supports(curve, sample)
      ? { rat: sample.rat, levelDbm: Math.round(sample.levelDbm) }
      : [],
  );
  const bands = groupBy(levels, ({ rat, levelDbm }) => `${rat} ${Math.floor(levelDbm / BAND_DB)}`);
  return [...bands.values()].flatMap((band) => {
    const levelsDbm = band.map(({ levelDbm }) => levelDbm).sort((a, b) => a - b);
    const [fromDbm = NaN, toDbm = NaN] = [levelsDbm[0], levelsDbm.at(-1)];
    return band[0] ? { rat: band[0].rat, fromDbm, toDbm, calls: MIN_CALLS_A_BIN } : [];
  });
}

/** The curve as it will be once these calls are made, if they hold. They will take over some of its weight. */
function withCalls(curve: Curve, wanted: readonly CallsWanted[]): Curve {
  const added = wanted.map(({ calls, ...band }) => ({
    ...band,
    levelDbm: (band.fromDbm + band.toDbm) / 2,
    n1: calls,
    n2: calls,
  }));
  return { ...curve, bins: [...curve.bins, ...added].sort((a, b) => a.levelDbm - b.levelDbm) };
}

/** Adds calls, a few at a time, to whichever bin they help most, until the curve's error is down to the aim. */
function callsForImpact(samples: readonly Sample[], curve: Curve, aim: number): Map<Bin, number> {
  const bins = [...binWeights(samples, curve)].map(([bin, weight]) => ({ bin, weight, calls: 0 }));
  const varianceOf = ({ bin, weight, calls }: (typeof bins)[number], more = 0): number =>
    weight ** 2 * binVariance(bin, calls + more);
  for (let step = 0; step < MAX_STEPS; step++) {
    const best = maxBy(bins, (entry) => varianceOf(entry) - varianceOf(entry, CALLS_A_STEP));
    if (!best || 100 * Z * Math.sqrt(sum(bins.map((entry) => varianceOf(entry)))) <= aim) break;
    best.calls += CALLS_A_STEP;
  }
  return new Map(bins.map(({ bin, calls }) => [bin, calls]));
}

/** A crew cannot pick a level to the decibel, so neighbouring wants are given as one. */
function inBands(wanted: readonly CallsWanted[]): CallsWanted[] {
  const bands: CallsWanted[] = [];
  for (const next of wanted.toSorted((a, b) => RATS.indexOf(a.rat) - RATS.indexOf(b.rat) || a.fromDbm - b.fromDbm)) {
    const last = bands.at(-1);
    if (last?.rat !== next.rat || next.toDbm - last.fromDbm >= 2 * BAND_DB) bands.push(next);
    else bands[bands.length - 1] = { ...last, toDbm: Math.max(last.toDbm, next.toDbm), calls: last.calls + next.calls };
  }
  return bands;
}

function callsWanted(samples: readonly Sample[], curve: Curve, { coverage }: Rates, checks: Checks): CallsWanted[] {
  const imprecise = [coverage.canton, coverage.covered].some(({ precision }) => (precision ?? 0) >= PRECISION_LIMIT);
  if (checks.calibration.pass && !imprecise) return [];

  // No call can make up for the samples that rang with no level.
  const levelless = samples.filter(({ rang, rat, levelDbm }) => rang && (rat === null || levelDbm === null));
  const room = CALIBRATION_LIMIT - (100 * levelless.length) / samples.length;
  const unsupported = checks.calibration.pass ? [] : callsForUnsupported(samples, curve);
  const expected = withCalls(curve, unsupported);
  const inCanton = callsForImpact(
    samples,
    expected,
    Math.min(impactAim(coverage.canton), room > 0 ? AIM * room : Infinity),
  );
  const covered = samples.filter((sample) => sample.covered);
  const inCovered = callsForImpact(covered, expected, impactAim(coverage.covered));
  const inBins = expected.bins.flatMap((bin) => {
    const calls = Math.max(inCanton.get(bin) ?? 0, inCovered.get(bin) ?? 0);
    return calls > 0 ? { rat: bin.rat, fromDbm: bin.fromDbm, toDbm: bin.toDbm, calls } : [];
  });
  return inBands([...unsupported, ...inBins]);
}

export function remainingWork(samples: readonly Sample[], curve: Curve, rates: Rates, checks: Checks): Remaining {
  return {
    samples: samplesWanted(rates),
    distanceKm: Math.max(0, checks.distance.limit - (checks.distance.value ?? 0)),
    calibration: callsWanted(samples, curve, rates, checks),
  };
}
