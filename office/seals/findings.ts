// What the seals say of a set of records: what is amiss, and what is absent for a known reason.
import type { Span } from '../../agent/messages/comparison.ts';
import { intersect, rangesOf, subtract, union, type Ranges } from '../../agent/messages/ranges.ts';
import type { Chain } from './chain.ts';
import type { StreamCheck } from './check-stream.ts';
import type { Absence, Excuses, Statement } from './excuses.ts';

/**
 * `altered-within`: one record or more of a sealed range. `forged`: a seal whose signature does not hold.
 * `missing-earlier`: from before the unit's first call here, as in an export that starts at a date.
 */
export type FaultKind = 'altered' | 'altered-within' | 'added' | 'forged' | 'missing' | 'missing-earlier';

export interface SealFault {
  readonly kind: FaultKind;
  readonly stream: string;
  readonly from: number;
  readonly to: number;
}

export interface Excused {
  readonly why: Absence;
  readonly span: Span;
  /** The stream that holds the unit's statement, if that is what excuses it. */
  readonly statedIn?: string;
}

export interface Findings {
  /** The oldest first. */
  readonly faults: readonly SealFault[];
  readonly excused: readonly Excused[];
}

export interface Grounds {
  readonly chain: Chain;
  readonly check: (stream: string) => StreamCheck;
  readonly statements: readonly Statement[];
  readonly excuses: Excuses;
}

export const seqsOf = (spans: readonly Span[], stream: string): Ranges =>
  union(
    [],
    spans.flatMap(([of, from, to]) => (of === stream ? [[from, to] as const] : [])),
  );

export const sealedBy = ({ sealed }: StreamCheck, seq: number): string | undefined =>
  [...sealed].find(([, ranges]) => ranges.some(([from, to]) => from <= seq && seq <= to))?.[0];

/** A record that was pruned or left out exists somewhere. So that excuses it only before all that is held, never among it. */
function explain(stream: string, { chain, check, statements, excuses }: Grounds): Findings {
  const { keys, firstSeq, firstCallMs } = chain.at(stream);
  let missing = check(stream).missing;
  if (missing.length === 0) return { faults: [], excused: [] };
  const comesFirst = chain.comesFirst(stream, keys);
  const earlier: Ranges = comesFirst ? [[1, firstSeq - 1]] : [];

  const excused: Excused[] = [];
  const excuse = (why: Absence, seqs: Ranges, statedIn?: string): void => {
    for (const range of intersect(missing, seqs)) excused.push({ why, span: [stream, ...range], statedIn });
    missing = subtract(missing, seqs);
  };
  excuse('erased', seqsOf(excuses.erased, stream));
  for (const { why, spans, ...place } of statements) {
    const seqs = seqsOf(spans, stream);
    // A unit speaks for its own records only.
    if (seqs.length === 0 || !keys.has(sealedBy(check(place.stream), place.seq) ?? '')) continue;
    excuse(why, why === 'pruned' ? intersect(seqs, earlier) : seqs, place.stream);
  }
  if (comesFirst && firstCallMs === Infinity && excuses.leftOut.includes(stream)) excuse('left-out', missing);

  const faults = [
    ...faultsOf('missing-earlier', stream, intersect(missing, earlier)),
    ...faultsOf('missing', stream, subtract(missing, earlier)),
  ];
  return { faults, excused };
}

const faultsOf = (kind: FaultKind, stream: string, ranges: Ranges): SealFault[] =>
  ranges.map(([from, to]) => ({ kind, stream, from, to }));

function alterations(stream: string, { chain, check }: Grounds): SealFault[] {
  const { altered, alteredWithin, added } = check(stream);
  const forged = rangesOf([...chain.at(stream).forged]);
  return [
    ...faultsOf('altered', stream, subtract(altered, forged)),
    ...faultsOf('forged', stream, forged),
    ...faultsOf('altered-within', stream, alteredWithin),
    ...faultsOf('added', stream, added),
  ];
}

/** They do not depend on the order in which the records came. */
export function findingsOf(streams: readonly string[], grounds: Grounds): Findings {
  const { chain } = grounds;
  const statements = grounds.statements.toSorted(
    (a, b) => a.why.localeCompare(b.why) || a.stream.localeCompare(b.stream) || a.seq - b.seq,
  );
  const found = streams
    .toSorted()
    .map((stream) => {
      const { faults, excused } = explain(stream, { ...grounds, statements });
      const all = [...alterations(stream, grounds), ...faults].sort((a, b) => a.from - b.from);
      return { faults: all, excused, callMs: all.length > 0 ? chain.nextCallMs(stream) : 0 };
    })
    .sort((a, b) => (a.callMs === b.callMs ? 0 : a.callMs < b.callMs ? -1 : 1));
  return { faults: found.flatMap(({ faults }) => faults), excused: found.flatMap(({ excused }) => excused) };
}
