// Records that went live to someone else's broker, against those that were handed over afterwards.
import { sealedText } from '../../agent/protocol/seal.ts';
import { groupBy } from '../lists.ts';
import { Evidence } from '../seals/evidence.ts';
import { readRecords } from './records.ts';

export interface Testimony {
  readonly witnessed: number;
  /** Each is a sentence about the records of one stream, the oldest first. */
  readonly different: readonly string[];
  readonly absent: readonly string[];
}

interface Seen {
  readonly unit: string;
  readonly stream: string;
  readonly seq: number;
  readonly time?: string | null;
}

function describe(records: readonly Seen[], what: string): string[] {
  return [...groupBy(records, ({ stream }) => stream).values()]
    .map((own) => own.toSorted((a, b) => a.seq - b.seq))
    .sort(([a], [b]) => (a?.time ?? '').localeCompare(b?.time ?? ''))
    .flatMap(([first, ...others]) => {
      if (!first) return [];
      const more = others.length > 0 ? ` and ${others.length} more, up to ${others.at(-1)?.time ?? 'no time'}` : '';
      return `record ${first.seq} of stream ${first.stream} (${first.unit}, at ${first.time ?? 'no time'})${more}: ${what}`;
    });
}

/** It needs no seal, and so also speaks for a stream's open end, and for days that were dropped with their seals. */
export async function compareWithWitness(handedOver: Evidence, files: readonly string[]): Promise<Testimony> {
  const witness = new Evidence();
  await readRecords({ records: files, skipBadLines: true }, () => undefined, witness);
  const found = { witnessed: 0, different: [] as Seen[], absent: [] as Seen[] };
  const bySeq = (lines: readonly string[]): Map<number, string[]> =>
    groupBy(lines, (line) => (JSON.parse(line) as Seen).seq);
  for (const stream of witness.chain.streams()) {
    const given = bySeq(handedOver.linesOf(stream));
    for (const [seq, [line = '']] of bySeq(witness.linesOf(stream))) {
      const versions = given.get(seq);
      found.witnessed++;
      if (!versions) found.absent.push(JSON.parse(line) as Seen);
      else if (versions.some((version) => sealedText(version) !== sealedText(line)))
        found.different.push(JSON.parse(line) as Seen);
    }
  }
  return {
    witnessed: found.witnessed,
    different: describe(found.different, 'not as the witness received it'),
    absent: describe(found.absent, 'received by the witness, and not here'),
  };
}
