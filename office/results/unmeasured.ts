// Ours: the road that was driven in the canton and gave no sample, and why. Faults are likeliest where coverage is worst,
// so such road flatters the operator.
import { groupBy, pairs, sum } from '../lists.ts';
import type { Point } from '../point.ts';
import { isSample, type Attempt } from './attempt.ts';
import { byModem, isHole, isJoined, lengthM, type Leg, type Route } from './route.ts';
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
export type OtherCause = Hindrance | 'left-out' | 'missing-records' | 'unexplained';

export interface UnmeasuredStretch {
  /** Of the sample before it, in UTC. */
  readonly time: string;
  readonly lengthM: number;
  /** That of most of its length. */
  readonly cause: string;
  /** The two samples, and the attempts between them. The way from one to the next is not known. */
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

export function unmeasuredRoad(route: Route, explanations: Explanations): Unmeasured {
  const onTheMove = explanations.attempts.filter(({ kind, odometerM }) => kind === 'access' && odometerM !== null);
  const streams = byModem(onTheMove);
  const next = new Map(streams.flat().flatMap(pairs));
  const stretches = route.unmeasured.map(([from, to]) => {
    const path = [from];
    for (let at = next.get(from); at && at !== to; at = next.get(at)) path.push(at);
    path.push(to);
    const pieces = pairs(path).map((piece) => ({ cause: causeOf(piece, explanations), metres: lengthM(piece) }));
    return { from, metres: lengthM([from, to]), path, pieces };
  });
  return {
    km: sum(stretches.map(({ metres }) => metres)) / 1000,
    kmByCause: Object.fromEntries(kmByCause(stretches.flatMap(({ pieces }) => pieces))),
    voiceUnprovenKm: voiceUnprovenKm(streams),
    stretches: stretches.map(({ from, metres, path, pieces }) => ({
      time: new Date(from.timeMs).toISOString(),
      lengthM: metres,
      cause: kmByCause(pieces)[0]?.[0] ?? 'unexplained',
      path: path.map(({ x, y }) => ({ x: Math.round(x), y: Math.round(y) })),
    })),
  };
}
