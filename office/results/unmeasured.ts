// Ours: the road that was driven in the canton and gave no sample, and why. Faults are likeliest where coverage is worst,
// so such road flatters the operator.
import { groupBy, maxBy, pairs, sum } from '../lists.ts';
import { wholeMetres, type Point } from '../point.ts';
import { breachOfConditions, isSample, type Attempt } from './attempt.ts';
import { byModem, isHole, isJoined, lengthM, windowOf, type Leg, type Route, type WasOutside } from './route.ts';
import type { Gap } from './seq-index.ts';

/** What can keep a unit from dialling at all. */
export type Hindrance = 'gps' | 'modem' | 'sim' | 'disk' | 'paused';

/** A unit's event that tells of a hindrance. Its `seq` places it among the attempts, since its time may be a wrong clock's. */
export interface Notice {
  readonly stream: string;
  readonly seq: number;
  readonly cause: Hindrance;
}

/** The causes other than the reason of a void attempt. */
export type OtherCause = Hindrance | 'left-out' | 'restart' | 'missing-records' | 'unexplained';

export interface UnmeasuredStretch {
  /** Of the attempt at which it begins, in UTC. */
  readonly time: string;
  readonly lengthM: number;
  /** That of most of its length. */
  readonly cause: string;
  /** The attempts along it, with any sample at either end. The way from one to the next is not known. */
  readonly path: readonly Point[];
}

export interface Unmeasured {
  readonly km: number;
  /** By a void attempt's reason, or an `OtherCause`. The largest first. */
  readonly kmByCause: Readonly<Record<string, number>>;
  /** All the road next to `voice-unproven` attempts, even before the first sample: what a module without VoLTE could not judge. */
  readonly voiceUnprovenKm: number;
  readonly stretches: readonly UnmeasuredStretch[];
}

export interface Explanations {
  /** Every attempt made in the canton, in time order. */
  readonly attempts: readonly Attempt[];
  readonly notices: readonly Notice[];
  readonly gaps: readonly Gap[];
  readonly wasOutside?: WasOutside;
}

function whyNoSample(attempt: Attempt): string | null {
  if (isSample(attempt)) return null;
  return attempt.outcome === 'void' ? attempt.reason : ('left-out' satisfies OtherCause);
}

function whyNoAttempt([from, to]: Leg, { notices, gaps }: Explanations): OtherCause | null {
  const isBetween = (stream: string, seq: number): boolean => stream === from.stream && seq > from.seq && seq < to.seq;
  const notice = notices.find(({ stream, seq }) => isBetween(stream, seq));
  return notice?.cause ?? (gaps.some((gap) => isBetween(gap.stream, gap.from)) ? 'missing-records' : null);
}

/** Of the road between two attempts that follow each other. A void attempt does not explain a long silence beside it. */
function causeOf(piece: Leg, explanations: Explanations): string {
  if (piece[0].stream !== piece[1].stream) return 'restart' satisfies OtherCause;
  const ofAttempts = whyNoSample(piece[1]) ?? whyNoSample(piece[0]);
  if (ofAttempts !== null && !isHole(piece)) return ofAttempts;
  return whyNoAttempt(piece, explanations) ?? (isJoined(piece) ? ofAttempts : null) ?? 'unexplained';
}

function kmByCause(pieces: readonly { cause: string; metres: number }[]): [string, number][] {
  return [...groupBy(pieces, ({ cause }) => cause)]
    .map(([cause, own]): [string, number] => [cause, sum(own.map(({ metres }) => metres)) / 1000])
    .sort(([, a], [, b]) => b - a);
}

function voiceUnprovenKm(streams: readonly Attempt[][][]): number {
  const isUnproven = ({ reason }: Attempt): boolean => reason === 'voice-unproven';
  const metresOf = (attempts: readonly Attempt[]): number =>
    sum(
      pairs(attempts).map((piece) =>
        (isJoined(piece) || !isHole(piece)) && piece.some(isUnproven) ? lengthM(piece) : 0,
      ),
    );
  return sum(streams.map((modems) => Math.max(...modems.map(metresOf)))) / 1000;
}

/** Each van's attempts through all of its restarts, of one modem at a time. A van is known by its lowest IMEI. */
function byVan(streams: readonly Attempt[][][], { imeis }: Route): Attempt[][] {
  const vans = groupBy(streams, (modems) => modems.map(([first]) => first?.imei).sort()[0]);
  const counted = (modems: readonly Attempt[][]): Attempt[] =>
    modems.find(([first]) => first && imeis.get(first.stream) === first.imei) ??
    maxBy(modems, ({ length }) => length) ??
    [];
  return [...vans.values()].map((own) => own.flatMap(counted));
}

/** The steps from one sample to the next, and those before the first and after the last. */
function stepsBetweenSamples(attempts: readonly Attempt[]): Leg[][] {
  const runs: Leg[][] = [];
  for (const step of pairs(attempts)) {
    if (runs.length === 0 || isSample(step[0])) runs.push([]);
    runs.at(-1)?.push(step);
  }
  return runs;
}

function isLongEnough(steps: readonly Leg[]): boolean {
  const [first, last] = [steps[0], steps.at(-1)];
  return first !== undefined && last !== undefined && isHole([first[0], last[1]], sum(steps.map(lengthM)));
}

/** Leaves out the steps that cross a break in the hours, or a trip out of the canton. */
function partsInCanton(steps: readonly Leg[], wasOutside?: WasOutside): Leg[][] {
  const parts: Leg[][] = [[]];
  for (const step of steps) {
    if (windowOf(step[0]) !== windowOf(step[1]) || wasOutside?.(step)) parts.push([]);
    else parts.at(-1)?.push(step);
  }
  return parts;
}

export function unmeasuredRoad(route: Route, explanations: Explanations): Unmeasured {
  const onTheMove = explanations.attempts.filter(
    (attempt) => attempt.kind === 'access' && attempt.odometerM !== null && breachOfConditions(attempt) !== 'hours',
  );
  const streams = byModem(onTheMove);
  const stretches = byVan(streams, route)
    .flatMap(stepsBetweenSamples)
    .filter(isLongEnough)
    .flatMap((steps) => partsInCanton(steps, explanations.wasOutside))
    .filter(isLongEnough)
    .flatMap((steps) => {
      const from = steps[0]?.[0];
      const pieces = steps.map((piece) => ({ cause: causeOf(piece, explanations), metres: lengthM(piece) }));
      return from ? { from, metres: sum(steps.map(lengthM)), path: [from, ...steps.map(([, to]) => to)], pieces } : [];
    });
  return {
    km: sum(stretches.map(({ metres }) => metres)) / 1000,
    kmByCause: Object.fromEntries(kmByCause(stretches.flatMap(({ pieces }) => pieces))),
    voiceUnprovenKm: voiceUnprovenKm(streams),
    stretches: stretches.map(({ from, metres, path, pieces }) => ({
      time: new Date(from.timeMs).toISOString(),
      lengthM: metres,
      cause: kmByCause(pieces)[0]?.[0] ?? 'unexplained',
      path: path.map(wholeMetres),
    })),
  };
}
