// At which levels more calibration calls would help most. An estimate: it assumes that they fare like those already made.
import { RATS, type Rat } from '../../agent/protocol/record.ts';
import { groupBy, maxBy, mean, sum } from '../lists.ts';
import type { Sample } from './attempt.ts';
import { binVariance, holdProbability, MIN_CALLS_A_BIN, roundedDbm, supports, type Curve } from './curve.ts';
import { Z } from './rates.ts';

/** About `calls` more calibration calls are wanted between these levels, both included. */
export interface CallsWanted {
  readonly rat: Rat;
  readonly fromDbm: number;
  readonly toDbm: number;
  readonly calls: number;
}

/** A zone's samples, the curve's error in its rate, and the error to get under. In points. */
export interface Goal {
  readonly samples: readonly Sample[];
  readonly impact: number | null;
  readonly aim: number;
}

/** Levels that a crew can aim a stop at. Plans go by these, since today's bins will split as calls come in. */
interface Band extends Omit<CallsWanted, 'calls'> {
  readonly key: string;
  readonly made: number;
  readonly holdRate: number;
  wanted: number;
}

export const BAND_DB = 5;
const MAX_STEPS = 100;
/** A band with few calls borrows from the bins on either side. */
const BORROWED_CALLS = 5;
/** Within this factor of its aim, the curve's true error is a better guide than the estimate of it. */
const NEAR = 1.5;

const keyOf = (rat: Rat | null, levelDbm: number): string => `${rat ?? ''} ${Math.floor(levelDbm / BAND_DB)}`;

function byBand(samples: readonly Sample[]): Map<string, Sample[]> {
  const weighing = samples.filter(({ rang, rat, levelDbm }) => rang && rat !== null && levelDbm !== null);
  return groupBy(weighing, (sample) => keyOf(sample.rat, roundedDbm(sample)));
}

function bandOf(key: string, samples: readonly Sample[], curve: Curve, mustSupport: boolean): Band {
  const levelsDbm = [...new Set(samples.map(roundedDbm))];
  const holdRates = samples.map((sample) => holdProbability(curve, sample));
  const made = sum(curve.bins.filter(({ rat, levelDbm }) => keyOf(rat, levelDbm) === key).map(({ n1 }) => n1));
  return {
    key,
    rat: samples[0]?.rat ?? 'gsm',
    fromDbm: Math.min(...levelsDbm),
    toDbm: Math.max(...levelsDbm),
    made,
    // Most calls hold. A drop or two in a young curve, carried over to every level, would ask for days of stops.
    holdRate: (made * mean(holdRates) + MIN_CALLS_A_BIN) / (made + MIN_CALLS_A_BIN),
    wanted: mustSupport && samples.some((sample) => !supports(curve, sample)) ? MIN_CALLS_A_BIN : 0,
  };
}

/** The variance of the curve's mean over a band, whose calls form one bin for each level at most. */
function bandVariance({ fromDbm, toDbm, made, wanted, holdRate }: Band, more = 0): number {
  const calls = Math.max(BORROWED_CALLS, made + wanted + more);
  const n1 = Math.max(MIN_CALLS_A_BIN, calls / (toDbm - fromDbm + 1));
  return binVariance({ n1, n2: n1 * holdRate }) / (calls / n1);
}

/** Adds a bin's worth of calls at a time, wherever they help most. */
function reach({ samples, impact, aim }: Goal, bands: readonly Band[]): void {
  const inZone = byBand(samples);
  const part = (band: Band, more = 0): number =>
    ((inZone.get(band.key)?.length ?? 0) / samples.length) ** 2 * bandVariance(band, more);
  const estimate = (): number => 100 * Z * Math.sqrt(sum(bands.map((band) => part(band))));
  if (samples.length === 0 || (impact !== null && impact <= aim)) return;
  const target = impact !== null && impact < NEAR * aim ? (estimate() * aim) / impact : aim;
  const isPlanned = (): boolean => estimate() <= target && bands.some(({ wanted }) => wanted > 0);
  for (let step = 0; step < MAX_STEPS && !isPlanned(); step++) {
    const best = maxBy(bands, (band) => part(band) - part(band, MIN_CALLS_A_BIN));
    if (best) best.wanted += MIN_CALLS_A_BIN;
  }
}

/** `mustSupport` asks for calls near every sample that has none. */
export function callsWanted(
  samples: readonly Sample[],
  curve: Curve,
  goals: readonly Goal[],
  mustSupport: boolean,
): CallsWanted[] {
  const bands = [...byBand(samples)].map(([key, inBand]) => bandOf(key, inBand, curve, mustSupport));
  for (const goal of goals) reach(goal, bands);
  return bands
    .filter(({ wanted }) => wanted > 0)
    .sort((a, b) => RATS.indexOf(a.rat) - RATS.indexOf(b.rat) || a.fromDbm - b.fromDbm)
    .map(({ rat, fromDbm, toDbm, wanted }) => ({ rat, fromDbm, toDbm, calls: wanted }));
}
