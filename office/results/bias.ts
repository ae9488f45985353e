import { localDay } from '../../agent/protocol/hours.ts';
import { groupBy, maxBy, mean, variance } from '../lists.ts';
import type { Attempt } from './attempt.ts';

/** Ours: the offset that counts as a bias of the equipment (2.1.2). */
const BIAS_DB = 3;
/** About the distance between two samples, so that a second pass along a road meets the first. */
const PLACE_M = 250;
const MIN_PLACES = 10;
/** Fading alone moves a level by several dB: the offset must also stand this many standard errors clear of nil. */
const MIN_STANDARD_ERRORS = 3;

export interface Bias {
  readonly of: 'handset' | 'day';
  /** An IMEI or a local day. */
  readonly subject: string;
  /** With only one other, nothing tells which of the two is off. */
  readonly against: readonly string[];
  readonly offsetDb: number;
  readonly places: number;
}

/** For each place and cell, the mean level that each subject read there. */
type Readings = readonly Map<string, number>[];

function offsetOf(of: Bias['of'], subject: string, readings: Readings): Bias[] {
  const against = new Set<string>();
  const offsets = readings.flatMap((levels) => {
    const own = levels.get(subject);
    if (own === undefined || levels.size < 2) return [];
    const others = [...levels].filter(([other]) => other !== subject);
    for (const [other] of others) against.add(other);
    return own - mean(others.map(([, level]) => level));
  });
  if (offsets.length < MIN_PLACES) return [];
  const offsetDb = mean(offsets);
  const standardError = Math.sqrt(variance(offsets) / (offsets.length - 1));
  if (Math.abs(offsetDb) <= Math.max(BIAS_DB, MIN_STANDARD_ERRORS * standardError)) return [];
  return [{ of, subject, against: [...against].sort(), offsetDb, places: offsets.length }];
}

function biases(of: Bias['of'], places: readonly Attempt[][], subjectOf: (sample: Attempt) => string): Bias[] {
  const meanLevel = (samples: Attempt[]): number => mean(samples.map(({ levelDbm }) => levelDbm ?? NaN));
  const readings = places.map(
    (samples) => new Map([...groupBy(samples, subjectOf)].map(([subject, own]) => [subject, meanLevel(own)])),
  );
  // Latest first: of two that disagree, the one that came second is named.
  const subjects = [...new Set(readings.flatMap((levels) => [...levels.keys()]))].sort().reverse();
  const found: Bias[] = [];
  for (;;) {
    const offsets = subjects.flatMap((subject) => offsetOf(of, subject, readings));
    const worst = maxBy(offsets, ({ offsetDb }) => Math.abs(offsetDb));
    if (!worst) return found;
    found.push(worst);
    // It would make the sound ones look biased the other way.
    for (const levels of readings) levels.delete(worst.subject);
  }
}

/** 2.1.2 and 3.1.2: handsets and days whose levels sit apart from the others' at the same places and cells. */
export function equipmentBias(samples: readonly Attempt[]): Bias[] {
  const byPlace = groupBy(
    samples.filter(({ rat, levelDbm }) => rat !== null && levelDbm !== null),
    ({ x, y, rat, cell }) => [Math.floor(x / PLACE_M), Math.floor(y / PLACE_M), rat, cell].join(),
  );
  const places = [...byPlace.values()].filter((ofPlace) => ofPlace.length > 1);
  return [...biases('handset', places, ({ imei }) => imei), ...biases('day', places, ({ timeMs }) => localDay(timeMs))];
}
