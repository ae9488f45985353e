import { keyFingerprint } from '../../agent/protocol/seal.ts';
import { groupBy, sum } from '../lists.ts';
import type { Break } from './chain.ts';
import type { Evidence } from './evidence.ts';
import type { Absence } from './excuses.ts';
import { sealedBy, type Excused, type FaultKind, type SealFault } from './findings.ts';

export interface KeyUse {
  readonly fingerprint: string;
  /** The names under which its records came, which no seal covers. */
  readonly units: readonly string[];
  readonly samples: number;
}

/** The `seals` of results.json. */
export interface SealSummary {
  readonly samples: number;
  /** The samples that are as a unit sealed them. */
  readonly sealed: number;
  readonly keys: readonly KeyUse[];
  /** Among all the records given. A range in which the altered record is not known counts for one. */
  readonly altered: number;
  readonly missing: number;
  /** The first of those. */
  readonly faults: readonly SealFault[];
  /** In and between the canton's streams. An erased seal can hide any number of whole streams there. */
  readonly breaks: readonly Break[];
  /** Absent for a known reason: erased from the database, or lost or pruned in and between the canton's streams. */
  readonly absent: Readonly<Record<Exclude<Absence, 'left-out'>, number>>;
  /** Only the streams that pass through the département were checked, as for a report from the fleet page. */
  readonly isPartial?: true;
}

const FAULTS_LISTED = 20;

export const isMissing = ({ kind }: { kind: FaultKind }): boolean => kind === 'missing' || kind === 'missing-earlier';

export const recordsIn = (faults: readonly SealFault[]): number =>
  sum(faults.map(({ kind, from, to }) => (kind === 'altered-within' ? 1 : to - from + 1)));

export const recordsExcused = (excused: readonly Excused[], why: Absence): number =>
  sum(excused.filter((one) => one.why === why).map(({ span: [, from, to] }) => to - from + 1));

export const unitsOf = ({ chain }: Evidence, streams: Iterable<string>): string[] =>
  [...new Set([...streams].flatMap((stream) => [...chain.at(stream).units]))].sort();

type Identity = { readonly stream: string; readonly seq: number };

/** `attempts` are all of a canton's, of which `samples` count. */
export function summariseSeals(
  evidence: Evidence,
  attempts: readonly Identity[],
  samples: readonly Identity[],
): SealSummary {
  const { chain, findings } = evidence;
  const { faults, excused } = findings;
  const streams = chain.spanning(attempts.map(({ stream }) => stream));
  const near = excused.filter(({ span }) => streams.has(span[0]));
  const sealed = groupBy(samples, ({ stream, seq }) => sealedBy(evidence.check(stream), seq));
  // A key that has sealed no sample may still have closed a stream, or declared a loss in it.
  const keys = [...chain.streamsByKey(streams)].map(([key, own]) => ({
    fingerprint: keyFingerprint(key),
    units: unitsOf(evidence, own),
    samples: sealed.get(key)?.length ?? 0,
  }));
  return {
    samples: samples.length,
    sealed: sum(keys.map((key) => key.samples)),
    keys: keys.sort((a, b) => a.fingerprint.localeCompare(b.fingerprint)),
    altered: recordsIn(faults.filter((fault) => !isMissing(fault))),
    missing: recordsIn(faults.filter(isMissing)),
    faults: faults.slice(0, FAULTS_LISTED),
    breaks: chain.breaks(streams),
    absent: {
      erased: evidence.erasedRecords,
      lost: recordsExcused(near, 'lost'),
      pruned: recordsExcused(near, 'pruned'),
    },
    ...(evidence.only && { isPartial: true }),
  };
}
