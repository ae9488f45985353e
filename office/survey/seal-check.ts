// What `verify` says of the seals.
import { keyFingerprint } from '../../agent/protocol/seal.ts';
import { InputError } from '../../config/input-error.ts';
import { Evidence } from '../seals/evidence.ts';
import type { Absence } from '../seals/excuses.ts';
import { sealedBy } from '../seals/findings.ts';
import { readKnownKeys } from '../seals/known-keys.ts';
import { recordsExcused, unitsOf } from '../seals/summary.ts';
import { faultText, placeFault } from '../seals/words.ts';
import { readRecords, type RecordSources } from './records.ts';
import { compareWithWitness } from './witness.ts';

export interface SealCheckOptions extends Pick<RecordSources, 'records' | 'erased' | 'excuses'> {
  /** The file of `--keys`. */
  readonly keys?: string | undefined;
  /** The files of `--witness`. */
  readonly witness?: readonly string[] | undefined;
  /** The records are a dossier's, which has no need of those of other cantons. */
  readonly isExtract?: boolean;
}

export interface SealCheck {
  /** Nothing that a seal names was altered or removed, and no key is a stranger. Records may still be unsealed. */
  readonly isSound: boolean;
  /** They hold text from the records, which is not yet fit for a terminal. */
  readonly lines: readonly string[];
  /** What sound seals leave unproved here, each as a clause. */
  readonly reserves: readonly string[];
}

const FAULTS_SHOWN = 10;

const ABSENCES: Readonly<Record<Absence, { line: string; reserve: string }>> = {
  lost: { line: 'Reported lost, under a seal of one of the keys above', reserve: 'some records are reported lost' },
  pruned: {
    line: 'Pruned from their unit once delivered, before its first call here',
    reserve: 'older records were pruned',
  },
  erased: { line: 'Erased, by the word of whoever kept the database', reserve: 'some records are said to be erased' },
  'left-out': {
    line: "Left out by the dossier's author, just before a unit's first call here, with any that came before them",
    reserve: 'nothing here shows what a unit measured before its first call, and it had run before',
  },
};

const iso = (timeMs: number): string => new Date(timeMs).toISOString();

/** A line for each key, and the fingerprints of those that have made seals here. */
function keyLines(evidence: Evidence, known: ReadonlySet<string> | null): { lines: string[]; used: string[] } {
  const { chain } = evidence;
  const byKey = [...chain.streamsByKey()]
    .map(([key, streams]) => [keyFingerprint(key), streams] as const)
    .sort(([a], [b]) => a.localeCompare(b));
  const lines = byKey.map(([fingerprint, streams]) => {
    const firstMs = streams.reduce((least, stream) => Math.min(least, chain.at(stream).firstCallMs), Infinity);
    const lastMs = streams.reduce((most, stream) => Math.max(most, chain.at(stream).lastCallMs), -Infinity);
    const calls = firstMs === Infinity ? 'no call' : `calls from ${iso(firstMs)} to ${iso(lastMs)}`;
    const standing = known && (known.has(fingerprint) ? ' It is in --keys.' : ' It is NOT in --keys.');
    return `Key ${fingerprint} (${unitsOf(evidence, streams).join(', ')}): ${calls}.${standing ?? ''}`;
  });
  const used = byKey.map(([fingerprint]) => fingerprint);
  const unused = [...(known ?? [])].filter((fingerprint) => !used.includes(fingerprint));
  return {
    lines: [...lines, ...unused.map((fingerprint) => `Key ${fingerprint} of --keys has sealed nothing here.`)],
    used,
  };
}

function callLines(
  evidence: Evidence,
  calls: ReadonlyMap<string, ReadonlySet<number>>,
): { lines: string[]; reserves: string[] } {
  const tally = { all: 0, sealed: 0, open: 0 };
  for (const [stream, seqs] of calls) {
    tally.all += seqs.size;
    for (const seq of seqs) if (sealedBy(evidence.check(stream), seq) !== undefined) tally.sealed++;
    if (evidence.chain.at(stream).seals.size > 0 && !evidence.chain.isClosed(stream)) tally.open++;
  }
  const { all, sealed, open } = tally;
  const lines = [
    `Calls under a valid seal: ${sealed} of ${all}.${sealed < all ? ' Nothing vouches for the others.' : ''}`,
    ...(open > 0
      ? [`Streams that no later start has closed: ${open}. Their ends could have been cut off unseen.`]
      : []),
  ];
  return { lines, reserves: sealed < all ? [`${all - sealed} of the ${all} calls are under no seal`] : [] };
}

function absenceLines(evidence: Evidence): { lines: string[]; reserves: string[] } {
  const absent = Object.entries(ABSENCES).flatMap(([why, words]) => {
    const records =
      why === 'erased' ? evidence.erasedRecords : recordsExcused(evidence.findings.excused, why as Absence);
    return records > 0 ? { records, ...words } : [];
  });
  const breaks = evidence.chain.breaks();
  return {
    lines: [
      ...absent.map(({ records, line }) => `${line}: ${records} records.`),
      ...breaks
        .slice(0, FAULTS_SHOWN)
        .map(({ after, before }) => `A unit's chain of seals breaks between ${after} and ${before}.`),
      ...(breaks.length > FAULTS_SHOWN ? [`There are ${breaks.length - FAULTS_SHOWN} more such breaks.`] : []),
    ],
    reserves: [
      ...absent.map(({ reserve }) => reserve),
      ...(breaks.length > 0 ? ['whole streams may be absent where the chain of seals breaks'] : []),
    ],
  };
}

export async function checkRecords({ keys, witness, isExtract, ...sources }: SealCheckOptions): Promise<SealCheck> {
  const known = keys === undefined ? null : readKnownKeys(keys);
  const evidence = new Evidence();
  const calls = new Map<string, Set<number>>();
  // An edit may leave a line that is no record, which is then a finding and not bad usage.
  const warnings = await readRecords(
    { ...sources, skipBadLines: true },
    ({ kind, stream, seq }) => {
      if (kind !== 'event') calls.set(stream, (calls.get(stream) ?? new Set<number>()).add(seq));
    },
    evidence,
  );
  const bad = warnings.find((warning) => warning.kind === 'bad-lines');
  if (evidence.chain.streams().length === 0) {
    const cause = bad?.first ?? `${sources.records?.join(', ') ?? ''}: there is no record`;
    throw new InputError(`${cause}. Give records as "cantonnier export" writes them.`);
  }

  const { faults } = evidence.findings;
  const { lines, used } = keyLines(evidence, known);
  const strangers = used.filter((fingerprint) => known && !known.has(fingerprint));
  const [sealed, absences] = [callLines(evidence, calls), absenceLines(evidence)];
  const testimony = witness && (await compareWithWitness(evidence, witness));
  const [notHere, notCarried] = isExtract ? [[], testimony?.absent ?? []] : [testimony?.absent ?? [], []];
  const failures = [
    ...faults.slice(0, FAULTS_SHOWN).map((fault) => faultText(placeFault(evidence, fault))),
    ...(faults.length > FAULTS_SHOWN ? [`${faults.length - FAULTS_SHOWN} more such faults`] : []),
    ...[...(testimony?.different ?? []), ...notHere].slice(0, FAULTS_SHOWN),
    ...(bad ? [`lines that are no record: ${bad.count}. The first is ${bad.first}`] : []),
    ...strangers.map((fingerprint) => `key ${fingerprint} has made seals here, and is not in ${keys ?? ''}`),
    ...(known && used.length === 0 ? ['no record is sealed, though --keys names keys'] : []),
  ];
  return {
    isSound: failures.length === 0,
    lines: [
      ...sealed.lines,
      ...lines,
      ...(known || lines.length === 0
        ? []
        : ['Anyone can make a key: compare these with the fingerprints that you were given, or use --keys.']),
      ...absences.lines,
      ...(testimony ? [`Records that the witness received: ${testimony.witnessed}.`] : []),
      ...(testimony?.unreadable ? [`Its lines or batches that could not be read: ${testimony.unreadable}.`] : []),
      ...notCarried
        .slice(0, FAULTS_SHOWN)
        .map((text) => `Check with "report" that they lie outside the survey: ${text}.`),
      ...warnings.flatMap((warning) => (warning.kind === 'cut-file' ? `${warning.file} is cut short.` : [])),
      ...failures.map((failure) => `FAULT: ${failure}.`),
    ],
    reserves: [
      ...sealed.reserves,
      ...absences.reserves,
      ...(notCarried.length > 0 ? ['the witness has records that it lacks'] : []),
      ...(testimony?.unreadable ? ["part of the witness's file could not be read"] : []),
    ],
  };
}
