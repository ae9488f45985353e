// Annex 3, 1.2: where calls failed although the map declares the place covered. That is what the operator has to correct.
import { groupBy, pairs, sum } from '../lists.ts';
import { straightM, wholeMetres, type Point } from '../point.ts';
import type { Sample } from './attempt.ts';
import { byModem, isHole, isJoined, lengthM, type Leg } from './route.ts';

/** The name of the commune that holds a place. Null where it is not known. */
export type CommuneAt = (place: Point) => string | null;

export interface CommuneFailures {
  readonly commune: string | null;
  readonly samples: number;
  readonly failures: number;
}

/** Two or more failures in a row. */
export interface FailedStretch {
  /** Of its first failure, in UTC. */
  readonly time: string;
  readonly failures: number;
  /** From its first failure to its last, so the least that it can be. */
  readonly lengthM: number;
  readonly from: Point;
  readonly to: Point;
  /** In the order driven. */
  readonly communes: readonly string[];
}

export interface Failures {
  /** The communes that have any, those with most first. */
  readonly byCommune: readonly CommuneFailures[];
  /** The longest first. A road that was driven twice gives two. */
  readonly stretches: readonly FailedStretch[];
}

const contradictsMap = ({ covered, rang }: Sample): boolean => covered && !rang;
/** In a straight line where there is no odometer. */
const spanM = (leg: Leg): number => lengthM(leg) || straightM(leg);

function runsOf(samples: readonly Sample[]): [Sample, ...Sample[]][] {
  const runs: [Sample, ...Sample[]][] = [];
  for (const leg of pairs(samples)) {
    if (!leg.every(contradictsMap) || !isJoined(leg) || isHole(leg)) continue;
    const open = runs.at(-1);
    if (open?.at(-1) === leg[0]) open.push(leg[1]);
    else runs.push([...leg]);
  }
  return runs;
}

/** From samples in time order. */
export function failuresOf(samples: readonly Sample[], communeAt: CommuneAt): Failures {
  const inZone = samples.filter(({ covered }) => covered);
  const byCommune = [...groupBy(inZone, communeAt)]
    .map(([commune, own]) => ({ commune, samples: own.length, failures: own.filter(contradictsMap).length }))
    .filter(({ failures }) => failures > 0)
    .sort((a, b) => b.failures - a.failures);
  const stretches = byModem(samples)
    .flat()
    .flatMap(runsOf)
    .map((run) => ({
      time: new Date(run[0].timeMs).toISOString(),
      failures: run.length,
      lengthM: Math.round(sum(pairs(run).map(spanM))),
      from: wholeMetres(run[0]),
      to: wholeMetres(run.at(-1) ?? run[0]),
      communes: [...new Set(run.flatMap((sample) => communeAt(sample) ?? []))],
    }))
    .sort((a, b) => b.lengthM - a.lengthM);
  return { byCommune, stretches };
}
