import { RATS, type Rat } from '../../agent/protocol/record.ts';
import { groupBy, mean, sum } from '../lists.ts';
import type { Point } from '../point.ts';
import { inTimeOrder, type Attempt } from './attempt.ts';

/** Ours: bins of 1 dB (3.2.1) would need twice the calls. */
export const MIN_CALLS_A_BIN = 10;
/** Ours: a level further than this from every kept call is not supported by the curve. */
const SUPPORT_DB = 3;

export interface Bin {
  readonly rat: Rat;
  readonly fromDbm: number;
  readonly toDbm: number;
  /** The mean level of its calls, where its value N2/N1 is placed. */
  readonly levelDbm: number;
  readonly n1: number;
  readonly n2: number;
}

export interface KeptCall extends Point {
  /** Its rank among the curve's bins. */
  readonly bin: number;
  readonly held: boolean;
}

export interface Curve {
  /** By technology, then from the weakest level up. */
  readonly bins: readonly Bin[];
  /** The rounded levels at which there is a kept call, from the weakest up. */
  readonly levelsDbm: Readonly<Record<Rat, readonly number[]>>;
  /** Without them, the interval takes each call to be independent of the others. */
  readonly calls?: readonly KeptCall[];
}

/** 3.2.1: C1 > 0. Ours: true where the modem gives no threshold. */
function mayAccess({ levelDbm, accessMinDbm }: Attempt): boolean {
  return levelDbm === null || accessMinDbm === null || levelDbm - accessMinDbm > 0;
}

/** 3.2.1: whether the curve keeps this call. */
export function isKeptCall(call: Attempt): boolean {
  const hasLevel = call.rat !== null && call.levelDbm !== null;
  return call.kind === 'calibration' && call.outcome !== 'void' && call.rang && hasLevel && mayAccess(call);
}

export const roundedDbm = ({ levelDbm }: Attempt): number => Math.round(levelDbm ?? NaN);

function binsOf(rat: Rat, callsByLevel: readonly (readonly Attempt[])[]): Bin[] {
  const full: Attempt[][] = [];
  let open: Attempt[] = [];
  for (const calls of callsByLevel) {
    open = open.concat(calls);
    if (open.length < MIN_CALLS_A_BIN) continue;
    full.push(open);
    open = [];
  }
  if (open.length > 0) full.push([...(full.pop() ?? []), ...open]);
  return full.map((calls) => {
    const levels = calls.map(roundedDbm);
    const n2 = calls.filter(({ outcome }) => outcome === 'success').length;
    return {
      rat,
      fromDbm: levels[0] ?? NaN,
      toDbm: levels.at(-1) ?? NaN,
      levelDbm: mean(levels),
      n1: calls.length,
      n2,
    };
  });
}

/** 3.2.1, from one operator's attempts in one département. Those that the curve does not keep are ignored. */
export function calibrationCurve(attempts: readonly Attempt[]): Curve {
  const kept = attempts.filter(isKeptCall).sort((a, b) => roundedDbm(a) - roundedDbm(b) || inTimeOrder(a, b));
  const bins: Bin[] = [];
  const levelsDbm: Record<Rat, number[]> = { gsm: [], umts: [], lte: [] };
  for (const rat of RATS) {
    const callsByLevel = groupBy(
      kept.filter((call) => call.rat === rat),
      roundedDbm,
    );
    levelsDbm[rat] = [...callsByLevel.keys()];
    bins.push(...binsOf(rat, [...callsByLevel.values()]));
  }
  const calls = kept.map((call) => ({
    x: call.x,
    y: call.y,
    bin: bins.findIndex(({ rat, toDbm }) => rat === call.rat && roundedDbm(call) <= toDbm),
    held: call.outcome === 'success',
  }));
  return { bins, levelsDbm, calls };
}

/** Ours: Jeffreys' variance of a bin's value, which is not nil when every call held. */
export function binVariance({ n1, n2 }: Pick<Bin, 'n1' | 'n2'>): number {
  const q = (n2 + 0.5) / (n1 + 1);
  return (q * (1 - q)) / (n1 + 2);
}

/** 3.2.2: the bins whose values make Pb at a sample's level, each with its coefficient. */
export function binsAt({ bins }: Curve, sample: Attempt): [Bin, number][] {
  const own = sample.levelDbm === null ? [] : bins.filter(({ rat }) => rat === sample.rat);
  const levelDbm = roundedDbm(sample);
  const below = own.findLast((bin) => bin.levelDbm <= levelDbm);
  const above = own.find((bin) => bin.levelDbm > levelDbm);
  if (below && above) {
    const share = (levelDbm - below.levelDbm) / (above.levelDbm - below.levelDbm);
    return [
      [below, 1 - share],
      [above, share],
    ];
  }
  const end = below ?? above;
  if (end) return [[end, 1]];
  const calls = sum(bins.map(({ n1 }) => n1));
  return bins.map((bin) => [bin, bin.n1 / calls]);
}

/** 3.2.2: Pb, the chance that a call which rang at a sample's level is held. */
export const holdProbability = (curve: Curve, sample: Attempt): number =>
  sum(binsAt(curve, sample).map(([bin, share]) => (share * bin.n2) / bin.n1));

/** Ours: whether there are calls near enough to a sample's level for Pb to be more than a guess. */
export function supports(curve: Curve, sample: Attempt): boolean {
  if (sample.rat === null || sample.levelDbm === null) return false;
  const levels = curve.levelsDbm[sample.rat];
  const [weakest, strongest] = [levels[0], levels.at(-1)];
  if (weakest === undefined || strongest === undefined) return false;
  const levelDbm = roundedDbm(sample);
  // No call could support a level of C1 <= 0: the decision keeps those off the curve.
  if (levelDbm < weakest) return !mayAccess(sample);
  return levelDbm > strongest || levels.some((level) => Math.abs(level - levelDbm) <= SUPPORT_DB);
}
