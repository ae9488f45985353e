import { earliestDialMs, STRONG_LEVEL_DBM } from '../../agent/protocol/rules.ts';
import { groupBy, pairs, sum } from '../lists.ts';
import { breachOfConditions, mayHideFailure, type Attempt, type Sample } from './attempt.ts';
import { equipmentBias, type Bias } from './bias.ts';
import { MIN_SPREAD } from './checks.ts';
import { isKeptCall } from './curve.ts';
import { accessibilityRate } from './rates.ts';
import type { Gap } from './seq-index.ts';
import type { Spread } from './spread.ts';

/** Records bear GPS time, while the pace is kept on another clock. */
const PACE_TOLERANCE_MS = 100;
/** Ours: this many failures in a row at a strong level are worth a warning. */
const STRONG_FAILURES_A_RUN = 5;

type Counts = Readonly<Record<string, number>>;

interface TwoRates {
  readonly canton: number | null;
  readonly covered: number | null;
}

/** What does not bear on the verdict, but that its reader should know. Rates are in percent. */
export type Warning =
  | { readonly kind: 'spread'; readonly zone: 'canton' | 'covered'; readonly reached: number }
  | {
      readonly kind: 'void';
      readonly count: number;
      readonly byReason: Counts;
      /** Accessibility if all but the busy ones had failed. */
      readonly rateIfFailed: TwoRates;
    }
  | { readonly kind: 'refused'; readonly count: number; readonly rateWithout: TwoRates }
  | { readonly kind: 'void-calibration'; readonly count: number; readonly byReason: Counts }
  | { readonly kind: 'left-out'; readonly hours: number; readonly speed: number }
  | { readonly kind: 'answered'; readonly count: number }
  | { readonly kind: 'no-odometer'; readonly count: number }
  | { readonly kind: 'pace'; readonly count: number; readonly worstMs: number }
  | { readonly kind: 'gaps'; readonly count: number; readonly gaps: readonly Gap[] }
  | {
      readonly kind: 'strong-failures' | 'strong-drops';
      readonly imei: string;
      readonly count: number;
      readonly runs: number;
    }
  | ({ readonly kind: 'bias' } & Bias);

function spreadWarnings(spread: Spread): Warning[] {
  return (['canton', 'covered'] as const).flatMap((zone) => {
    const reached = spread[zone];
    return reached !== null && reached < MIN_SPREAD ? { kind: 'spread', zone, reached } : [];
  });
}

function countByReason(attempts: readonly Attempt[]): { count: number; byReason: Counts } {
  const groups = [...groupBy(attempts, ({ reason }) => reason)];
  return { count: attempts.length, byReason: Object.fromEntries(groups.map(([reason, own]) => [reason, own.length])) };
}

const twoRates = (samples: readonly Sample[]): TwoRates => ({
  canton: accessibilityRate(samples).rate,
  covered: accessibilityRate(samples.filter(({ covered }) => covered)).rate,
});

/** Some modems do not say why they are denied. Their turns then count as failures, though the SIM may be at fault. */
function refusals(samples: readonly Sample[]): Warning[] {
  const others = samples.filter(({ wasRefused, rang }) => rang || !wasRefused);
  const count = samples.length - others.length;
  return count > 0 ? [{ kind: 'refused', count, rateWithout: twoRates(others) }] : [];
}

function voidWarnings(attempts: readonly Sample[], samples: readonly Sample[]): Warning[] {
  const voids = groupBy(
    attempts.filter(({ outcome }) => outcome === 'void'),
    ({ kind }) => kind,
  );
  const [access, calibration] = [voids.get('access'), voids.get('calibration')];
  const warnings: Warning[] = [];
  if (access) {
    const rateIfFailed = twoRates([...samples, ...access.filter(mayHideFailure)]);
    warnings.push({ kind: 'void', ...countByReason(access), rateIfFailed });
  }
  if (calibration) warnings.push({ kind: 'void-calibration', ...countByReason(calibration) });
  return warnings;
}

function leftOut(attempts: readonly Attempt[]): Warning[] {
  const made = attempts.filter(({ kind, outcome }) => kind === 'access' && outcome !== 'void');
  const breaches = groupBy(made, breachOfConditions);
  const [hours, speed] = [breaches.get('hours')?.length ?? 0, breaches.get('speed')?.length ?? 0];
  return hours + speed > 0 ? [{ kind: 'left-out', hours, speed }] : [];
}

function counted(kind: 'answered' | 'no-odometer', samples: readonly Attempt[]): Warning[] {
  return samples.length > 0 ? [{ kind, count: samples.length }] : [];
}

function paceBreaches(attempts: readonly Attempt[]): Warning[] {
  const earlyMs = [...groupBy(attempts, ({ imei }) => imei).values()]
    .flatMap(pairs)
    .map(([before, after]) => earliestDialMs(before.timeMs, before.timeMs + before.busyMs) - after.timeMs)
    .filter((ms) => ms > PACE_TOLERANCE_MS);
  const worstMs = earlyMs.reduce((a, b) => Math.max(a, b), 0);
  return earlyMs.length > 0 ? [{ kind: 'pace', count: earlyMs.length, worstMs }] : [];
}

/** A stream may cross several cantons: only the gaps among or next to this one's records concern it. */
function gapsNear(attempts: readonly Attempt[], allGaps: readonly Gap[]): Warning[] {
  const streams = groupBy(attempts, ({ stream }) => stream);
  const gaps = allGaps.filter(({ stream, from, to }) => {
    const own = streams.get(stream) ?? [];
    return own.some(({ seq }) => seq <= to + 1) && own.some(({ seq }) => seq >= from - 1);
  });
  return gaps.length > 0 ? [{ kind: 'gaps', count: sum(gaps.map(({ from, to }) => to - from + 1)), gaps }] : [];
}

/** A fault of the SIM, of VoLTE or of our own line looks like this. */
function strongFailures(kind: 'strong-failures' | 'strong-drops', calls: readonly Attempt[]): Warning[] {
  return [...groupBy(calls, ({ imei }) => imei)].flatMap(([imei, own]) => {
    const lengths = [0];
    for (const { outcome, rat, levelDbm } of own) {
      const isStrongFailure =
        outcome === 'failure' && rat !== null && levelDbm !== null && levelDbm >= STRONG_LEVEL_DBM[rat];
      lengths.push(isStrongFailure ? (lengths.pop() ?? 0) + 1 : 0);
    }
    const runs = lengths.filter((length) => length >= STRONG_FAILURES_A_RUN);
    return runs.length > 0 ? { kind, imei, count: sum(runs), runs: runs.length } : [];
  });
}

export interface Evidence {
  /** Every attempt made in the canton, in time order. */
  readonly attempts: readonly Sample[];
  readonly samples: readonly Sample[];
  readonly spread: Spread;
  readonly gaps: readonly Gap[];
}

export function warningsOf({ attempts, samples, spread, gaps }: Evidence): Warning[] {
  const answered = samples.filter(({ reason }) => reason === 'answered');
  const withoutOdometer = samples.filter(({ odometerM }) => odometerM === null);
  return [
    ...(samples.length > 0 ? spreadWarnings(spread) : []),
    ...voidWarnings(attempts, samples),
    ...refusals(samples),
    ...leftOut(attempts),
    ...counted('answered', answered),
    ...counted('no-odometer', withoutOdometer),
    ...paceBreaches(attempts),
    ...gapsNear(attempts, gaps),
    ...strongFailures('strong-failures', samples),
    ...strongFailures('strong-drops', attempts.filter(isKeptCall)),
    ...equipmentBias(samples).map((bias): Warning => ({ kind: 'bias', ...bias })),
  ];
}
